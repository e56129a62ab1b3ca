// Questions about single forms, shared by the rules.
import type { NodePath } from '@babel/traverse';
import * as t from '@babel/types';

type Wrapper =
  | t.ParenthesizedExpression
  | t.TSAsExpression
  | t.TSSatisfiesExpression
  | t.TSNonNullExpression
  | t.TSTypeAssertion
  | t.TSInstantiationExpression;

/** Parentheses and type syntax, which leave a value as it is. */
export function isWrapper(node: t.Node): node is Wrapper {
  switch (node.type) {
    case 'ParenthesizedExpression':
    case 'TSAsExpression':
    case 'TSSatisfiesExpression':
    case 'TSNonNullExpression':
    case 'TSTypeAssertion':
    case 'TSInstantiationExpression':
      return true;
    default:
      return false;
  }
}

export function unwrap(node: t.Node): t.Node {
  return isWrapper(node) ? unwrap(node.expression) : node;
}

/** The path with the wrappers around it, whose parent is what really uses the value. */
export function withWrappers(path: NodePath): NodePath {
  return path.key === 'expression' && isWrapper(path.parent) ? withWrappers(path.parentPath!) : path;
}

export type Member = t.MemberExpression | t.OptionalMemberExpression;
export function isMember(node: t.Node): node is Member {
  return node.type === 'MemberExpression' || node.type === 'OptionalMemberExpression';
}

export type CallLike = t.CallExpression | t.OptionalCallExpression | t.NewExpression;
export function isInvocation(node: t.Node): node is CallLike {
  return (
    node.type === 'CallExpression' || node.type === 'OptionalCallExpression' || node.type === 'NewExpression'
  );
}

export function isFunctionOrClass(node: t.Node): node is t.Function | t.Class {
  return t.isFunction(node) || t.isClass(node);
}

export type FieldNode = t.ClassProperty | t.ClassPrivateProperty | t.ClassAccessorProperty;
export function isField(node: t.Node): node is FieldNode {
  return t.isClassProperty(node) || t.isClassPrivateProperty(node) || t.isClassAccessorProperty(node);
}

/** `x`, `this.order.total` or `a?.b` as text without type syntax; undefined for any other form. */
export function dottedPath(wrapped: t.Node): string | undefined {
  const node = unwrap(wrapped);
  if (node.type === 'Identifier') return node.name;
  if (node.type === 'ThisExpression') return 'this';
  if (node.type === 'Super') return 'super';
  if (node.type === 'MetaProperty') return `${node.meta.name}.${node.property.name}`;
  if (!isMember(node) || node.computed) return undefined;
  const object = dottedPath(node.object);
  return object && `${object}${node.optional ? '?.' : '.'}${keyName(node.property)}`;
}

export function keyName(key: t.Node): string | undefined {
  if (key.type === 'Identifier') return key.name;
  if (key.type === 'PrivateName') return `#${key.id.name}`;
  if (key.type === 'StringLiteral' || key.type === 'NumericLiteral') return String(key.value);
  return undefined;
}

/** A literal, or a form made only of literals: `-1`, `[1, 2]`, `{ a: 'b' }`. */
export function isConstant(wrapped: t.Node): boolean {
  const node = unwrap(wrapped);
  switch (node.type) {
    case 'TemplateLiteral':
      return node.expressions.every(isConstant);
    case 'UnaryExpression':
    case 'SpreadElement':
      return isConstant(node.argument);
    case 'BinaryExpression':
    case 'LogicalExpression':
      return isConstant(node.right) && isConstant(node.left);
    case 'ConditionalExpression':
      return [node.test, node.consequent, node.alternate].every(isConstant);
    case 'ArrayExpression':
      return node.elements.every((element) => !element || isConstant(element));
    case 'ObjectExpression':
      return node.properties.every(isConstant);
    case 'ObjectProperty':
      return (!node.computed || isConstant(node.key)) && isConstant(node.value);
    default:
      return t.isLiteral(node);
  }
}

/** The name a reader would call a function or class by, with its owner's if it has one: `Till.price`. */
export function qualifiedName(path: NodePath): string | undefined {
  const { node } = path;
  if ('id' in node && t.isIdentifier(node.id)) return node.id.name;
  if ('key' in node) {
    const name = 'computed' in node && node.computed ? undefined : keyName(node.key);
    const holder = t.isClassBody(path.parent) ? path.parentPath!.parentPath! : path.parentPath!;
    const owner = name && qualifiedName(holder);
    return owner ? `${owner}.${name}` : name;
  }
  const { parent, parentPath, key } = withWrappers(path);
  if (key === 'init' || (key === 'value' && 'key' in parent)) return qualifiedName(parentPath!);
  if (key === 'right' && (t.isAssignmentExpression(parent) || t.isAssignmentPattern(parent))) {
    return dottedPath(parent.left);
  }
  return t.isExportDefaultDeclaration(parent) ? 'default' : undefined;
}

/** Syntax that only describes types, and so never runs. */
export function isTypeOnly(node: t.Node): boolean {
  if ('declare' in node && node.declare) return true;
  if (t.isExportNamedDeclaration(node) || t.isExportDefaultDeclaration(node)) {
    return !!node.declaration && isTypeOnly(node.declaration);
  }
  if (t.isTSModuleDeclaration(node)) return !node.body || isTypeOnly(node.body);
  if (t.isTSModuleBlock(node)) return node.body.every(isTypeOnly);
  return node.type.startsWith('TS') && !isWrapper(node) && !RUNNING_TYPESCRIPT.has(node.type);
}

const RUNNING_TYPESCRIPT = new Set(['TSEnumDeclaration', 'TSExportAssignment', 'TSParameterProperty']);

/** The form's place among its parent's children, in source order. */
export function childIndex(path: NodePath): number {
  const parent = path.parent as unknown as Record<string, unknown>;
  let index = 0;
  for (const key of t.VISITOR_KEYS[path.parent.type]!) {
    if (key === path.listKey) return index + (path.key as number);
    if (key === path.key) break;
    const child = parent[key];
    if (child) index += Array.isArray(child) ? child.length : 1;
  }
  return index;
}

/** An import that is used only as a type must stay unused, or TypeScript would keep it. */
export function isValueUse({ parent }: NodePath): boolean {
  return !isTypeOnly(parent) && !t.isExportSpecifier(parent) && !t.isExportDefaultDeclaration(parent);
}

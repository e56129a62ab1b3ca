// V8 quotes source in some TypeErrors ("rows.filter(...).map is not a function"). A probe in the quoted
// part would garble the message, so the code checks first and throws the message that V8 would have.
import type { NodePath } from '@babel/traverse';
import * as t from '@babel/types';
import { isInvocation, isMember, keyName, unwrap, withWrappers } from './forms.js';

const UNNAMED = '(intermediate value)';

/** The text that V8 prints for a form. */
export function quote(wrapped: t.Node): string {
  const node = unwrap(wrapped);
  switch (node.type) {
    case 'Identifier':
    case 'PrivateName':
      return keyName(node)!;
    case 'ThisExpression':
      return 'this';
    case 'StringLiteral':
      return `"${node.value}"`;
    case 'NumericLiteral':
    case 'BooleanLiteral':
      return String(node.value);
    case 'NullLiteral':
      return 'null';
    case 'RegExpLiteral':
      return `/${node.pattern}/${node.flags}`;
    case 'TemplateLiteral':
      return node.expressions.map(quote).join('') || `"${node.quasis[0]!.value.cooked}"`;
    case 'MemberExpression':
      return quote(node.object) + quoteKey(node);
    case 'CallExpression':
      return `${quote(node.callee)}(...)`;
    case 'TaggedTemplateExpression':
      return `${quote(node.tag)}(...)`;
    case 'ImportExpression':
      return `import(${quote(node.source)})`;
    case 'ArrayExpression':
      return `[${node.elements.map((element) => (element ? quote(element) : UNNAMED)).join(',')}]`;
    case 'ObjectExpression':
      return `{${UNNAMED.repeat(node.properties.length)}}`;
    case 'SpreadElement':
      return `(...${quote(node.argument)})`;
    case 'AssignmentExpression':
      return quote(node.left);
    case 'ConditionalExpression':
      return UNNAMED.repeat(3);
    case 'SequenceExpression':
      return `(${node.expressions.map(quote).join(' , ')})`;
    case 'UpdateExpression':
      return node.prefix
        ? `(${node.operator}${quote(node.argument)})`
        : `(${quote(node.argument)}${node.operator})`;
    case 'UnaryExpression':
      if (node.operator === '-' && t.isNumericLiteral(node.argument)) return `-${node.argument.value}`;
      return `(${node.operator}${node.operator.length > 1 ? ' ' : ''}${quote(node.argument)})`;
    case 'BinaryExpression':
    case 'LogicalExpression':
      return quoteOperation(node);
    case 'FunctionExpression':
    case 'ArrowFunctionExpression':
      return UNNAMED.repeat((t.isBlockStatement(node.body) && node.body.body.length) || 1);
    default:
      return UNNAMED;
  }
}

function quoteKey({ property, computed }: t.MemberExpression): string {
  const key = quote(property);
  if (t.isLiteral(property) && key.startsWith('"')) return `.${key.slice(1, -1)}`;
  return computed || t.isPrivateName(property) ? `[${key}]` : `.${key}`;
}

function quoteOperation({ left, operator, right }: t.BinaryExpression | t.LogicalExpression): string {
  if (operator.startsWith('!')) return `(!(${quote(left)} =${operator.slice(1)} ${quote(right)}))`;
  const first = unwrap(left);
  const continues = 'left' in first && 'operator' in first && first.operator === operator;
  const isComparison = /^([<>]=?|===?|in|instanceof)$/.test(operator);
  return `(${continues && !isComparison ? quote(first).slice(1, -1) : quote(first)} ${operator} ${quote(right)})`;
}

/** The forms inside `node`, itself included, that its quotation is made from. */
export function quotedParts(wrapped: t.Node): t.Node[] {
  const node = unwrap(wrapped);
  let parts: t.Node[] = [];
  if (isMember(node)) parts = [node.object, node.property];
  else if (isInvocation(node)) parts = [node.callee];
  else if (t.isBinary(node)) parts = [node.left, node.right];
  else if (t.isSequenceExpression(node) || t.isTemplateLiteral(node)) parts = node.expressions;
  else if (t.isUnaryExpression(node)) parts = [node.argument];
  else if (t.isArrayExpression(node)) parts = node.elements.filter((element) => element !== null);
  return [node, ...parts.flatMap(quotedParts)];
}

/** What must hold of a value, and what V8 says if it does not. `%` stands for `null` or `undefined`. */
export interface ValueCheck {
  check: 'iterable' | 'asyncIterable' | 'present';
  message: string;
  /** Where V8 places the error, if not at the value. */
  at?: number;
}

/** The check for a value that is about to be iterated or destructured, if V8 would quote it. */
export function checkFor(path: NodePath): ValueCheck | undefined {
  const { node } = path;
  const { parent, parentPath, key } = withWrappers(path);
  if (t.isForOfStatement(parent) && key === 'right') return loopCheck(node, parent.await);
  if (t.isYieldExpression(parent, { delegate: true })) {
    const isAsync = path.getFunctionParent()!.node.async;
    return {
      check: isAsync ? 'asyncIterable' : 'iterable',
      message: `yield* ${UNNAMED} is not ${isAsync ? 'async ' : ''}iterable`,
    };
  }
  if (t.isSpreadElement(parent)) return spreadCheck(node, parentPath!);
  if (t.isVariableDeclarator(parent) && key === 'init') {
    const isQuoted =
      t.isIdentifier(t.isCallExpression(node) ? node.callee : node) || t.isAwaitExpression(node);
    if (t.isArrayPattern(parent.id)) return isQuoted ? iterableCheck(node) : undefined;
    return objectCheck(node, parent.id, parent);
  }
  return t.isAssignmentExpression(parent) && key === 'right'
    ? objectCheck(node, parent.left, parent)
    : undefined;
}

function iterableCheck(node: t.Node): ValueCheck {
  const isCall = t.isCallExpression(node) || t.isNewExpression(node);
  const subject = isCall ? `${quote(node.callee)} is not a function or its return value` : quote(node);
  return { check: 'iterable', message: `${subject} is not iterable` };
}

const QUOTED_IN_LOOPS = /^(Identifier|(This|Member|Call|New|Await)Expression)$/;

function loopCheck(node: t.Node, isAsync: boolean): ValueCheck | undefined {
  if (!QUOTED_IN_LOOPS.test(node.type)) return undefined;
  if (!isAsync) return iterableCheck(node);
  const doubt = isInvocation(node) ? ' is not a function or its return value' : '';
  return { check: 'asyncIterable', message: `${quote(node)}${doubt} is not async iterable` };
}

function spreadCheck(node: t.Node, { parent }: NodePath): ValueCheck | undefined {
  if (t.isArrayExpression(parent)) return iterableCheck(node);
  if (!isInvocation(parent)) return undefined;
  if (parent.arguments.find((argument) => t.isSpreadElement(argument)) === parent.arguments.at(-1)) {
    return { check: 'present', message: `${quote(node)} is not iterable (cannot read property %)` };
  }
  if (!isInvocation(node)) return undefined;
  const message = `${quote(node.callee)} is not iterable (cannot read property Symbol(Symbol.iterator))`;
  return { check: 'iterable', message };
}

function objectCheck(node: t.Node, pattern: t.Node, owner: t.Node): ValueCheck | undefined {
  if (!t.isObjectPattern(pattern)) return undefined;
  const [first] = pattern.properties;
  const named = t.isObjectProperty(first) && !first.computed ? first : undefined;
  if (named && t.isAssignmentPattern(named.value)) return undefined;
  const property = named ? `property '${keyName(named.key)}' of ` : '';
  return {
    check: 'present',
    message: `Cannot destructure ${property}'${quote(node)}' as it is %.`,
    at: t.isVariableDeclarator(owner) ? (named?.value.start ?? undefined) : undefined,
  };
}

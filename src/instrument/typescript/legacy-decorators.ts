// TypeScript's `experimentalDecorators` and `emitDecoratorMetadata`. Babel's legacy decorators differ: they
// have no parameter decorators, and they hand a field's decorator a descriptor that TypeScript does not.
import type * as Babel from '@babel/core';
import type { NodePath, PluginObj } from '@babel/core';
import * as t from '@babel/types';
import { PREFIX } from '../../runtime/contract.js';
import type { CompilerOptions } from '../options.js';

const DECORATE = `${PREFIX}Decorate`;

/** Decorators apply last first. `isField` is absent for a class. */
const HELPER = `function ${DECORATE}(decorators, target, key, isField) {
  let result = isField === undefined ? target : isField ? undefined : Object.getOwnPropertyDescriptor(target, key);
  for (const decorator of decorators.reverse()) {
    if (decorator) result = (isField === undefined ? decorator(result) : decorator(target, key, result)) || result;
  }
  if (isField !== undefined && result) Object.defineProperty(target, key, result);
  return result;
}`;

const KEYWORD_TYPES: Record<string, string> = {
  TSStringKeyword: 'String',
  TSTemplateLiteralType: 'String',
  TSNumberKeyword: 'Number',
  TSBooleanKeyword: 'Boolean',
  TSBigIntKeyword: 'BigInt',
  TSSymbolKeyword: 'Symbol',
  TSArrayType: 'Array',
  TSTupleType: 'Array',
  TSFunctionType: 'Function',
  TSVoidKeyword: 'undefined',
  TSUndefinedKeyword: 'undefined',
  TSNullKeyword: 'undefined',
  TSNeverKeyword: 'undefined',
};

function entityName(name: t.TSEntityName): string {
  return t.isTSQualifiedName(name) ? `${entityName(name.left)}.${name.right.name}` : name.name;
}

interface Where {
  path: NodePath;
  strictNullChecks?: boolean;
}

/** An imported alias cannot be followed, a file at a time. */
function aliased(name: string, { scope }: NodePath): t.TSType | undefined {
  const statements = (scope.getProgramParent().block as t.Program).body.map((each) =>
    t.isExportNamedDeclaration(each) ? each.declaration : each,
  );
  return statements.find(
    (each): each is t.TSTypeAliasDeclaration => t.isTSTypeAliasDeclaration(each) && each.id.name === name,
  )?.typeAnnotation;
}

/** Code for the constructor that stands for a type at run time. */
function runtimeType(annotation: t.Node | null | undefined, where: Where): string {
  const type =
    t.isTSTypeAnnotation(annotation) || t.isTSParenthesizedType(annotation)
      ? annotation.typeAnnotation
      : annotation;
  if (t.isTSParenthesizedType(type) || t.isTSTypeOperator(type, { operator: 'readonly' }))
    return runtimeType(type.typeAnnotation, where);
  if (t.isTSLiteralType(type))
    return t.isStringLiteral(type.literal)
      ? 'String'
      : t.isBooleanLiteral(type.literal)
        ? 'Boolean'
        : 'Number';
  if (t.isTSUnionType(type)) {
    const parts = new Set(type.types.map((part) => runtimeType(part, where)));
    if (!where.strictNullChecks && parts.size > 1) parts.delete('undefined');
    return parts.size === 1 ? [...parts][0]! : 'Object';
  }
  if (!t.isTSTypeReference(type)) return KEYWORD_TYPES[type?.type ?? ''] ?? 'Object';
  const name = entityName(type.typeName);
  const alias = aliased(name, where.path);
  if (alias) return runtimeType(alias, where);
  const [root = name] = name.split('.');
  const declared = where.path.scope.getBinding(root)?.path;
  if (
    [declared?.node, declared?.parent].some(
      (node) => node && 'importKind' in node && node.importKind === 'type',
    )
  )
    return 'Object';
  // An enum is an object of strings, or of numbers and their names.
  const ofEnum = `typeof ${name} == "object" && ${name} ? (Object.values(${name}).some((v) => typeof v == "number") ? Number : String) : Object`;
  return `(typeof ${root} == "undefined" ? Object : typeof ${name} == "function" ? ${name} : ${ofEnum})`;
}

function parameterType(param: t.Node, where: Where): string {
  if (t.isTSParameterProperty(param)) return parameterType(param.parameter, where);
  if (t.isAssignmentPattern(param)) return parameterType(param.left, where);
  return runtimeType('typeAnnotation' in param ? param.typeAnnotation : undefined, where);
}

function metadataOf(member: t.ClassMethod | t.ClassProperty, where: Where): Record<string, string> {
  if (!t.isClassMethod(member)) return { type: runtimeType(member.typeAnnotation, where) };
  const params = member.params.map((param) => parameterType(param, where));
  const paramtypes = `[${params.join(', ')}]`;
  if (member.kind === 'constructor') return { paramtypes };
  if (member.kind !== 'method')
    return { type: params[0] ?? runtimeType(member.returnType, where), paramtypes };
  const returntype = member.returnType
    ? runtimeType(member.returnType, where)
    : member.async
      ? 'Promise'
      : 'undefined';
  return { type: 'Function', paramtypes, returntype };
}

function takeDecorators(node: t.Node): t.Expression[] {
  const holders = [
    node,
    ...(t.isTSParameterProperty(node) ? [node.parameter] : []),
    ...(t.isAssignmentPattern(node) ? [node.left] : []),
  ];
  return holders.flatMap(
    (holder) =>
      ('decorators' in holder && holder.decorators?.splice(0).map(({ expression }) => expression)) || [],
  );
}

export function legacyDecorators(
  { template }: typeof Babel,
  { emitDecoratorMetadata: metadata, strictNullChecks }: CompilerOptions,
): PluginObj {
  /** The node's own decorators, then those of its parameters, then the metadata. */
  function decoratorsOf(
    node: t.Node,
    member: t.ClassMethod | t.ClassProperty | undefined,
    path: NodePath,
  ): t.ArrayExpression | undefined {
    const ofParameters = (t.isClassMethod(member) ? member.params : []).flatMap((param, index) =>
      takeDecorators(param).map(
        (each) =>
          template.expression
            .ast`((d) => (target, key) => void d(target, key, ${t.numericLiteral(index)}))(${each})`,
      ),
    );
    const all = [...takeDecorators(node), ...ofParameters];
    if (all.length === 0) return undefined;
    const described = Object.entries(
      metadata && member ? metadataOf(member, { path, strictNullChecks }) : {},
    );
    return t.arrayExpression([
      ...all,
      ...described.map(([key, code]) =>
        template.expression.ast(`Reflect.metadata?.("design:${key}", ${code})`),
      ),
    ]);
  }

  function decorate(path: NodePath<t.ClassDeclaration>): boolean {
    const { node } = path;
    const members = node.body.body.filter((member) => t.isClassMethod(member) || t.isClassProperty(member));
    const constructor = members.find((member) => t.isClassMethod(member, { kind: 'constructor' }));
    const id = node.id ?? path.scope.generateUidIdentifier('default');
    const calls = members
      .filter((member) => member !== constructor)
      .sort((a, b) => Number(a.static) - Number(b.static))
      .flatMap((member) => {
        const decorators = decoratorsOf(member, member, path);
        const target = member.static
          ? t.cloneNode(id)
          : t.memberExpression(t.cloneNode(id), t.identifier('prototype'));
        const key =
          t.isIdentifier(member.key) && !member.computed
            ? t.stringLiteral(member.key.name)
            : t.cloneNode(member.key);
        return decorators
          ? [
              t.callExpression(t.identifier(DECORATE), [
                decorators,
                target,
                key,
                t.booleanLiteral(!t.isClassMethod(member)),
              ]),
            ]
          : [];
      }) as t.Expression[];
    const ofClass = decoratorsOf(node, constructor, path);
    if (ofClass)
      calls.push(
        t.assignmentExpression(
          '=',
          t.cloneNode(id),
          t.callExpression(t.identifier(DECORATE), [ofClass, t.cloneNode(id)]),
        ),
      );
    if (calls.length === 0) return false;
    node.id = id;
    (t.isExportDeclaration(path.parent) ? path.parentPath : path).insertAfter(
      calls.map((call) => t.expressionStatement(call)),
    );
    return true;
  }

  return {
    visitor: {
      // Before TypeScript's plugin removes the imports that only metadata uses as values.
      Program(program) {
        let isUsed = false;
        program.traverse({ ClassDeclaration: (path) => void (isUsed = decorate(path) || isUsed) });
        if (!isUsed) return;
        program.pushContainer('body', template.statement.ast(HELPER));
        program.scope.crawl();
      },
    },
  };
}

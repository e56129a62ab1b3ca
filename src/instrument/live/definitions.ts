// What a file defines at its top level.
import * as t from '@babel/types';
import type { EncodedDefinition } from '../../runtime/contract.js';
import { dottedPath, isTypeOnly, unwrap } from '../forms/forms.js';

/** The declaration that a top-level statement is, or exports. */
export function declarationOf(statement: t.Statement): t.Node {
  const isExport = t.isExportNamedDeclaration(statement) || t.isExportDefaultDeclaration(statement);
  return (isExport && statement.declaration) || statement;
}

/** `require('x')`, or a member of it. */
function isRequired(wrapped: t.Node): boolean {
  const node = unwrap(wrapped);
  if (t.isMemberExpression(node)) return isRequired(node.object);
  return t.isCallExpression(node) && dottedPath(node.callee) === 'require';
}

function kindOf({ id, init }: t.VariableDeclarator, keyword: string): EncodedDefinition['kind'] {
  const value = init && t.isIdentifier(id) ? unwrap(init) : undefined;
  if (init && isRequired(init)) return 'import';
  if (t.isFunction(value)) return 'function';
  return t.isClass(value) ? 'class' : keyword === 'const' ? 'constant' : 'variable';
}

export function definitionsOf(statement: t.Statement): EncodedDefinition[] {
  const node = declarationOf(statement);
  const define = (id: t.Node, kind: EncodedDefinition['kind'], value = id): EncodedDefinition[] =>
    t.isIdentifier(id) && id.name !== '__proto__'
      ? [
          {
            name: id.name,
            kind,
            at: id.start!,
            start: statement.start!,
            end: statement.end!,
            value: value.start!,
          },
        ]
      : [];
  if (t.isImportDeclaration(node)) {
    const isValue = (part: t.Node): boolean => !('importKind' in part) || part.importKind !== 'type';
    return isValue(node)
      ? node.specifiers.filter(isValue).flatMap(({ local }) => define(local, 'import'))
      : [];
  }
  if (isTypeOnly(node)) return [];
  if (t.isFunctionDeclaration(node) && node.id) return define(node.id, 'function', node);
  if (t.isClassDeclaration(node) && node.id) return define(node.id, 'class', node);
  if (t.isTSEnumDeclaration(node) || t.isTSModuleDeclaration(node)) return define(node.id, 'constant');
  if (!t.isVariableDeclaration(node)) return [];
  return node.declarations.flatMap((declarator) =>
    Object.values(t.getBindingIdentifiers(declarator.id)).flatMap((id) =>
      define(id, kindOf(declarator, node.kind), declarator.init ?? id),
    ),
  );
}

/** The classes that a top-level statement gives a name. */
export function classesOf(statement: t.Statement): [name: string, node: t.Class][] {
  const node = declarationOf(statement);
  if (isTypeOnly(node)) return [];
  if (t.isClassDeclaration(node)) return node.id ? [[node.id.name, node]] : [];
  if (!t.isVariableDeclaration(node)) return [];
  return node.declarations.flatMap(({ id, init }): [string, t.Class][] => {
    const value = init && unwrap(init);
    return t.isIdentifier(id) && t.isClass(value) ? [[id.name, value]] : [];
  });
}

/** Code for the list of the fields that a redefinition carries over: private ones and static ones. */
export function fieldList({ body }: t.Class, source: string): string | undefined {
  const fields = body.body.flatMap((member) => {
    const isPrivate = t.isClassPrivateProperty(member);
    if (!isPrivate && !(t.isClassProperty(member, { static: true }) && !member.computed)) return [];
    const { key, value } = member as t.ClassProperty | t.ClassPrivateProperty;
    const name = source.slice(key.start!, key.end!);
    if (!/^#?[\p{ID_Continue}$]+$/u.test(name) || /^\d/.test(name)) return [];
    const initial = member.static
      ? source.slice(value?.start ?? 0, value?.end ?? 0).replace(/\s+/g, '')
      : null;
    const access = `has:o=>${isPrivate ? name : `"${name}"`} in o,get:o=>o.${name},set:(o,v)=>{o.${name}=v}`;
    return `{name:"${name}",initial:${JSON.stringify(initial)},${access}}`;
  });
  return fields.length > 0 ? `[${fields.join(',')}]` : undefined;
}

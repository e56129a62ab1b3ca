// Babel knows neither `export let` in a namespace, nor the names that its other declarations export.
// As in `tsc`, both become members of the namespace.
import type { NodePath, PluginObj } from '@babel/core';
import * as t from '@babel/types';
import { PREFIX } from '../../runtime/contract.js';
import { isTypeOnly } from '../forms/forms.js';

type Namespace = NodePath<t.TSModuleDeclaration>;

/** Innermost first. */
function namespacesAround(path: NodePath): Namespace[] {
  return path
    .getAncestry()
    .filter((each): each is Namespace => each.isTSModuleDeclaration() && t.isIdentifier(each.node.id));
}

const nameOf = ({ node }: Namespace): string => (node.id as t.Identifier).name;
const fullName = (namespace: Namespace): string => namespacesAround(namespace).map(nameOf).join(' ');

function namesOf(declaration: t.Declaration): string[] {
  const hasId = t.isTSModuleDeclaration(declaration) || t.isTSEnumDeclaration(declaration);
  return hasId
    ? t.isIdentifier(declaration.id)
      ? [declaration.id.name]
      : []
    : Object.keys(t.getOuterBindingIdentifiers(declaration));
}

/** Turns each `export let` into assignments. Gives what each namespace exports, in all its declarations. */
function takeExports(program: NodePath<t.Program>): Map<string, Set<string>> {
  const exported = new Map<string, Set<string>>();
  program.traverse({
    ExportNamedDeclaration(path) {
      const { declaration } = path.node;
      const [namespace] = namespacesAround(path);
      if (
        !namespace ||
        !declaration ||
        isTypeOnly(declaration) ||
        path.find(({ node }) => 'declare' in node && !!node.declare)
      )
        return;
      const name = fullName(namespace);
      exported.set(name, new Set([...(exported.get(name) ?? []), ...namesOf(declaration)]));
      if (!t.isVariableDeclaration(declaration) || declaration.kind === 'const') return;
      for (const variable of namesOf(declaration)) path.scope.removeOwnBinding(variable);
      const assignments = declaration.declarations.flatMap(({ id, init }) =>
        init
          ? t.expressionStatement(
              t.assignmentExpression('=', { ...id, typeAnnotation: null } as t.LVal, init),
            )
          : [],
      );
      // An empty namespace would count as types alone.
      path.replaceWithMultiple([...assignments, t.emptyStatement()]);
    },
  });
  return exported;
}

/** Babel's scopes leave out a parameter that is also a property. */
function isParameterProperty(path: NodePath, name: string): boolean {
  const declares = (param: t.Node): boolean =>
    t.isTSParameterProperty(param) && name in t.getBindingIdentifiers(param.parameter);
  return !!path.findParent(({ node }) => t.isClassMethod(node) && node.params.some(declares));
}

/** Declares a function that gives the namespace, whose own name may be shadowed inside it. */
function declareAlias(namespace: Namespace, alias: string): void {
  const outermost = namespace.find((each) => !each.parentPath!.isTSModuleDeclaration())!;
  const [first, ...rest] = namespacesAround(namespace)
    .filter((each) => each === outermost || each.isDescendant(outermost))
    .reverse()
    .map(nameOf);
  const value = rest.reduce<t.Expression>(
    (object, name) => t.memberExpression(object, t.identifier(name)),
    t.identifier(first!),
  );
  const statement = outermost.parentPath!.isExportNamedDeclaration() ? outermost.parentPath : outermost;
  statement.insertBefore(
    t.variableDeclaration('const', [
      t.variableDeclarator(t.identifier(alias), t.arrowFunctionExpression([], value)),
    ]),
  );
}

export function namespaces(): PluginObj {
  return {
    visitor: {
      Program(program) {
        const exported = takeExports(program);
        if (exported.size === 0) return;
        const aliases = new Map<Namespace, string>();
        program.traverse({
          Identifier(path) {
            const { node, parent, key } = path;
            const isVariable =
              t.isReferenced(node, parent) || t.isBinding(node, parent) || key === 'left' || key === 'value';
            if (!isVariable || key === 'id' || path.findParent((each) => isTypeOnly(each.node))) return;
            const declaration = path.scope.getBinding(node.name)?.path;
            const owner = namespacesAround(path).find(
              (each) => declaration?.isDescendant(each) || exported.get(fullName(each))?.has(node.name),
            );
            if (!owner || declaration?.isDescendant(owner) || isParameterProperty(path, node.name)) return;
            if (t.isObjectProperty(parent)) parent.shorthand = false;
            if (!aliases.has(owner)) aliases.set(owner, `${PREFIX}Namespace${aliases.size}`);
            const namespace = t.callExpression(t.identifier(aliases.get(owner)!), []);
            path.replaceWith(t.inherits(t.memberExpression(namespace, t.identifier(node.name)), node));
            path.skip();
          },
        });
        for (const [namespace, alias] of aliases) declareAlias(namespace, alias);
      },
    },
  };
}

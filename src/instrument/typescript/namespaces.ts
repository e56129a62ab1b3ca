// Babel knows neither `export let` in a namespace, nor the names that its other declarations export.
// As in `tsc`, both become members of the namespace.
import type { NodePath, PluginObj } from '@babel/core';
import * as t from '@babel/types';
import { isTypeOnly } from '../forms.js';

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

export function namespaces(): PluginObj {
  return {
    visitor: {
      Program(program) {
        const exported = takeExports(program);
        if (exported.size === 0) return;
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
            if (!owner || declaration?.isDescendant(owner)) return;
            if (t.isObjectProperty(parent)) parent.shorthand = false;
            path.replaceWith(
              t.inherits(t.memberExpression(t.identifier(nameOf(owner)), t.identifier(node.name)), node),
            );
            path.skip();
          },
        });
      },
    },
  };
}

// Which imports and exports are left once the types have gone.
import type { NodePath } from '@babel/traverse';
import * as t from '@babel/types';
import { isTypeOnly, isValueUse } from '../../forms/forms.js';
import { declarationOf } from '../../live/definitions.js';
import type { EditPlan } from './plan.js';

export type LinkStatement = t.ImportDeclaration | t.ExportAllDeclaration | t.ExportNamedDeclaration;
export type Specifier =
  t.ImportDeclaration['specifiers'][number] | t.ExportNamedDeclaration['specifiers'][number];

/** A statement that only imports or exports names, with those that are values. Without `kept`, all of it goes. */
export interface Linked {
  node: LinkStatement;
  kept?: Specifier[];
}

export const isMarkedType = (node: t.Node): boolean =>
  ('importKind' in node && node.importKind === 'type') ||
  ('exportKind' in node && node.exportKind === 'type');

function isLink(node: t.Node): node is LinkStatement {
  return (
    t.isImportDeclaration(node) ||
    t.isExportAllDeclaration(node) ||
    (t.isExportNamedDeclaration(node) && !node.declaration)
  );
}

function isUse(use: NodePath): boolean {
  const { parent, parentPath } = use;
  if (t.isExportSpecifier(parent)) return !isMarkedType(parent) && !isMarkedType(parentPath!.parent);
  return isValueUse(use) || t.isExportDefaultDeclaration(parent);
}

export class Links {
  readonly all: Linked[];
  private readonly types = new Set<string>();

  /** With `dropsUnused`, as in TypeScript, an import that no value is read from goes too. */
  constructor(
    private readonly program: NodePath<t.Program>,
    private readonly dropsUnused: boolean,
  ) {
    const { body } = program.node;
    const values = new Set<string>();
    for (const node of body.map(declarationOf)) {
      const id = 'id' in node && t.isIdentifier(node.id) && node.id.name;
      for (const name of id ? [id] : Object.keys(t.getOuterBindingIdentifiers(node))) {
        const specifier =
          t.isImportDeclaration(node) && node.specifiers.find(({ local }) => local.name === name);
        const isType = specifier ? isMarkedType(node) || isMarkedType(specifier) : isTypeOnly(node);
        (isType ? this.types : values).add(name);
      }
    }
    for (const name of values) this.types.delete(name);
    this.all = body.filter(isLink).map((node) => {
      const specifiers: Specifier[] = 'specifiers' in node ? node.specifiers : [];
      const kept = specifiers.filter((each) => this.isKept(each, node));
      const isEmptied = specifiers.length > 0 && kept.length === 0 && dropsUnused;
      return { node, kept: isMarkedType(node) || isEmptied ? undefined : kept };
    });
  }

  /** `export default T` */
  exportsType(node: t.Node): boolean {
    return (
      t.isExportDefaultDeclaration(node) &&
      t.isIdentifier(node.declaration) &&
      this.types.has(node.declaration.name)
    );
  }

  private isKept(specifier: Specifier, link: LinkStatement): boolean {
    if (isMarkedType(specifier)) return false;
    if (!t.isImportDeclaration(link))
      return !!link.source || !this.types.has((specifier as t.ExportSpecifier).local.name);
    const binding = this.program.scope.getOwnBinding((specifier as t.ImportSpecifier).local.name);
    return !this.dropsUnused || !!binding?.referencePaths.some(isUse) || !!binding?.constantViolations.length;
  }
}

/** For a file that stays an ES module. */
export function eraseFromLink(plan: EditPlan, { node, kept }: Linked): void {
  if (!kept) return plan.eraseStatement(node);
  const specifiers: Specifier[] = 'specifiers' in node ? node.specifiers : [];
  for (const specifier of specifiers.filter((each) => !kept.includes(each))) {
    // Only a default import can stand before it.
    if (t.isImportNamespaceSpecifier(specifier)) plan.erase(specifiers[0]!.end!, specifier.end!);
    else plan.eraseItem(specifier);
  }
}

// What a file needs from others as it loads, and what it offers them.
import type { NodePath } from '@babel/traverse';
import * as t from '@babel/types';
import { isTypeScript } from '../dialect.js';
import { isValueUse, keyName } from '../forms/forms.js';
import { parseFile } from '../parse.js';
import { programPath } from '../scopes.js';

export interface Import {
  specifier: string;
  offset: number;
  isRequire: boolean;
  /** The exports that it names. */
  names: { name: string; offset: number }[];
}

export interface ModuleLinks {
  imports: Import[];
  /** Undefined for CommonJS, whose exports show only as it runs. */
  exports: string[] | undefined;
  /** The specifiers of `export * from`. */
  reExports: string[];
  /** The offset of its first `import.meta`. */
  metaAt?: number;
}

const isType = (node: t.Node): boolean =>
  ('importKind' in node && node.importKind === 'type') ||
  ('exportKind' in node && node.exportKind === 'type');

function exportedNames(node: t.Node): string[] {
  if (t.isExportDefaultDeclaration(node)) return ['default'];
  if (!t.isExportNamedDeclaration(node)) return [];
  const { declaration, specifiers } = node;
  if (!declaration) return specifiers.map(({ exported }) => keyName(exported)!);
  return 'id' in declaration
    ? [keyName(declaration.id as t.Node)!]
    : Object.keys(t.getBindingIdentifiers(declaration));
}

/** Throws an `InstrumentError` if the file does not parse. */
export function linksOf(source: string, filename: string): ModuleLinks {
  const program = programPath(parseFile(source, filename, 'unambiguous'));
  const { body, sourceType } = program.node;
  // TypeScript drops an import that gives only types.
  const isKept = (part: t.Node): boolean => {
    if (isType(part)) return false;
    if (!isTypeScript(filename) || !t.isModuleSpecifier(part) || part.type.startsWith('Export')) return true;
    const uses = program.scope.getOwnBinding((part as t.ImportSpecifier).local.name)?.referencePaths ?? [];
    return uses.some(isValueUse);
  };
  const imports = body.flatMap((node): Import[] => {
    if (!('source' in node) || !node.source || isType(node)) return [];
    const parts: t.Node[] = ('specifiers' in node && node.specifiers) || [];
    const kept = parts.filter(isKept);
    if (parts.length > 0 && kept.length === 0) return [];
    const names = kept.flatMap((part) => {
      const name = t.isImportSpecifier(part)
        ? keyName(part.imported)
        : t.isExportSpecifier(part)
          ? keyName(part.local)
          : t.isImportDefaultSpecifier(part) && 'default';
      return name ? [{ name, offset: part.start! }] : [];
    });
    return [{ specifier: node.source.value, offset: node.source.start!, isRequire: false, names }];
  });
  const mayBeSkipped = (path: NodePath): boolean =>
    path.isFunction() ||
    path.isClass() ||
    path.isTryStatement() ||
    path.isConditional() ||
    path.isLogicalExpression() ||
    path.isSwitchStatement();
  let metaAt: number | undefined;
  program.traverse({
    MetaProperty({ node }) {
      if (node.meta.name === 'import') metaAt ??= node.start!;
    },
    CallExpression(path) {
      const [first] = path.node.arguments;
      const isRequire =
        t.isIdentifier(path.node.callee, { name: 'require' }) && !path.scope.getBinding('require');
      if (isRequire && t.isStringLiteral(first) && !path.findParent(mayBeSkipped))
        imports.push({ specifier: first.value, offset: first.start!, isRequire, names: [] });
    },
  });
  const isModule = sourceType === 'module' && !body.some((node) => t.isTSExportAssignment(node));
  return {
    imports,
    metaAt,
    exports: isModule ? body.flatMap(exportedNames) : undefined,
    reExports: body.flatMap((node) => (t.isExportAllDeclaration(node) ? node.source.value : [])),
  };
}

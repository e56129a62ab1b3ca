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

function mayBeSkipped(node: t.Node): boolean {
  return (
    t.isFunction(node) ||
    t.isClass(node) ||
    t.isTryStatement(node) ||
    t.isConditional(node) ||
    t.isLogicalExpression(node) ||
    t.isSwitchStatement(node)
  );
}

/** The calls of `require` that are sure to be made. */
function requiresIn(node: t.Node | null | undefined): Import[] {
  if (!node || mayBeSkipped(node)) return [];
  const [first] =
    t.isCallExpression(node) && t.isIdentifier(node.callee, { name: 'require' }) ? node.arguments : [];
  if (t.isStringLiteral(first))
    return [{ specifier: first.value, offset: first.start!, isRequire: true, names: [] }];
  const children = node as unknown as Record<string, t.Node | t.Node[]>;
  return t.VISITOR_KEYS[node.type]!.flatMap((key) => children[key]).flatMap(requiresIn);
}

export function importsOf(program: NodePath<t.Program>, filename: string): Import[] {
  // TypeScript drops an import that gives only types.
  const isKept = (part: t.Node): boolean => {
    if (isType(part)) return false;
    if (!isTypeScript(filename) || !t.isModuleSpecifier(part) || part.type.startsWith('Export')) return true;
    const uses = program.scope.getOwnBinding((part as t.ImportSpecifier).local.name)?.referencePaths ?? [];
    return uses.some(isValueUse);
  };
  const imports = program.node.body.flatMap((node): Import[] => {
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
  return program.scope.hasGlobal('require') ? [...imports, ...requiresIn(program.node)] : imports;
}

/** Throws an `InstrumentError` if the file does not parse. */
export function linksOf(source: string, filename: string): ModuleLinks {
  const program = programPath(parseFile(source, filename, 'unambiguous'));
  const { body, sourceType } = program.node;
  let metaAt: number | undefined;
  t.traverseFast(program.node, (node) => {
    if (t.isMetaProperty(node) && node.meta.name === 'import') metaAt ??= node.start!;
  });
  const isModule = sourceType === 'module' && !body.some((node) => t.isTSExportAssignment(node));
  return {
    imports: importsOf(program, filename),
    metaAt,
    exports: isModule ? body.flatMap(exportedNames) : undefined,
    reExports: body.flatMap((node) => (t.isExportAllDeclaration(node) ? node.source.value : [])),
  };
}

// Finds what a compiler has made of each variable: another name, a member of a module's object, or nothing.
import type { NodePath, Scope } from '@babel/traverse';
import * as t from '@babel/types';
import type { EncodedNames } from '../../runtime/contract.js';
import { dottedPath, isMember, isTypeOnly, isWrapper } from '../forms/forms.js';

interface Declared {
  id: t.Identifier;
  scope: Scope;
  uses: NodePath[];
  /** For an import, the name that it is exported by. */
  imported?: string;
  /** And the last word of its module's name. */
  stem?: string;
}

/** The code that reads a variable, and the variable that this code starts from. */
interface Reading {
  code: string;
  root: NodePath<t.Identifier>;
}

/** Svelte reads a component's state through these. */
const SIGNAL_READ = /^\$\.(safe_)?get$/;

function stemOf(declaration: t.Node): string | undefined {
  return t.isImportDeclaration(declaration)
    ? /(\w+)(\.\w+)?$/.exec(declaration.source.value)?.[1]
    : undefined;
}

/** A source may be in many regions. */
const declarations = new WeakMap<NodePath, Declared[]>();

function declaredIn(program: NodePath<t.Program>): Declared[] {
  if (declarations.has(program)) return declarations.get(program)!;
  const scopes = new Set([program.scope]);
  const declared: Declared[] = [];
  program.traverse({
    Scopable: ({ scope }) => void scopes.add(scope),
    // Babel's scopes leave these out.
    'TSEnumDeclaration|TSModuleDeclaration': ({ node, parentPath }) => {
      const { id } = node as t.TSModuleDeclaration;
      if (t.isIdentifier(id) && !parentPath!.scope.hasOwnBinding(id.name))
        declared.push({ id, scope: parentPath!.scope, uses: [] });
    },
  });
  for (const scope of scopes) {
    for (const { identifier, path, referencePaths, kind } of Object.values(scope.bindings)) {
      if (isTypeOnly(path.node) && !t.isTSEnumDeclaration(path.node)) continue;
      const { node } = path;
      const named =
        t.isImportSpecifier(node) && t.isIdentifier(node.imported) ? node.imported.name : 'default';
      const uses = referencePaths.filter((use) => use.isIdentifier());
      declared.push({
        id: identifier,
        scope,
        uses,
        ...(kind === 'module' && { imported: named, stem: stemOf(path.parent) }),
      });
    }
  }
  declarations.set(program, declared);
  return declared;
}

/** The member accesses and calls that are applied to a variable, innermost first. */
function linksOf(root: NodePath): NodePath[] {
  const links: NodePath[] = [];
  for (let at = root; ; at = at.parentPath!) {
    const { parent, key } = at;
    const isDetached = t.isSequenceExpression(parent) && key === 1 && t.isLiteral(parent.expressions[0]);
    if (key === 'object' || key === 'callee' || key === 'tag') links.push(at.parentPath!);
    else if (!isWrapper(parent) && !isDetached) return links;
  }
}

function bindingOf({ root }: Reading): unknown {
  return root.scope.getBinding(root.node.name) ?? root.node.name;
}

export class NameFinder {
  /** The compiled code's variables by their offsets. */
  private readonly variables = new Map<number, NodePath<t.Identifier>>();
  /** For each property, the variables that it is read from and that the source does not have, by their names. */
  private readonly members = new Map<string, Map<string, NodePath<t.Identifier>>>();

  constructor(
    private readonly compiled: NodePath<t.Program>,
    private readonly code: string,
    source: string,
    /** From an offset in the source to those in the compiled code. */
    private readonly places: Map<number, number[]>,
  ) {
    compiled.traverse({
      Identifier: (path) => {
        const { node, parent, key } = path;
        if ((key === 'key' || key === 'property') && !('computed' in parent && parent.computed)) return;
        if (key === 'imported' || key === 'exported' || key === 'label') return;
        this.variables.set(node.start!, path);
        if (key !== 'object' || !isMember(parent)) return;
        const property = t.isStringLiteral(parent.property)
          ? parent.property.value
          : dottedPath(parent.property);
        if (property && !source.includes(node.name))
          this.members.set(property, (this.members.get(property) ?? new Map()).set(node.name, path));
      },
    });
  }

  find(written: NodePath<t.Program>): EncodedNames {
    const declared = declaredIn(written);
    const certain = declared.map((each) => this.byDeclaration(each));
    const own = new Set(certain.map((reading) => reading && bindingOf(reading)));
    const readings = declared.map((each, index) => certain[index] ?? this.byUse(each, own));
    const claimed = new Set(readings.map((reading) => reading && bindingOf(reading)));
    // A variable that the map says nothing of has kept its name, unless that is now another's.
    const unclaimed = new Set<string>();
    for (const root of this.variables.values())
      if (!claimed.has(bindingOf({ root, code: '' }))) unclaimed.add(root.node.name);
    const isMinified = readings.some(
      (each, index) => each && each.code.length < declared[index]!.id.name.length,
    );
    return {
      written: declared.map(({ id: { name }, scope: { block } }, index) => {
        const reading = readings[index];
        const span = [block.start!, block.end!] as const;
        if (!reading) return [name, ...span, unclaimed.has(name) && !isMinified ? name : ''];
        const { name: root } = reading.root.node;
        return [
          name,
          ...span,
          reading.code,
          root,
          reading.root.scope.getBinding(root)?.scope.block.start ?? -1,
        ];
      }),
      compiled: declaredIn(this.compiled).map(({ id, scope: { block } }) => [
        id.name,
        block.start!,
        block.end!,
      ]),
      globals: Object.keys(written.scope.globals),
    };
  }

  private at({ start }: t.Node): NodePath<t.Identifier>[] {
    return (this.places.get(start!) ?? []).flatMap((at) => {
      const detached = /^\(0,\s*/.exec(this.code.slice(at, at + 8))?.[0] ?? '';
      return this.variables.get(at + detached.length) ?? [];
    });
  }

  private byDeclaration({ id, uses }: Declared): Reading | undefined {
    const root = this.at(id).find(({ node, scope }) => scope.getBinding(node.name)?.identifier === node);
    if (!root) return undefined;
    const { name } = root.node;
    const signal = root.scope
      .getBinding(name)!
      .referencePaths.find(
        ({ parent }) => t.isCallExpression(parent) && SIGNAL_READ.test(dottedPath(parent.callee) ?? ''),
      );
    if (signal) return { root, code: this.textOf(signal.parent) };
    const used = uses.flatMap((use) => this.readingsAt(use)).find((each) => each.root.node.name === name);
    // Svelte turns a prop into a function.
    return used?.code === `${name}()` ? used : { root, code: name };
  }

  /** A use alone proves little, since a minifier puts a variable's value there. It counts at the top level,
   * and never if it leads to one of the source's `own` variables. */
  private byUse({ id, scope, uses, imported, stem = '' }: Declared, own: Set<unknown>): Reading | undefined {
    if (scope.getFunctionParent()) return undefined;
    const isPlausible = ({ code, root }: Reading): boolean =>
      code === id.name || code.endsWith(`.${id.name}`) || (!!imported && !own.has(bindingOf({ code, root })));
    const found = uses.flatMap((use) => this.readingsAt(use)).find(isPlausible);
    // Failing the map, a module's object is known by its name, which compilers make from the module's.
    const [holder, other] = [...(this.members.get(imported ?? id.name)?.values() ?? [])].filter(
      ({ node: { name } }) => (imported ? stem.length > 0 && name.includes(stem) : name === 'exports'),
    );
    return found ?? (holder && !other ? { root: holder, code: this.textOf(holder.parent) } : undefined);
  }

  /** What the compiler has put in front of the source's own links belongs to the variable. */
  private readingsAt(use: NodePath): Reading[] {
    return this.at(use.node).map((root) => {
      const links = linksOf(root);
      const added = links.slice(0, Math.max(0, links.length - linksOf(use).length));
      const isPlain = added.every(({ node }) => !('arguments' in node) || node.arguments.length === 0);
      return { root, code: this.textOf((isPlain && added.at(-1)?.node) || root.node) };
    });
  }

  private textOf({ start, end }: t.Node): string {
    return this.code.slice(start!, end!).replace(/\s*\/\*[^]*?\*\/\s*|\s*\n\s*/g, '');
  }
}

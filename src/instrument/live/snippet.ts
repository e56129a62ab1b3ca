// Rewrites code that is evaluated in a live module. It runs as the body of a function, inside `with` on
// the module's names, so each of its top-level declarations becomes an assignment to such a name.
//
//   const a = 1      =>  L.begin(0), a = 1; L.end(0)
//   function f() {}  =>  L.begin(1), f = L.named(own_f, "f"), L.end(1); function own_f() {}
//   import x from s  =>  await L.importNames(s, { x: "default" }, 2)
import type { NodePath } from '@babel/traverse';
import * as t from '@babel/types';
import { type EncodedDefinition, FRAME, PREFIX, RESULT, SNIPPET } from '../../runtime/contract.js';
import { oneLineJson as literal } from '../../runtime/tracing/trace-record.js';
import { isTypeOnly, isValueUse, keyName, withWrappers } from '../forms/forms.js';
import { assignInstead } from '../rules/guards.js';
import type { Extension, Weaver } from '../weaver.js';
import { classesOf, declarationOf, definitionsOf } from './definitions.js';
import { sharePrivateNames } from './private-names.js';

export interface SnippetFacts {
  /** For each top-level statement, what it defines. */
  groups: (EncodedDefinition & { isExported: boolean })[][];
  isAsync: boolean;
}

const OWN_NAME = `${PREFIX}D_`;

export class SnippetRewriter implements Extension {
  readonly facts: SnippetFacts;
  private readonly statements: t.Statement[];
  private readonly plainCallees: t.Identifier[] = [];

  constructor(
    private readonly program: NodePath<t.Program>,
    private readonly isTypeScript: boolean,
  ) {
    this.statements = program.node.body;
    this.facts = {
      groups: this.statements.map((statement) =>
        definitionsOf(statement).map((each) => ({
          ...each,
          isExported: t.isExportNamedDeclaration(statement),
        })),
      ),
      isAsync: !!program.node.extra?.topLevelAwait,
    };
  }

  before(weaver: Weaver): void {
    const { key, source, splice } = weaver;
    weaver.assignsTopLevel = true;
    // A string alone parses as a directive.
    const [directive] = this.statements.length === 0 ? this.program.node.directives.slice(-1) : [];
    if (directive) splice.insert(directive.start!, `${RESULT}=`);

    const [imports, functions] = [[] as string[], [] as string[]];
    for (const [group, statement] of this.statements.entries()) {
      const node = declarationOf(statement);
      const name = this.facts.groups[group]![0]?.name;
      if (t.isImportDeclaration(node)) imports.push(this.importOf(node, group, source));
      else if (name && t.isFunctionDeclaration(node))
        functions.push(`${define(group, name, `${SNIPPET}.named(${OWN_NAME}${name},"${name}")`)};`);
      else if (name && (t.isTSEnumDeclaration(node) || t.isTSModuleDeclaration(node)))
        splice.insert(statement.end!, `;${SNIPPET}.define(${group},${name});`);
    }
    this.facts.isAsync ||= imports.some(Boolean);
    weaver.prologue = `${SNIPPET}.start(${FRAME}_${key});${imports.join('')}${functions.join('')}`;
  }

  private importOf(node: t.ImportDeclaration, group: number, source: string): string {
    const wanted = new Set(this.facts.groups[group]!.map(({ name }) => name));
    const uses = (name: string): NodePath[] => this.program.scope.getOwnBinding(name)?.referencePaths ?? [];
    const isType = (name: string): boolean =>
      this.isTypeScript && uses(name).length > 0 && !uses(name).some(isValueUse);
    const names = node.specifiers
      .filter(({ local }) => wanted.has(local.name) && !isType(local.name))
      .map((part) => [
        part.local.name,
        t.isImportSpecifier(part)
          ? keyName(part.imported)
          : t.isImportDefaultSpecifier(part)
            ? 'default'
            : null,
      ]);
    if (names.length === 0 && (node.specifiers.length > 0 || node.importKind === 'type')) return '';
    const attributes = (node.attributes ?? []).map(({ start, end }) =>
      source.slice(start!, end!).replace(/\s/g, ' '),
    );
    const options = attributes.length > 0 ? `,{with:{${attributes.join(',')}}}` : '';
    const module = `await ${SNIPPET}.import(${literal(node.source.value)}${options})`;
    return `${SNIPPET}.importNames(${group},${literal(node.source.value)},${literal(names)},${module});`;
  }

  enter(weaver: Weaver, path: NodePath): void {
    const { node, parent } = path;
    if (t.isIdentifier(node)) return this.noteCallee(path as NodePath<t.Identifier>);
    if (weaver.body !== weaver.top) return;
    if (t.isExpressionStatement(node) && !path.find(({ key }) => key === 'finalizer'))
      weaver.wrap(node.expression, [`${RESULT}=(0,`, ')']);
    if (!t.isProgram(parent) || !t.isStatement(node)) return;

    const group = path.key as number;
    const declaration = declarationOf(node);
    const name = this.facts.groups[group]![0]?.name;
    if (t.isVariableDeclaration(declaration) && !declaration.kind.includes('using')) {
      assignInstead(weaver, declaration, `${SNIPPET}.begin(${group}),`);
      weaver.onLeave(() => weaver.splice.insert(node.end!, `;${SNIPPET}.end(${group});`));
    } else if (t.isClassDeclaration(declaration) && name)
      weaver.wrap(node, ['{', `;${SNIPPET}.define(${group},${name})}`]);
  }

  /** Inside `with`, `f()` would get the namespace as `this`. */
  private noteCallee(path: NodePath<t.Identifier>): void {
    const { key, parent } = withWrappers(path);
    if ((key !== 'callee' && key !== 'tag') || t.isNewExpression(parent) || path.node.name === 'eval') return;
    if (path.scope.getBinding(path.node.name)?.scope.path.isProgram() !== false)
      this.plainCallees.push(path.node);
  }

  after(weaver: Weaver): void {
    const { splice } = weaver;
    for (const statement of this.statements) {
      const node = declarationOf(statement);
      const isModuleSyntax = t.isImportDeclaration(node) || t.isExportDeclaration(node);
      if (isModuleSyntax || (node !== statement && isTypeOnly(node)))
        splice.replace(statement.start!, statement.end!, ';');
      else if (node !== statement) this.unexport(weaver, statement, node);
      if (t.isFunctionDeclaration(node) && node.id) splice.insert(node.id.start!, OWN_NAME);
      for (const [name, each] of classesOf(statement)) sharePrivateNames(weaver, name, each);
    }
    for (const { start, end, name } of this.plainCallees) {
      // V8 places such a call at its parenthesis, which must therefore map to the name.
      const opening = weaver.source[end!] === '(' ? '(' : '';
      splice.replace(start!, end! + opening.length, `(0,${name})${opening}`);
    }
    t.traverseFast(this.program.node, (node) => {
      if (t.isImportExpression(node))
        splice.replace(node.start!, node.start! + 'import'.length, `${SNIPPET}.import`);
      else if (t.isMetaProperty(node) && node.meta.name === 'import')
        splice.replace(node.start!, node.end!, `${SNIPPET}.meta`);
    });
  }

  private unexport({ source, splice }: Weaver, statement: t.Statement, node: t.Node): void {
    const { 0: keywords, index } = /\bexport(\s+default\b)?/.exec(
      source.slice(statement.start!, statement.end!),
    )!;
    const hasNoName = t.isExportDefaultDeclaration(statement) && definitionsOf(statement).length === 0;
    const start = statement.start! + index;
    splice.replace(start, start + keywords.length, hasNoName ? `${RESULT}=` : '');
    if (hasNoName && t.isDeclaration(node)) splice.insert(node.end!, ';');
  }
}

function define(group: number, name: string, value: string): string {
  return `${SNIPPET}.begin(${group}),${name}=${value},${SNIPPET}.end(${group})`;
}

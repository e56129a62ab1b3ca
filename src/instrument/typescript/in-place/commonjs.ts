// Turns `import` and `export` into `require` and `exports`, in the forms from which Node reads a file's named exports.
import type { NodePath } from '@babel/traverse';
import * as t from '@babel/types';
import { PREFIX } from '../../../runtime/contract.js';
import { oneLineJson as literal } from '../../../runtime/tracing/trace-record.js';
import { isTypeOnly, keyName, withWrappers } from '../../forms/forms.js';
import { declarationOf } from '../../live/definitions.js';
import { nextToken } from '../../parse.js';
import type { Insertion } from '../../splice.js';
import type { TopLevelNames } from '../../weaver.js';
import type { Linked, Links, Specifier } from './links.js';
import { NeedsBabel, type EditPlan } from './plan.js';

const WRAPPER_NAMES = ['require', 'module', 'exports', '__filename', '__dirname', 'Object'];
const [DEFAULT, NAMESPACE] = [`${PREFIX}Default`, `${PREFIX}Namespace`];
/** Node looks for this name. */
const EXPORT_ALL = '__exportStar';

const HELPERS: Record<string, string> = {
  [DEFAULT]: `function ${DEFAULT}(m){return m&&m.__esModule?m:{default:m}}`,
  [NAMESPACE]:
    `function ${NAMESPACE}(m){if(m&&m.__esModule)return m;var n={__proto__:null,default:m};` +
    'if(Object(m)===m)for(var k of Object.keys(m)){var d=Object.getOwnPropertyDescriptor(m,k);' +
    'if(k!="default")d.get||d.set?Object.defineProperty(n,k,d):n[k]=d.value}return n}',
  [EXPORT_ALL]:
    `function ${EXPORT_ALL}(m,e){for(let k of Object.keys(m))if(k!="default"&&!Object.hasOwn(e,k))` +
    'Object.defineProperty(e,k,{enumerable:true,get:()=>m[k]})}',
};

const member = (object: string, name: string): string =>
  t.isValidIdentifier(name, false) ? `${object}.${name}` : `${object}[${literal(name)}]`;

const ANONYMOUS_HEAD = /(async\s+)?function\s*\*?|(abstract\s+)?class/y;

export class CommonJs implements TopLevelNames {
  /** The code that reads each import. */
  private readonly imports = new Map<string, string>();
  /** The names under which each of the file's own variables is exported. */
  private readonly exported = new Map<string, string[]>();
  readonly spelledOut = new Set<t.Node>();
  private readonly uses = new Map<t.Node, NodePath>();
  private readonly helpers = new Set<string>();
  /** What the file exports before anything is required, for the sake of cycles. */
  private readonly early: [name: string, code: string][] = [];
  private hasExports = false;
  /** The variable in `export default NAME`. */
  private defaultCopy: string | undefined;

  constructor(
    private readonly plan: EditPlan,
    private readonly program: NodePath<t.Program>,
    private readonly links: Links,
    private readonly hasInterop: (specifier: string) => boolean,
  ) {
    const { scope, node } = program;
    if ([...WRAPPER_NAMES, EXPORT_ALL].some((name) => scope.hasOwnBinding(name)))
      throw new NeedsBabel("a variable with one of the wrapper's names");
    const requires = new Map(links.all.map((linked) => [linked.node as t.Node, this.required(linked)]));
    for (const { node: link, kept = [] } of links.all)
      if (!link.source) for (const specifier of kept as t.ExportSpecifier[]) this.exportName(specifier);
    for (const statement of node.body) if (!requires.has(statement)) this.exportDeclared(statement);
    for (const statement of node.body) this.assignExports(statement);
    this.writeTop(requires);
  }

  /** For each name in the file, as the types are erased. */
  rewrite(node: t.Identifier | t.ThisExpression): void {
    if (t.isThisExpression(node)) throw new NeedsBabel('this at the top level');
    const use = this.uses.get(node);
    if (!use) return;
    const { plan } = this;
    const [start, end] = [node.start!, node.end!];
    const code = this.imports.get(node.name)!;
    const { key, parent } = withWrappers(use);
    if (t.isObjectProperty(use.parent, { shorthand: true })) {
      this.spelledOut.add(node);
      plan.prepend(start, `${node.name}:`);
    }
    if ((key !== 'callee' && key !== 'tag') || t.isNewExpression(parent))
      return void plan.replace(start, end, code);
    // The parenthesis could continue the line before.
    const statement = use.find((each) => each.isStatement())!;
    if (statement.node.start === start && statement.inList) plan.prepend(start, ';');
    // V8 then places the call at its arguments, which must lead back to the name.
    const opening = plan.source[end] === '(' ? '(' : '';
    plan.replace(start, end + opening.length, `(0,${code})${opening}`);
  }

  /** The code that loads what the statement names. */
  private required({ node, kept }: Linked): string {
    this.hasExports ||= !!kept && !t.isImportDeclaration(node);
    if (!kept || !node.source) return '';
    if (node.attributes?.length || ('phase' in node && node.phase))
      throw new NeedsBabel('an import with attributes');
    const { value } = node.source;
    const call = `require(${literal(value)})`;
    if (t.isExportAllDeclaration(node)) return `${this.helper(EXPORT_ALL)}(${call},exports);`;

    const variables = new Map<string, string>();
    const variableFor = (helper?: string, name?: string): string => {
      const init = helper && this.hasInterop(value) ? `${this.helper(helper)}(${call})` : call;
      const variable =
        name ?? [...variables].find(([, known]) => known === init)?.[0] ?? this.nameAfter(value);
      variables.set(variable, init);
      return variable;
    };
    for (const specifier of kept) {
      if (t.isImportNamespaceSpecifier(specifier)) {
        variableFor(NAMESPACE, specifier.local.name);
        continue;
      }
      const name = importedName(specifier);
      const code =
        name === undefined
          ? variableFor(NAMESPACE)
          : member(variableFor(name === 'default' ? DEFAULT : undefined), name);
      if ('exported' in specifier) this.forward(keyName(specifier.exported)!, code);
      else this.importAs(specifier.local.name, code);
    }
    return variables.size > 0 ? `var ${[...variables].map((pair) => pair.join('=')).join(',')};` : `${call};`;
  }

  private nameAfter(specifier: string): string {
    return this.program.scope.generateUid(specifier.replace(/^.*\/|\.\w+$/g, ''));
  }

  private helper(name: string): string {
    this.helpers.add(name);
    return name;
  }

  private importAs(name: string, code: string): void {
    const { constantViolations, referencePaths } = this.program.scope.getOwnBinding(name)!;
    if (constantViolations.length > 0) throw new NeedsBabel('an assignment to an import');
    this.imports.set(name, code);
    for (const use of referencePaths) this.uses.set(use.node, use);
  }

  private forward(name: string, code: string): void {
    this.early.push([
      name,
      `Object.defineProperty(exports,${literal(name)},{enumerable:true,get:function(){return ${code}}});`,
    ]);
  }

  private exportName({ local, exported }: t.ExportSpecifier): void {
    const name = keyName(exported)!;
    if (this.program.scope.getOwnBinding(local.name)?.kind === 'module')
      this.forward(name, this.read(local.name));
    else this.exportAs(local.name, name);
  }

  private exportAs(local: string, name: string): void {
    const binding = this.program.scope.getOwnBinding(local);
    // Each assignment would have to reach `exports` too, and so would a `var` inside a block.
    if (binding && (!binding.constant || !t.isProgram(binding.path.getStatementParent()!.parent)))
      throw new NeedsBabel('an export that is assigned to');
    this.exported.set(local, [...(this.exported.get(local) ?? []), name]);
    this.early.push([name, `${member('exports', name)}=${binding?.kind === 'hoisted' ? local : 'void 0'};`]);
  }

  private exportDeclared(statement: t.Statement): void {
    const { plan, program } = this;
    const node = declarationOf(statement);
    if (node === statement || isTypeOnly(statement) || this.links.exportsType(statement)) return;
    this.hasExports = true;
    if (t.isExportNamedDeclaration(statement)) {
      plan.replace(statement.start!, node.start!, ' ');
      for (const name of declaredNames(node)) this.exportAs(name, name);
      return;
    }
    const [named] = declaredNames(node);
    const name = named ?? program.scope.generateUid('default');
    plan.replace(statement.start!, node.start!, t.isExpression(node) ? `var ${name}=` : ' ');
    if (named) return this.exportAs(name, 'default');
    if (t.isIdentifier(node)) this.defaultCopy = node.name;
    if (!t.isExpression(node)) {
      ANONYMOUS_HEAD.lastIndex = nextToken(plan.source, node.start!);
      if (!ANONYMOUS_HEAD.test(plan.source)) throw new NeedsBabel('a comment in a default export');
      plan.prepend(ANONYMOUS_HEAD.lastIndex, ` ${name} `);
    }
    const isHoisted = t.isFunctionDeclaration(node);
    this.early.push(['default', `exports.default=${isHoisted ? name : 'void 0'};`]);
    if (!isHoisted) plan.append(statement, `exports.default=${name};`);
  }

  private assignExports(statement: t.Statement): void {
    const node = declarationOf(statement);
    if (t.isFunctionDeclaration(node) || t.isImportDeclaration(node) || isTypeOnly(node)) return;
    const assignments = declaredNames(node).flatMap((local) =>
      this.exported.has(local) ? `${this.targetsOf(local)}${local};` : [],
    );
    if (assignments.length > 0) this.plan.append(statement, assignments.join(''));
  }

  read(name: string): string {
    return this.imports.get(name) ?? name;
  }

  redefine(name: string, followsDefault: boolean): string {
    return `${followsDefault && name === this.defaultCopy ? 'exports.default=' : ''}${this.targetsOf(name)}${name}=`;
  }

  private targetsOf(local: string): string {
    return (this.exported.get(local) ?? []).map((name) => `${member('exports', name)}=`).join('');
  }

  /** Imports run before the rest of the file. Those at its top keep their lines, for the sake of stack traces. */
  private writeTop(requires: Map<t.Node, string>): void {
    const { plan } = this;
    const { body, directives } = this.program.node;
    const isModule = this.hasExports || ![...requires.values()].some(Boolean);
    const top: Insertion[] = [
      '"use strict";',
      isModule ? 'Object.defineProperty(exports,"__esModule",{value:true});' : '',
      ...this.early.sort(([a], [b]) => (a < b ? -1 : 1)).map(([, code]) => code),
      ...[...this.helpers].map((name) => HELPERS[name]!),
    ];
    let leading = plan.prepend((directives[0] ?? body[0])!.start!, ...top).pieces;
    let isAtTop = true;
    for (const statement of body) {
      const code = requires.get(statement);
      isAtTop &&= code !== undefined || isTypeOnly(statement);
      if (code === undefined) continue;
      const piece = { text: code, anchor: statement.start! };
      if (isAtTop) leading = plan.replace(statement.start!, statement.end!, ';', piece).pieces;
      else {
        leading.push(piece);
        plan.eraseStatement(statement);
      }
    }
  }
}

/** Undefined for the whole module. */
function importedName(specifier: Specifier): string | undefined {
  if (t.isImportSpecifier(specifier)) return keyName(specifier.imported);
  if (t.isExportSpecifier(specifier)) return keyName(specifier.local);
  return t.isExportNamespaceSpecifier(specifier) ? undefined : 'default';
}

function declaredNames(node: t.Node): string[] {
  if (t.isTSEnumDeclaration(node)) return [node.id.name];
  return t.isDeclaration(node) && !t.isExportDeclaration(node)
    ? Object.keys(t.getOuterBindingIdentifiers(node))
    : [];
}

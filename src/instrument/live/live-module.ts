// Opens a module's top level to live evaluation. Each name gets a getter and a setter, which a later
// transform rewrites like any other use: in CommonJS, the setter of an export updates `exports` too.
import type { NodePath } from '@babel/traverse';
import * as t from '@babel/types';
import { type EncodedDefinition, FRAME, PREFIX } from '../../runtime/contract.js';
import { oneLineJson as literal } from '../../runtime/tracing/trace-record.js';
import { isFunctionOrClass, isValueUse, unwrap } from '../forms/forms.js';
import { tellResident } from '../shapes.js';
import type { Extension, Weaver } from '../weaver.js';
import { classesOf, declarationOf, definitionsOf, fieldList } from './definitions.js';

export class LiveModule implements Extension {
  constructor(
    private readonly program: NodePath<t.Program>,
    private readonly format: 'module' | 'commonjs',
    private readonly isTypeScript: boolean,
  ) {}

  before(weaver: Weaver): void {
    const { key, source, splice, names } = weaver;
    const { body, directives, sourceType } = this.program.node;
    const definitions = body.flatMap(definitionsOf).filter((definition) => this.isKept(definition));
    const accessors = [...new Set(definitions.map(({ name }) => name))].map((name) => {
      const target = names?.redefine(name, this.isFixedFunction(name)) ?? `${name}=`;
      const setter = this.isWritable(name) ? `,set ${name}(${PREFIX}){${target}${PREFIX}}` : '';
      return `get ${name}(){return ${names?.read(name) ?? name}}${setter}`;
    });
    const unbound = Object.keys(this.program.scope.globals);
    const isStrict = sourceType === 'module' || directives.some(({ value }) => value.value === 'use strict');
    const self = this.format === 'module' ? 'meta:import.meta' : 'module:arguments[2]';
    const parts = `key:"${key}",call:${FRAME}_${key},isStrict:${isStrict},${self},open:${PREFIX}Open${key}`;
    weaver.prologue = `var ${PREFIX}Live${key}=${tellResident(`register({${parts}})`)};`;
    weaver.epilogue = `function ${PREFIX}Open${key}(){return[{${accessors.join(',')}},${literal(JSON.stringify({ definitions, unbound }))}]}`;

    for (const [, node] of body.flatMap(classesOf)) {
      const fields = fieldList(node, source);
      if (fields)
        splice.insert(node.body.start! + 1, `static{${tellResident(`noteFields(this,${fields})`)}}`);
    }
  }

  after({ splice, source, assignedInstead, names }: Weaver): void {
    for (const statement of this.program.node.body) {
      const node = declarationOf(statement);
      if (assignedInstead.has(node)) continue;
      if (this.becomesLet(node)) splice.replace(node.start!, node.start! + 'const'.length, 'let');
      else if (!names && t.isIdentifier(node) && this.isFixedFunction(node.name)) {
        // `export default f` copies the value; this form follows the name.
        const keywords = /^export\s+default/.exec(source.slice(statement.start!, node.start!))?.[0];
        if (keywords)
          splice.replace(
            statement.start!,
            statement.start! + keywords.length,
            `export{${node.name} as default};`,
          );
      }
    }
  }

  /** Mentioning an import that TypeScript would drop would load its module. */
  private isKept({ name }: EncodedDefinition): boolean {
    const binding = this.program.scope.getOwnBinding(name);
    return !this.isTypeScript || binding?.kind !== 'module' || binding.referencePaths.some(isValueUse);
  }

  private isWritable(name: string): boolean {
    const binding = this.program.scope.getOwnBinding(name);
    if (binding?.kind === 'module' || name === 'eval' || name === 'arguments') return false;
    return binding?.kind !== 'const' || this.becomesLet(binding.path.parent);
  }

  /** A constant that the file assigns to must still throw there. */
  private becomesLet(node: t.Node): boolean {
    if (!t.isVariableDeclaration(node, { kind: 'const' }) || node.declare) return false;
    return Object.keys(t.getBindingIdentifiers(node)).every(
      (name) => this.program.scope.getOwnBinding(name)?.constant,
    );
  }

  private isFixedFunction(name: string): boolean {
    const { constant, path } = this.program.scope.getOwnBinding(name) ?? {};
    const value = path?.isVariableDeclarator() && t.isIdentifier(path.node.id) ? path.node.init : path?.node;
    return !!constant && !!value && isFunctionOrClass(unwrap(value));
  }
}

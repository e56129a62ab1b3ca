// TypeScript that is lowered by edits must behave as what `tsc` makes of it.
import vm from 'node:vm';
import ts from 'typescript';
import { describe, expect, test } from 'vitest';
import { compile } from '../../src/instrument/compile.js';

const LIBRARY = () => ({
  one: 1,
  self() {
    return this === undefined || this === globalThis;
  },
});

/** What the code has exported and required, as plain data. */
function outcome(code) {
  const [exports, required] = [{}, []];
  const require = (name) => {
    required.push(name);
    return name === 'esm'
      ? Object.defineProperty({ default: 7, two: 2 }, '__esModule', { value: true })
      : LIBRARY();
  };
  vm.compileFunction(code, ['exports', 'require'])(exports, require);
  const shown = (value) => (typeof value === 'function' ? 'a function' : value);
  return {
    required: [...new Set(required)],
    exports: JSON.parse(JSON.stringify({ ...exports }, (_, value) => shown(value))),
  };
}

const byTsc = (source) =>
  ts.transpileModule(source, {
    compilerOptions: { module: 'commonjs', target: 'es2022', esModuleInterop: true },
  }).outputText;
const byCidre = (source, options) =>
  compile(source, { filename: '/a.ts', format: 'commonjs', ...options }).code;

const IN_PLACE = {
  annotations:
    'export const a: number = 1, f = <T,>(x: T, y?: T): T => x;\nlet b!: string;\nexport const c = f<number>(2);',
  casts: 'const n = 1 as unknown as number;\nexport const a = [n!, (n satisfies number) + 1, -<number>n];',
  'a cast before a line that opens with a bracket':
    'let a = [1] as number[]\n;[a] = [[2]]\nexport const b = a',
  'a result type over several lines': 'export const a = ((n: number): {\n  n: number\n} => ({ n }))(1);',
  'type parameters over several lines':
    'function f() {\n  return <\n T,\n>(x: T) => x;\n}\nexport const a = f()(1);',
  'a this parameter and overloads':
    'function f(a: string): string;\nfunction f(this: void, a: any) { return a; }\nexport const a = f("x");',
  'declarations of types':
    'interface I {}\ntype T = 1\ndeclare const d: 1;\ndeclare global { var g: 1 }\nexport type { T };\nexport { I };\nexport const a = 1;',
  'a type between two statements without semicolons':
    'let a: any = String\ntype T = 1\n(a = 2)\nexport const b = a',
  classes: `interface I {}
    abstract class A<T> implements I {
      protected static readonly kind?: string = 'k';
      private declare gone: T;
      bare!: number
      ['computed']?: number = 2
      abstract m(): void;
      [key: string]: unknown;
      constructor(public first: number, private readonly second = 2) {}
    }
    class B extends A<string> {
      constructor(readonly third: string) {
        super(1)
        this.fourth = this.third
      }
      public override m?(): void {}
    }
    export const b = new B('c');`,
  enums:
    "export enum A { x, y = 1 << 2, z, s = 'text' }\nconst enum B { 'a-b' = -1, c }\nexport const b = B.c;",
  imports:
    "import seven, { two } from 'esm';\nimport lib, * as all from 'plain';\nimport { one, self, type T } from 'plain2';\nexport const a = { seven, two, one, of: lib.one + all.one, self: self() };",
  'imports that are only types, and those for effect':
    "import { T } from 'types';\nimport type U from 'more';\nimport 'effect';\nexport const a: T | U = 1;",
  'a local that hides an import': "import { one } from 'plain';\nexport const a = [one, ((one) => one)(5)];",
  'a call of an import at the start of a line':
    "import { self } from 'plain'\nconst b = 1\nself()\nexport { b }",
  exports:
    "export { two as deux, default as sept } from 'esm';\nexport * from 'plain';\nexport * as ns from 'esm';\nconst { x, y: [z] } = { x: 1, y: [2] };\nexport { x, z as 'a z' };\nexport function f() {}\nexport class C {}\nexport const one = 'own';",
  'a default value': 'export default { a: 1 } as const',
  'a default function': 'export default async function* () {}',
  'a default class': 'export default class<T> {}',
};

const THROUGH_BABEL = {
  'an export that is assigned to': 'export let a = 1;\na++;',
  'a namespace': 'export namespace N { export const a = 1; }',
  'a computed member of an enum': "export enum A { x = 'abc'.length, y = x * 2 }",
  'a cast between operators': 'export const a = 1 + 2 as number * 3;',
};

describe.for(['always', 'never'])('with probes %s', (probes) => {
  test.for(Object.entries(IN_PLACE))('%s', ([, source]) => {
    // Babel's printer would tidy the spaces.
    const code = byCidre(`${source}\nvoid   0;`, { probes });
    expect(code.split('\n')[source.split('\n').length]).toContain('void   0');
    expect(outcome(code)).toEqual(outcome(byTsc(source)));
  });

  test.for(Object.entries(THROUGH_BABEL))('%s, which needs Babel', ([, source]) => {
    expect(outcome(byCidre(source, { probes }))).toEqual(outcome(byTsc(source)));
  });
});

test('an ES module keeps only the imports and exports that are values', () => {
  const source =
    "import a, { type B, C, d } from 'x';\nimport E from 'y';\ntype F = C | E;\nexport { F, d };\nexport default a;";
  expect(byCidre(source, { format: 'module', probes: 'never' }).replace(/ +/g, ' ')).toBe(
    "import a, { d } from 'x';\n;\n;\nexport { d };\nexport default a;",
  );
});

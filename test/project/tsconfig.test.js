// A TypeScript project runs as tsc would build it.
import { expect, test } from 'vitest';
import { cidre, node, project } from '../support/project.js';

async function printed(files, entry = 'src/main.ts') {
  const { stdout, stderr, code } = await cidre(project(files), ['trace', entry]);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  return stdout.trim();
}

const tsconfig = (compilerOptions, more) => JSON.stringify({ compilerOptions, ...more });
const ALIASED = {
  'src/one.ts': 'export const one: number = 1;',
  'src/main.ts': "import { one } from '@/one';\nconsole.log(one);",
};
const PATHS = { paths: { '@/*': ['./src/*'] } };

test('a file belongs to the referenced project that includes it', async () => {
  const references = [{ path: './tsconfig.node.json' }, { path: './configs' }];
  const files = {
    'tsconfig.json': tsconfig({}, { files: [], references }),
    'tsconfig.node.json': tsconfig({ paths: { '@/*': ['./other/*'] } }, { include: ['other'] }),
    'configs/tsconfig.json': tsconfig(
      { paths: { '@/*': ['../src/*'] } },
      { include: ['../src'], references: [{ path: '..' }] },
    ),
  };
  expect(await printed({ ...ALIASED, ...files })).toBe('1');
});

test.for(['utf16le', 'utf16be'])('a tsconfig.json and its base saved as %s', async (encoding) => {
  const saved = (text) =>
    (encoding === 'utf16le' ? (bytes) => bytes : (bytes) => bytes.swap16())(
      Buffer.from(`\uFEFF${text}`, 'utf16le'),
    );
  expect(
    await printed({
      ...ALIASED,
      'tsconfig.json': saved('{ "extends": "./base.json" }'),
      'base.json': saved(tsconfig(PATHS)),
    }),
  ).toBe('1');
});

test.for(['module', 'commonjs'])(
  'package imports and customConditions, in a package of type %s',
  async (type) => {
    const imports = {
      '#lib/*': './src/*.js',
      '#built': './dist/one.js',
      '#mode': { source: './src/one.ts', default: './missing.js' },
    };
    const files = {
      'package.json': JSON.stringify({ type, imports }),
      'tsconfig.json': tsconfig({ customConditions: ['source'], outDir: 'dist', rootDir: 'src' }),
      'node_modules/lib/package.json': JSON.stringify({
        type,
        exports: { './two': { source: './two.ts', default: './missing.js' } },
      }),
      'node_modules/lib/two.ts': 'export const two: number = 2;',
      'src/one.ts': 'export const one: number = 1;',
      'src/main.ts': `
      import { one as a } from '#lib/one';
      import { one as b } from '#built';
      import { one as c } from '#mode';
      import { two } from 'lib/two';
      console.log(a, b, c, two);`,
    };
    expect(await printed(files)).toBe('1 1 1 2');
  },
);

test('merged namespaces share their exports, and an exported let stays live', async () => {
  const main = `
    const first = 'outer';
    namespace Counts {
      export const first = 1;
      export let last: number = 1, { spare } = { spare: 5 }, none;
      export function bump() { return ++last; }
      export enum Unit { each = 3 }
    }
    namespace Counts {
      export const second = first + Unit.each;
      bump();
      [none] = [{ last }];
      export namespace Inner { export let seen = ((first) => first + last)(10); }
    }
    namespace Counts.Inner { seen += spare; }
    Counts.last *= 10;
    console.log(first, Counts.second, Counts.bump(), Counts.none, Counts.Inner.seen);`;
  expect(await printed({ 'src/main.ts': main })).toBe('outer 4 21 { last: 2 } 17');
});

test('a member of a namespace is reached even where the name of either is taken', async () => {
  const main = `
    export namespace config {
      export let port = 1;
      export function set(config: { port: number }) { port = config.port; }
      export class Box { size; constructor(public port: number = 2) { this.size = port; } }
    }
    namespace Counter {
      export let n = 1;
      export class Counter { n = n; }
    }
    config.set({ port: 5 });
    console.log(config.port, new config.Box().size, new Counter.Counter().n);`;
  expect(await printed({ 'src/main.ts': main })).toBe('5 2 1');
});

test.for(['module', 'commonjs'])(
  "Node's own conditions choose among a package's imports, in %s",
  async (type) => {
    const folder = project({
      'package.json': JSON.stringify({
        type,
        imports: { '#db': { development: './dev.js', default: './live.js' } },
      }),
      'dev.ts': "console.log('dev');",
      'live.ts': "console.log('live');",
      'main.ts': "import '#db';",
    });
    expect((await cidre(folder, ['trace', '--', 'node', '-C', 'development', 'main.ts'])).stdout).toBe(
      'dev\n',
    );
  },
);

test('generated TypeScript that ends with a source map is still compiled', async () => {
  const map = btoa(JSON.stringify({ version: 3, sources: ['main.proto'], mappings: '' }));
  const main = `console.log(1 as number);\n//# source${'MappingURL'}=data:application/json;base64,${map}`;
  expect(await printed({ 'src/main.ts': main })).toBe('1');
});

const installed = (version) => ({ 'node_modules/typescript/package.json': JSON.stringify({ version }) });

test.for([
  [{}, {}, 'false'],
  [{ target: 'es2022' }, {}, 'true'],
  [{ module: 'nodenext' }, {}, 'true'],
  [{}, installed('6.0.2'), 'true'],
])('the default of useDefineForClassFields with %j and %j', async ([options, more, isDefined]) => {
  const main = "class A { field?: number }\nconsole.log('field' in new A());";
  expect(await printed({ 'tsconfig.json': tsconfig(options), 'src/main.ts': main, ...more })).toBe(isDefined);
});

test.for([
  [{ esModuleInterop: false }, 'function undefined'],
  [{}, 'function function'],
  [{ esModuleInterop: true }, 'object function'],
])('imports of CommonJS with %j', async ([options, types]) => {
  const files = {
    'tsconfig.json': tsconfig({ module: 'commonjs', ...options }),
    'src/a.js': 'module.exports = () => {};',
    'src/b.js': 'module.exports = () => {};',
    'src/main.ts': "import * as a from './a';\nimport b from './b';\nconsole.log(typeof a, typeof b);",
  };
  expect(await printed(files)).toBe(types);
});

test.for([
  ["import { missing } from './lib.cjs';\nconsole.log(missing);"],
  ["import { missing } from './lib.mjs'; console.log(missing);"],
  ["import { missing as m } from './lib.cjs'; console.log(m);"],
  ["console.log(1);\nimport { missing } from './lib.cjs';"],
  ["import { missing } from './lib.cjs';"],
])("Node's report of a missing export is its own: %j", async ([main]) => {
  const folder = project({ 'main.mjs': main, 'lib.cjs': 'module.exports = {};', 'lib.mjs': 'export {};' });
  const report = ({ stderr }) => stderr.replace(/^(\s+at |cidre: ).*\n/gm, '');
  const plain = report(await node(folder, ['main.mjs']));
  expect(plain).toContain('missing');
  expect(report(await cidre(folder, ['main.mjs']))).toBe(plain);
});

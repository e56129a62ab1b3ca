// Built code stops as its sources, through its source map.
import fs from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';
import ts from 'typescript';
import { expect, test } from 'vitest';
import cidreEsbuild from '../../dist/esbuild.js';
import { dialogue } from '../support/dialogue.js';
import { cidre, dedent, edit, node, project, start, write } from '../support/project.js';

const SOURCES = {
  'src/rate.ts': "export const RATE: number = [2].pop()!;\nexport const secret = ['7'].pop();",
  'src/total.ts': `
    import { twice } from 'maths';
    import { RATE } from './rate';
    // #dbg when price > RATE
    export function total(price: number) {
      const taxed = price * RATE;
      return [price].map((each) => twice(each) + taxed)[0] + taxed;
    }`,
  'src/main.ts': `
    import { secret } from './rate';
    import { total } from './total';
    for (const price of [1, 4]) {
      console.log(total(price), secret);
    }`,
  'node_modules/maths/index.js': 'export function twice(n) {\n  const doubled = n * 2;\n  return doubled;\n}',
};

async function bundled(options = {}, files = {}) {
  const folder = project({ ...SOURCES, ...files });
  const outfile = options.format === 'esm' ? 'dist/main.mjs' : 'dist/main.js';
  await build({
    absWorkingDir: folder,
    entryPoints: ['src/main.ts'],
    outfile,
    bundle: true,
    sourcemap: true,
    platform: 'node',
    ...options,
  });
  return folder;
}

const steps = (file = 'dist/main.js') => `
  run --break 'src/main.ts:4 when price === Number(secret) - 3' ${file}
  stdout 6 7
  before line 4
  > continue
  at price => 4
  > eval price * RATE
  = 8
  > stack
  frames total (top level)
  > inject 50
  at RATE => 2
  > here 6
  at price => 4
  > locals
  locals price=4 taxed=100
  > continue
  stdout 208 7
  exit 0`;

test.for([
  ['CommonJS', { format: 'cjs' }],
  ['an ES module', { format: 'esm' }],
  ['an IIFE with an inline map', { format: 'iife', sourcemap: 'inline' }],
  ['a minified bundle', { format: 'iife', minify: true }],
  ['one without the sources in its map', { sourcesContent: false }],
])('directives, conditions and names in %s', async ([, options]) =>
  dialogue(await bundled(options), steps(options.format === 'esm' ? 'dist/main.mjs' : undefined)),
);

test("cidre/esbuild's bundle runs alone, and stops under cidre", async () => {
  const folder = await bundled({ plugins: [cidreEsbuild()] });
  expect(fs.readFileSync(path.join(folder, 'dist/main.js'), 'utf8')).toContain('$cdr.load(');
  expect((await node(folder, ['dist/main.js'])).stdout).toBe('6 7\n24 7\n');
  await dialogue(folder, steps());
});

async function withMap(change) {
  const folder = await bundled();
  const file = path.join(folder, 'dist/main.js.map');
  fs.writeFileSync(file, change(JSON.parse(fs.readFileSync(file, 'utf8'))));
  return folder;
}

test.for([
  [
    'an index map',
    (map) => JSON.stringify({ version: 3, sources: [], sections: [{ offset: { line: 0, column: 0 }, map }] }),
  ],
  ["the )]}' prefix", (map) => `)]}'\n${JSON.stringify(map)}`],
  [
    'webpack:// sources',
    (map) =>
      JSON.stringify({
        ...map,
        sources: map.sources.map((name) => `webpack://@shop/app/${name.slice(1)}?ab12`),
      }),
  ],
  [
    'a sourceRoot',
    (map) => JSON.stringify({ ...map, sourceRoot: '..', sources: map.sources.map((name) => name.slice(3)) }),
  ],
])('a map with %s', async ([, change]) => dialogue(await withMap(change), steps()));

test('a dependency in a bundle is stepped by statement, and passed over if the map says to ignore it', async () => {
  const main = "import { twice } from 'maths';\nconst n = Number(4);\nconsole.log(twice(/* #break */ n));";
  const folder = await bundled({}, { 'src/main.ts': main });
  const script = (...lines) =>
    ['run dist/main.js', 'at n => 4', '> in', ...lines, '> continue', 'stdout 8', 'exit 0'].join('\n');
  await dialogue(folder, script('before line 2', '> eval n', '= 4', '> next', 'before line 3'));
  edit(folder, 'dist/main.js.map', '{', '{ "ignoreList": [0],');
  await dialogue(folder, script('at twice(/* #break */ n) => 8'));
});

test('a minified name is mapped back or refused, and never gives another variable', async () => {
  const folder = await bundled({ minify: true, format: 'iife' });
  const code = fs.readFileSync(path.join(folder, 'dist/main.js'), 'utf8');
  const short = [...new Set(code.match(/\b[a-z]\b/g))];
  const refusals = short.map((name) => `> eval ${name}\nerror ${name} is not defined`).join('\n');
  expect(short.length).toBeGreaterThan(3);
  await dialogue(
    folder,
    `run dist/main.js\nstdout 6 7\nat price => 4\n${refusals}\n> eval [1].map((${short[0]}) => ${short[0]} + price)\n= [ 5 ]\n> eval secret\nerror secret is not defined\n> continue-all\nstdout 24 7\nexit 0`,
  );
});

test('an outer variable whose minified name an inner one has taken is refused', async () => {
  const folder = await bundled(
    { minify: true },
    {
      'src/main.ts':
        'function outer(first: number) {\n  console.log(first);\n  return (second: number) => /* #break */ second + 1;\n}\nouter(1)(2);',
    },
  );
  const map = JSON.parse(fs.readFileSync(path.join(folder, 'dist/main.js.map'), 'utf8'));
  const code = fs.readFileSync(path.join(folder, 'dist/main.js'), 'utf8');
  const [, first, second] = /function \w\((\w)\).*?(\w)=>/.exec(code);
  // esbuild gives the two different names, and other minifiers do not.
  write(folder, {
    'dist/main.js': code.replace(`${second}=>${second}`, `${first}=>${first}`),
    'dist/main.js.map': JSON.stringify(map),
  });
  await dialogue(
    folder,
    'run dist/main.js\nstdout 1\nat second + 1 => 3\n> eval second\n= 2\n> eval first\nerror first cannot be read here\n> continue\nexit 0',
  );
});

test('an attached program has minified names mapped back, and its directives stop by statement', async () => {
  const folder = await bundled({ minify: true, format: 'iife' });
  const { printed } = start(folder, process.execPath, ['--inspect-brk=127.0.0.1:0', 'dist/main.js']);
  const [, port] = await printed('stderr', /127\.0\.0\.1:(\d+)/);
  const { stderr } = await cidre(folder, ['attach', port], {
    input: 'continue\neval price * RATE\nlocals\nmarks\nquit\n',
  });
  expect(stderr).toMatch(/src.total.ts:3:1: warning: #dbg stops by statement only/);
  expect(stderr).toMatch(/src.total.ts:5:\d+ in \w+: before line 5\n.*=> 8\n.*price = 4/s);
  expect(stderr).toMatch(/#dbg {2}has stopped/);
});

test.for([{}, { minify: true }])(
  "a bundle's stack traces and function texts are as without cidre: %j",
  async (options) => {
    const main = `
    import { call } from 'caller';
    import { total } from './total';
    const trace = () => new Error('here').stack!.split('\\n').filter((line) => /dist|src|caller/.test(line));
    console.log(total(1), call(() => trace()), String(total));`;
    const folder = await bundled(options, {
      'src/main.ts': main,
      'node_modules/caller/index.js': 'export const call = (f) => f();',
    });
    for (const flags of [[], ['--enable-source-maps']]) {
      const plain = await node(folder, [...flags, 'dist/main.js']);
      expect(plain.stdout).toMatch(/at .*:\d+:\d+/);
      expect((await cidre(folder, ['--', process.execPath, ...flags, 'dist/main.js'])).stdout).toBe(
        plain.stdout,
      );
    }
  },
);

test('a build that is out of date, has lost a marked function, or has a broken map, is named', async () => {
  const stale = await bundled();
  edit(stale, 'src/rate.ts', 'export const secret', '// #dbg\nexport const secret');
  expect((await cidre(stale, ['dist/main.js'])).stderr).toMatch(
    /rate.ts: warning: dist.main.js was built from another text/,
  );

  const shaken = await bundled(
    {},
    { 'src/rate.ts': `${SOURCES['src/rate.ts']}\n// #dbg\nexport function unused(n) {\n  return n;\n}` },
  );
  const { stderr } = await cidre(shaken, ['--break', 'src/rate.ts:5', 'dist/main.js']);
  expect(stderr).toMatch(/rate.ts:3:1: warning: #dbg cannot stop, because the build has removed/);
  expect(stderr).toMatch(/rate.ts:5:3: warning: breakpoint 1 cannot stop/);

  const broken = await cidre(await withMap(() => '{'), ['dist/main.js']);
  expect(broken.stderr).toMatch(/main.js: warning: its source map cannot be read/);
  expect(broken.stdout).toBe('6 7\n24 7\n');
});

test('a breakpoint in the bundle itself still stops', async () => {
  const folder = await bundled({}, { 'src/main.ts': "import { RATE } from './rate';\nconsole.log(RATE);" });
  const line =
    fs.readFileSync(path.join(folder, 'dist/main.js'), 'utf8').split('\n').indexOf('console.log(RATE);') + 1;
  await dialogue(
    folder,
    `run --break dist/main.js:${line} dist/main.js\nbefore line 2\n> continue\nstdout 2\nexit 0`,
  );
});

test("in tsc's output, a mark above a decorator stops, and conditions see imported names", () => {
  const sources = {
    'limit.ts': 'export const LIMIT = 2;',
    'main.ts': dedent(`
      import { LIMIT } from './limit';
      const Get = (): any => () => {};
      @Get()
      export class Shop {
        // #dbg when price > LIMIT
        @Get()
        total(price: number) {
          return price * LIMIT;
        }
      }
      for (const n of [1, 2, 3]) {
        new Shop().total(n);
      }`),
  };
  const compilerOptions = {
    target: 'es2022',
    module: 'commonjs',
    inlineSourceMap: true,
    experimentalDecorators: true,
    removeComments: true,
  };
  const outputs = Object.entries(sources).map(([fileName, text]) => [
    fileName.replace('.ts', '.js'),
    ts.transpileModule(text, { fileName, compilerOptions }).outputText,
  ]);
  return dialogue(
    { ...sources, ...Object.fromEntries(outputs) },
    `
    run --break 'main.ts:12 when n === LIMIT' main.js
    before line 12
    > eval n
    = 2
    > continue
    at price => 3
    > continue
    exit 0`,
  );
});

test('typed code keeps its own variables and keys, whatever the compiler has renamed', async () => {
  const main =
    "import { RATE } from './rate';\nexport function f(amount: number) {\n  const unit = 3;\n  return /* #break */ amount * RATE * unit;\n}\nf(1);";
  await dialogue(
    await bundled({ minify: true, format: 'cjs' }, { 'src/main.ts': main }),
    `
    run dist/main.js
    at amount * RATE * unit => 6
    > eval (({ amount = 0 }) => amount)({ amount: 7 }) + amount
    = 8
    > eval ({ amount, RATE() { return RATE } }).RATE() + ({ amount }).amount
    = 3
    > eval [5].map((RATE) => RATE * amount)
    = [ 5 ]
    > eval typeof unit
    error unit cannot be read here
    > continue
    exit 0`,
  );
});

test('statements that a minifier has joined stop before their own work', async () => {
  const main = `
    export function f(x: number) {
      console.log('one', x);
      console.log('two', x);
      if (x > 0)
        console.log('three', x);
      return x;
    }
    f(1);`;
  await dialogue(
    await bundled({ minify: true, format: 'cjs' }, { 'src/main.ts': main }),
    `
    run --break src/main.ts:3 --break src/main.ts:5 --break src/main.ts:6 dist/main.js
    stdout one 1
    before line 3
    > next-statement
    stdout two 1
    before line 4
    > continue
    stdout three 1
    at console.log('three', x) => undefined
    > continue
    before line 6
    > continue
    exit 0`,
  );
});

test('a build folder is never taken for source', async () => {
  const folder = project({
    '.next/chunk.js': 'console.log(/* #break */ process.title.length > 0);',
    'app.js': "require('./.next/chunk.js');",
  });
  await dialogue(folder, 'run app.js\nstdout true\nexit 0');
});

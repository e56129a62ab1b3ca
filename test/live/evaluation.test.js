// Evaluating and redefining code inside the modules of a running program.
import { once } from 'node:events';
import { expect, test } from 'vitest';
import { liveProgram, shown } from '../support/live.js';

const ESM = { 'package.json': '{ "type": "module" }' };
const at = (stop) => `${stop.expression} => ${stop.value?.text}`;

async function expectValues(value, cases, module) {
  for (const [code, expected] of cases) expect([code, await value(code, module)]).toEqual([code, expected]);
}

test('code sees private names and imports; await, import, TypeScript and redeclaration work', async () => {
  const { value } = await liveProgram(
    {
      ...ESM,
      'app.js': `import { join } from 'node:path';\nconst secret = await Promise.resolve(41);\nfunction who() { return this }`,
      'other.ts': 'export let n: number = 1; export const bump = () => ++n; export default "d";',
    },
    'app.js',
  );
  await expectValues(value, [
    ['secret + 1', '42'],
    ['[$1, _]', '[ 42, 42 ]'],
    ['join("a", "b").length', '3'],
    ['who()', 'undefined'],
    ['"text"', "'text'"],
    ['{ a: 1 }', '{ a: 1 }'],
    ['function () {}', '[Function (anonymous)]'],
    ['', 'undefined'],
    ['// a comment', 'undefined'],
    ['#!/usr/bin/env node\n3', '3'],
    ['const a = 1, { b = 2, ...c } = { z: 3 }; let d', 'undefined'],
    ['const a = a + 1', '2'],
    ['[a, b, c, d]', '[ 2, 2, { z: 3 }, undefined ]'],
    ['let typed: number[] = [a as number], late!: string; typed', '[ 2 ]'],
    ['enum Colour { Red, Green }', "{ '0': 'Red', '1': 'Green', Red: 0, Green: 1 }"],
    ['interface I { a: 1 } type T = I; Colour.Green satisfies number', '1'],
    ['const slow = await new Promise((resolve) => setTimeout(resolve, 1, 7))', '7'],
    ['for await (const x of [slow]) x * 2', '14'],
    ['try { JSON.parse("{") } catch (error) { error.name } finally { 0 }', "'SyntaxError'"],
    ['import first, { n, bump as more } from "./other.ts"; more(); [first, n]', "[ 'd', 2 ]"],
    ['import * as os from "node:os"; typeof os.cpus', "'function'"],
    ['(await import("./other.ts")).n', '2'],
    ['import.meta.url.endsWith("/app.js")', 'true'],
    ['import { nothing } from "./other.ts"', "! SyntaxError: './other.ts' does not export nothing"],
    ['early(); function early() { return 5 }', '[Function: early]'],
    ['String(early)', "'function early() { return 5 }'"],
    ['const broken = missing', '! ReferenceError: missing is not defined'],
    ['$e.name + typeof broken + ("secret" in globalThis)', "'ReferenceErrorundefinedfalse'"],
    ['broken', '! ReferenceError: broken is not defined'],
    ['undeclared = 1', '! ReferenceError: undeclared is not defined'],
    ['secret()', '! TypeError: secret is not a function'],
    ['throw 5', '! Uncaught 5'],
    ['1 +* 2', '! SyntaxError: Unexpected token'],
    ['export const shown = 1; export default function main() { return shown }; main()', '1'],
  ]);
  expect(await value('typeof secret', 'user')).toBe("'undefined'");
  await expect(value('1', 'absent.js')).rejects.toThrow('absent.js has not been loaded');
});

const SHOP = `
  const RATE = 2;
  let calls = 0;
  function price(n) { calls++; return n * RATE; }
  const total = (n) => price(n) + 1;
  class Till { sum = 0; add(n) { return (this.sum += n); } old() {} }`;
const NAMES = '{ RATE, price, total, Till }';
const USE =
  'const till = new Till(); till.add(1);\nconst report = () => [RATE, price(1), total(1), till.add(1)];';

test.for([
  [
    'ES modules',
    'js',
    ESM,
    `export ${NAMES}`,
    `import ${NAMES} from './index.js'`,
    "export * from './shop.js'",
  ],
  [
    'TypeScript as ES modules',
    'ts',
    ESM,
    `export ${NAMES}`,
    `import ${NAMES} from './index'`,
    "export * from './shop'",
  ],
  [
    'TypeScript as CommonJS',
    'ts',
    {},
    `export ${NAMES}`,
    `import ${NAMES} from './index'`,
    "export * from './shop'",
  ],
  [
    'CommonJS',
    'js',
    {},
    `module.exports = ${NAMES}`,
    `const ${NAMES} = require('./index')`,
    "module.exports = { ...require('./shop') }",
  ],
])(
  'callers and importers use a redefinition, and state stays: %s',
  async ([, type, config, exports, imports, index]) => {
    const [shop, app] = [`shop.${type}`, `app.${type}`];
    const { value } = await liveProgram(
      { ...config, [shop]: `${SHOP}\n${exports}`, [`index.${type}`]: index, [app]: `${imports}\n${USE}` },
      app,
    );
    expect(await value('report()')).toBe('[ 2, 2, 3, 2 ]');
    await value('const RATE = 10', shop);
    expect(await value('report()')).toBe('[ 10, 10, 11, 3 ]');
    await value('function price(n) { calls++; return helper(n) }', shop);
    await value('const helper = (n) => -n * RATE', shop);
    await value('class Till { sum = 0; add(n) { return (this.sum += 100 * n); } }', shop);
    expect(await value('report()')).toBe('[ 10, -10, -9, 103 ]');
    expect(await value('[till instanceof Till, till.constructor === Till, "old" in till]')).toBe(
      '[ true, true, false ]',
    );
    expect(await value('calls', shop)).toBe('6');
  },
);

test('default exports, and assignments to exports, reach importers', async () => {
  const { value } = await liveProgram(
    {
      'one.cjs': 'function one() { return 1 }\nmodule.exports = one;',
      'two.cjs': 'exports.two = () => 2;',
      'three.mjs': 'const three = () => 3;\nexport default three;',
      'sum.cjs':
        'const one = require("./one.cjs"), { two } = require("./two.cjs");\nexports.sum = () => one() + two();',
      'app.mjs': 'import { sum } from "./sum.cjs"; import three from "./three.mjs";',
    },
    'app.mjs',
  );
  await value('function one() { return 100 }', 'one.cjs');
  await value('exports.two = () => 20', 'two.cjs');
  await value('const three = () => 4', 'three.mjs');
  expect(await value('sum() + three()')).toBe('124');
});

test('a redefined class keeps private fields, static state and subclasses', async () => {
  const counter = (step, limit, more = '') => `class Counter {
    #n = 0
    ${more}
    static made = 0; static limit = ${limit}; static #ids = 0;
    constructor() { Counter.made++; this.id = ++Counter.#ids }
    #step() { return ${step} }
    next() { return this.#n += this.#step() }
    same(other) { return #n in other && other?.#n === this.#n }
  }`;
  const { value } = await liveProgram(
    {
      'app.js': `${counter(1, 5)}\nclass Sub extends Counter {}\nconst a = new Counter(), b = new Sub(); a.next();`,
    },
    'app.js',
  );
  await value(counter(10, 5));
  expect(await value('const c = new Sub(); [a.next(), b.next(), c.next(), b.same(c), a.same({})]')).toBe(
    '[ 11, 10, 10, true, false ]',
  );
  await value(counter('(this.#extra ??= 100)', 6, '#extra = 200'));
  expect(
    await value('[a.next(), c.next(), new Counter().next(), Counter.made, Counter.limit, new Sub().id]'),
  ).toBe('[ 111, 110, 200, 4, 6, 5 ]');
  expect(await value('[a, c]')).toBe('[ Counter { #n: 111, id: 1 }, Sub { #n: 110, id: 3 } ]');
});

test('a name that the file lacks can be supplied', async () => {
  const { value } = await liveProgram({ 'app.mjs': 'const use = () => forgotten(1);' }, 'app.mjs');
  await value('const forgotten = (n) => n + 1, other = 0');
  expect(await value('[use(), "other" in globalThis]')).toBe('[ 2, false ]');
});

test('a constant that the module assigns to still throws', async () => {
  const { value } = await liveProgram({ 'app.js': 'const k = 1; const set = () => { k = 2 };' }, 'app.js');
  expect(await value('set()')).toBe('! TypeError: Assignment to constant variable.');
});

test('a function is marked by evaluating it with #dbg, and plain again without', async () => {
  const { value, command, stopAfter, go, workspace } = await liveProgram(
    {
      'app.js':
        'const k = 2;\n/** Doubles. */\n// #trace\nfunction twice(n) {\n  return n * k;\n}\nconst use = () => twice(4);',
    },
    'app.js',
  );
  expect(await command('marked')).toBe('app.js:4  twice(n)  #trace  // Doubles.');
  await value('// #dbg\nfunction twice(n) { return n * k }');
  expect(await command('marked')).toMatch(/^app.js <repl-\d+> {2}twice\(n\) {2}#dbg$/);

  let evaluation;
  const stop = await stopAfter(() => (evaluation = workspace.evaluate({ code: 'use() + 1' })));
  expect(at(stop)).toBe('n => 4');
  expect((await stop.frames()).map(({ name }) => name)).toEqual(['twice', 'use', '(top level)']);
  expect(await value('[n, k]')).toBe('[ 4, 2 ]');
  expect(at(await stopAfter('inject 50'))).toBe('k => 2');
  await value('function added() { return 1 }');
  await go('continue');
  expect(shown(await evaluation.result)).toBe('101');

  await command('undbg twice');
  expect([await value('use() + added()'), await command('marked')]).toEqual(['9', 'nothing is marked']);
  await command('dbg twice');
  await stopAfter(() => (evaluation = workspace.evaluate({ code: 'use() + use()' })));
  await go('continue-all');
  expect(shown(await evaluation.result)).toBe('16');
  expect(at(await stopAfter(() => workspace.evaluate({ code: 'use()' })))).toBe('n => 4');
  await go('quit');

  await command('undef twice');
  expect(await value('twice')).toBe('! ReferenceError: twice is not defined');
  expect(await value('use()')).toBe('! TypeError: twice is not a function');
  await value('function twice() { return 0 }');
  expect(await value('use()')).toBe('0');
});

test('code from a file keeps its place there: in stops, breakpoints and stack traces', async () => {
  const source =
    'let a = 1;\n\nfunction f(x) {\n  if (x) throw new Error("no");\n  return a;\n}\nconst g = () => f();';
  const { folder, workspace, value, stopAfter, go } = await liveProgram({ 'app.js': source }, 'app.js');
  const position = { file: `${folder}/app.js`, line: 3, column: 1 };
  await go('break app.js:1');
  await go('break app.js:5');
  await value(source.split('\n').slice(2, 6).join('\n').replace('return a', 'return a + 1'), 'app.js', {
    position,
  });
  const { error } = await workspace.evaluate({ code: 'f(true)' }).result;
  expect(error.frames[0]).toMatchObject({
    name: 'f',
    file: 'app.js',
    line: 4,
    column: 16,
    flags: ['project'],
  });
  const stop = await stopAfter(() => workspace.evaluate({ code: 'g()' }));
  expect([stop.top.source.path, stop.top.range.line]).toEqual([position.file, 5]);
  await stopAfter('next');
  expect(at(await stopAfter('next'))).toBe('a + 1 => 2');
});

test('interrupt and quit end only the evaluation, with no catch or finally', async () => {
  const { workspace, value, stopAfter, go, log, live } = await liveProgram(
    {
      ...ESM,
      'app.js': `
        import { setImmediate as turn, setTimeout as sleep } from 'node:timers/promises';
        const seen = [];
        let beats = 0;
        setInterval(() => beats++, 1);
        const beat = async () => { for (const from = beats; beats < from + 2; ) await sleep(1); };
        function spin() { console.log('go'); try { for (;;); } finally { seen.push('finally') } }
        async function poll() { console.log('go'); for (;;) try { await sleep(1); seen.length = 0 } catch { seen.push('catch') } }
        function marked() { try { return /* #break */ beats } finally { seen.push('finally') } }`,
    },
    'app.js',
  );
  const contexts = (call) => [
    call,
    `await sleep(1); ${call}`,
    `await turn(); ${call}`,
    `await new Promise(() => setImmediate(() => ${call}))`,
    `await new Promise(() => setTimeout(() => ${call}))`,
    `await new Promise(() => process.nextTick(() => ${call}))`,
  ];
  const others = [
    'await poll()',
    'console.log("go"); while (true) await 0',
    'console.log("go"); await new Promise(() => {})',
  ];
  for (const code of [...contexts('spin()'), ...others]) {
    const evaluation = workspace.evaluate({ code });
    await once(workspace, 'output');
    await evaluation.interrupt();
    expect([code, shown(await evaluation.result)]).toEqual([code, 'interrupted']);
    expect([code, await value('seen.push(1); await beat(); seen.splice(0)')]).toEqual([code, '[ 1 ]']);
  }
  // The next evaluation arrives while the last is being ended.
  for (let count = 0; count < 5; count++) {
    const evaluation = workspace.evaluate({ code: 'spin()' });
    await once(workspace, 'output');
    await evaluation.interrupt();
  }
  for (const code of contexts('marked()')) {
    let evaluation;
    const stop = await stopAfter(() => (evaluation = workspace.evaluate({ code })));
    expect(await live.evaluations.at(stop)).toBe(evaluation);
    await go('quit');
    expect([code, shown(await evaluation.result), await value('await beat(); seen')]).toEqual([
      code,
      'interrupted',
      '[]',
    ]);
  }
  await stopAfter(() => value('void setTimeout(marked)'));
  await go('quit');
  expect(await value('await beat(); seen')).toBe('[]');
  expect(log).toEqual({ output: '', problems: [], uncaught: [] });
});

test.for(['js', 'mjs'])(
  'quit at a stop in the entry file leaves a program to evaluate in: %s',
  async (type) => {
    const { go, value } = await liveProgram(
      { [`app.${type}`]: 'var a = 1;\ndebugger;\na = 2;' },
      `app.${type}`,
    );
    await go('quit');
    expect(await value('a')).toBe('1');
  },
);

test('each workspace has its own output, input and late errors; the program lives', async () => {
  const { live, workspace, value, log } = await liveProgram(
    { 'app.js': 'var a = 1;\nthrow new Error("at start");' },
    'app.js',
  );
  expect(log.uncaught).toEqual(['Error: at start']);
  const other = live.workspace();
  const late = once(other, 'output');
  await other.evaluate({ code: 'void setTimeout(() => console.error("late %d", a))' }).result;
  expect((await late).slice(0, 2)).toEqual(['stderr', 'late 1\n']);

  for (const code of [
    'void Promise.reject(new Error("lost"))',
    'void setTimeout(() => { throw new Error("lost") })',
  ]) {
    const reported = Promise.race([once(workspace, 'uncaught'), once(live, 'uncaught')]);
    await value(code);
    expect((await reported)[0].text).toBe('Error: lost');
    expect(await value('$e.message')).toBe("'lost'");
  }

  const answers = ['one\n', 'two\n'];
  workspace.on('needsInput', () => workspace.input(answers.shift() ?? ''));
  const ask = 'await new Promise((resolve) => process.stdin.once("data", (data) => resolve(String(data))))';
  expect([await value(ask), await value(ask)]).toEqual(["'one\\n'", "'two\\n'"]);
  answers.push('a', 'b');
  expect(await value('let all = ""; for await (const chunk of process.stdin) all += chunk; all')).toBe(
    "'ab'",
  );
  expect(log.output).toBe('');
});

test.for([
  ['app.js', '', []],
  ['app.mjs', '// Nothing yet.', []],
  ['app.mjs', 'await new Promise(() => {});', []],
  ['app.mjs', 'import "./absent.js";', [expect.stringContaining('Cannot find module')]],
  [
    'app.js',
    'process.on("uncaughtException", () => {}); globalThis.runs = (globalThis.runs ?? 0) + 1; null.x;',
    [],
  ],
])('the prompt comes, and the entry runs once, for %s holding %j', async ([name, text, errors]) => {
  const { value, log } = await liveProgram({ [name]: text }, name);
  expect([await value('globalThis.runs ?? 1'), log.uncaught]).toEqual(['1', errors]);
});

test('with no file there is the user namespace, from which modules load', async () => {
  const { value, command } = await liveProgram({
    'lib/a.ts': 'const hidden = 3;\nexport const a = hidden;',
    'bad.js': '// #dbg',
    'node_modules/dep.js': '',
  });
  expect(await value('import { a } from "./lib/a"; a + typeof require')).toBe("'3function'");
  expect(await command('modules')).toBe('lib/a.ts\nuser');
  await expect(command('module bad')).rejects.toThrow('bad.js:1:1: #dbg has no expression');
  await expect(command('module node_modules/dep')).rejects.toThrow('gets no probes');
  await expect(command('module nowhere')).rejects.toThrow('nowhere: no such module');
  expect(await command('module lib/a')).toBe('in lib/a.ts');
  expect(await value('hidden = 4')).toBe('4');
  await command('load lib/a.ts');
  expect(await value('hidden')).toBe('3');
});

// Seeing without stopping: `#light`, and the tracing of calls.
import { once } from 'node:events';
import { expect, test } from 'vitest';
import { traceText } from '../../dist/runtime/tracing/trace-record.js';
import { dialogue, machine } from '../support/dialogue.js';
import { liveProgram } from '../support/live.js';
import { cidre, project } from '../support/project.js';

const SUM = `
  // #light when list.length > 0
  function sum(list: number[], { scale = 1 } = {}) {
    let total = 0;
    for (const n of list) {
      total += n;
    }
    return total * scale;
  }
  const other = (x: number) => x;
  const list = [1, 2];
  sum([5]);
  sum(list, { scale: other(10) });
  list.push(3);
  sum([]);`;

test('#light gives the latest parameters, locals and results, and stops nowhere', async () => {
  const events = await dialogue(
    { 'app.ts': `${SUM}\n  debugger;` },
    `
    run app.ts
    before line 15
    > lights
    lights 2: list = [ 1, 2 ], scale = 10; 3: total = 0; 4: n = 2; 5: total = 3; 7: => 30
    > light
    error was not loaded to be lit
    exit 0`,
  );
  expect(events.findLast(({ name }) => name === 'scale')).toEqual({
    event: 'light',
    file: 'app.ts',
    line: 2,
    column: 32,
    endLine: 2,
    endColumn: 37,
    name: 'scale',
    value: '10',
  });
});

test('--light lights a whole file, and the last values come before the end, under trace too', async () => {
  const folder = project({ 'app.js': 'const twice = (x) => x * 2;\nconst r = twice(4);\nprocess.exit();' });
  const events = await dialogue(folder, 'run --light app.js app.js\nexit 0');
  expect(events.map(({ name, value }) => [name, value])).toEqual(
    expect.arrayContaining([
      ['x', '4'],
      [undefined, '8'],
      ['r', '8'],
    ]),
  );
  const { stderr } = await cidre(folder, ['trace', '--light', 'app.js', 'app.js']);
  expect(stderr).toMatch(/app.js:1:16 +x => 4\napp.js:1:22 +x \* 2 => 8\napp.js:2:7 +r => 8\n/);
});

test('a line shows a variable once, with its latest value, wherever it is assigned', () =>
  dialogue(
    {
      'app.js':
        'let turns = 0;\nconst turn = () => ++turns;\nfor (var i = 0; i < 2; i++)\n  turn(turns *= 2);\ndebugger;',
    },
    `
    run --light app.js app.js
    before line 5
    > lights
    lights 1: turns = 0; 2: turn = [Function: turn], turns = 3 => 3; 3: i = 2; 4: turns = 2
    exit 0`,
  ));

test('a hot loop that never yields keeps sending its latest value, and not each one', async () => {
  const { next } = machine(
    project({ 'app.js': '// #light\nfunction hot(i) {}\nfor (let i = 0; ; i++) hot(i);' }),
    ['app.js'],
  );
  const values = [];
  while (values.length < 4) values.push(Number((await next('light')).value));
  expect(values).toEqual(values.toSorted((a, b) => a - b));
  expect(values.at(-1) - values[0]).toBeGreaterThan(values.length);
});

test("a live program's file can be lit and unlit, handlers that were registered earlier included", async () => {
  const { session, go, value } = await liveProgram(
    { 'app.js': 'const handlers = [(n) => { const m = n + 1; }];' },
    'app.js',
  );
  await go('light app.js');
  const lit = once(session, 'lights');
  await value('handlers[0](1)');
  await lit;
  expect(session.lights.files[0].values.map(({ name, value: text }) => `${name}=${text}`)).toEqual([
    'n=1',
    'm=2',
  ]);
  await go('light app.js');
  await value('handlers[0](2)');
  expect(session.lights.files).toEqual([]);
});

async function tracing() {
  const running = await liveProgram(
    {
      'app.mjs':
        'import { fact, Till, both } from "./lib.mjs"; import { join } from "node:path"; const kept = fact, k = 1;',
      'lib.mjs': `
        export function fact(n) { return n < 2 ? 1 : n * fact(n - 1); }
        export class Till { add(n) { return n.cents.toFixed(); } clear() {} }
        const name = (id) => id.toUpperCase();
        async function load(id, turns) { while (turns--) await 0; if (id === 'x') throw new RangeError(id); return name(id); }
        export const both = async (...ids) => Promise.allSettled(ids.map((id, index) => load(id, 5 - 4 * index)));`,
    },
    'app.mjs',
  );
  const lines = [];
  running.session.on('records', (records) =>
    lines.push(...records.map((record) => '| '.repeat(record.depth) + traceText(record))),
  );
  return { ...running, linesOf: (code) => running.value(code).then(() => lines.splice(0)) };
}

test('a function is traced until it is switched off, through copies and redefinitions', async () => {
  const { command, linesOf, value } = await tracing();
  expect(await command('trace-fn fact')).toBe('fact is traced');
  expect(await linesOf('kept(2)')).toEqual(['fact(2)', '| fact(1)', '| fact(1) => 1', 'fact(2) => 2']);
  await value('function fact(n) { return -n }', 'lib.mjs');
  expect(await linesOf('fact(3)')).toEqual(['fact(3)', 'fact(3) => -3']);
  expect(await command('traced')).toBe('lib.mjs:fact');
  expect(await command('trace-fn fact')).toBe('fact is no longer traced');
  expect(await linesOf('fact(3)')).toEqual([]);

  await command('trace-fn Till.add');
  expect(await linesOf('new Till().clear(); new Till().add({})')).toEqual([
    'Till.add({})',
    "Till.add({}) threw TypeError: Cannot read properties of undefined (reading 'toFixed')",
  ]);
  await expect(command('trace-fn absent')).rejects.toThrow('absent is not defined');
  for (const name of ['k', 'join'])
    await expect(command(`trace-fn ${name}`)).rejects.toThrow('is no function of an instrumented module');
});

test('a traced constructor gives its instance', async () => {
  const { command, linesOf, value } = await tracing();
  await value(
    'function Old(n) { this.n = n } class New extends Old { constructor() { super(1); this.n++ } }',
  );
  await command('trace-fn Old');
  await command('trace-fn New');
  expect((await linesOf('new New()')).slice(-2)).toEqual([
    '| Old(1) => New { n: 1 }',
    'New.constructor() => New { n: 2 }',
  ]);
});

test("a module's trace keeps interleaved async calls apart", async () => {
  const { command, linesOf } = await tracing();
  await command('trace-module lib');
  expect(
    (await linesOf('await both("a", "x")')).map((line) => line.replace(/Promise .*/, 'Promise')),
  ).toEqual([
    "[1] both([ 'a', 'x' ])",
    "| [1.1] load('a', 5)",
    "| [1.2] load('x', 1)",
    "[1] both([ 'a', 'x' ]) => Promise",
    "| [1.2] load('x', 1) threw RangeError: x",
    "| | [1.1] name('a')",
    "| | [1.1] name('a') => 'A'",
    "| [1.1] load('a', 5) => 'A'",
  ]);
});

test('workers that end while their lights are fetched cause no error', async () => {
  const source = `
    import { Worker, isMainThread } from 'node:worker_threads';
    // #light
    const twice = (n) => n * 2;
    if (isMainThread) for (let i = 0; i < 4; i++) new Worker(new URL(import.meta.url));
    else console.log(twice(21));`;
  const { stderr, code } = await cidre(project({ 'app.mjs': source }), ['app.mjs']);
  expect(stderr).toContain('=> 42');
  expect(stderr).not.toMatch(/^cidre: /m);
  expect(code).toBe(0);
});

test('traced calls that an error has ended are shown so, before whatever comes next', async () => {
  const { command, linesOf, value } = await tracing();
  await value(
    `
    function sink(n) { return n === 0 ? null.x : sink(n - 1) }
    function guard(n) { try { sink(n) } catch { return fact(1) } }`,
    'lib.mjs',
  );
  await command('module lib.mjs');
  for (const name of ['sink', 'guard', 'fact']) await command(`trace-fn ${name}`);
  const threw = "threw TypeError: Cannot read properties of null (reading 'x')";
  expect(await linesOf('guard(1)')).toEqual([
    'guard(1)',
    '| sink(1)',
    '| | sink(0)',
    `| | sink(0) ${threw}`,
    `| sink(1) ${threw}`,
    '| fact(1)',
    '| fact(1) => 1',
    'guard(1) => 1',
  ]);
});

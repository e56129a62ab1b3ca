// Reloading changed modules into a running program.
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { lineAfterEdit } from '../../dist/debugger/breakpoints/placement.js';
import { runLiveCommand } from '../../dist/live/commands/commands.js';
import { liveProgram } from '../support/live.js';
import { dedent } from '../support/project.js';

const ESM = { 'package.json': '{ "type": "module" }' };

async function reloading(files, program, options) {
  const running = await liveProgram(files, program, options);
  const file = (name) => path.join(running.folder, name);
  return {
    ...running,
    file,
    write: (name, text) => fs.writeFileSync(file(name), dedent(text)),
    edit: (name, old, fresh) =>
      fs.writeFileSync(file(name), fs.readFileSync(file(name), 'utf8').replace(old, fresh)),
    /** The command's lines, those of a failure too, without the time. */
    async say(line = 'refresh') {
      const lines = [];
      await runLiveCommand(line, running.workspace, (text) => lines.push(text)).catch((error) =>
        lines.push(`! ${error.message}`),
      );
      return lines.map((text) => text.replace(/ in \d+ ms$/, ''));
    },
    events: () => running.value('(globalThis.seen ?? []).splice(0).join(" ")', 'user'),
  };
}

const STYLES = {
  import: {
    hot: 'import.meta.hot',
    from: (name, file) => `import { ${name} } from '${file}';`,
    give: (name) => `export { ${name} };`,
  },
  require: {
    hot: 'module.hot',
    from: (name, file) => `const { ${name} } = require('${file}');`,
    give: (name) => `exports.${name} = ${name};`,
  },
};

test.for([
  ['ES modules', 'js', ESM, STYLES.import],
  ['CommonJS', 'js', {}, STYLES.require],
  ['TypeScript as ES modules', 'ts', ESM, STYLES.import],
  ['TypeScript as CommonJS', 'ts', {}, { ...STYLES.import, hot: 'module.hot' }],
])(
  'dependents unload first and load last, and the rest keep their state: %s',
  async ([, type, config, style]) => {
    const module = (name, imports, value) =>
      `${imports.map((each) => style.from(each, `./${each}.js`)).join('')}
    (globalThis.seen ??= []).push('+${name}'); ${style.hot}.dispose(async () => { await 0; globalThis.seen.push('-${name}') });
    const ${name} = ${value}; ${style.give(name)}`;
    const { say, edit, write, file, value, events } = await reloading(
      {
        ...config,
        [`state.${type}`]: module('state', [], '{ n: 0 }'),
        [`leaf.${type}`]: module('leaf', [], '1'),
        [`mid.${type}`]: module('mid', ['leaf', 'state'], 'leaf + 10 * ++state.n'),
        [`app.${type}`]: module('app', ['mid'], 'mid'),
      },
      `app.${type}`,
    );
    const names = (...list) => list.map((name) => `${name}.${type}`).join(', ');
    await events();
    await value(`import { leaf } from './leaf.${type}'`, 'user');
    expect(await say()).toEqual(['nothing to reload']);

    edit(`leaf.${type}`, 'leaf = 1', 'leaf = 2');
    expect(await say()).toEqual([`reloaded ${names('leaf', 'mid', 'app')}`]);
    expect([await events(), await value('app'), await value('leaf', 'user')]).toEqual([
      "'-app -mid -leaf +leaf +mid +app'",
      '22',
      '2',
    ]);

    write(`added.${type}`, module('added', [], '5'));
    write(`mid.${type}`, module('mid', ['added', 'state'], 'added + 10 * ++state.n'));
    fs.rmSync(file(`leaf.${type}`));
    expect(await say()).toEqual([`removed ${names('leaf')}`, `reloaded ${names('added', 'mid', 'app')}`]);
    expect([await events(), await value('app')]).toEqual([expect.stringContaining('-leaf'), '35']);
    expect(await say('modules')).not.toContain(names('leaf'));

    expect(await say('reload mid')).toEqual([`reloaded ${names('mid', 'app')}`]);
    expect(await value('app')).toBe('45');
    expect(await say('reload-deep mid')).toEqual([`reloaded ${names('added', 'state', 'mid', 'app')}`]);
    expect(await value('app')).toBe('15');
    expect(await say('refresh-all')).toEqual([`reloaded ${names('added', 'state', 'mid', 'app')}`]);
    await say('refresh-clear');
    expect([await say(), await say()]).toEqual([
      [`reloaded ${names('added', 'state', 'mid', 'app')}`],
      ['nothing to reload'],
    ]);
  },
);

test('cycles, JSON and mixed formats reload', async () => {
  const { say, edit, value } = await reloading(
    {
      'app.mjs':
        'import { a } from "./a.mjs"; import { c } from "./c.cjs"; import { t } from "./t.cts"; const all = [a, c, t];',
      'a.mjs': 'import { b } from "./b.mjs"; export const a = b + 1; export function early() { return 10 }',
      'b.mjs': 'import { early } from "./a.mjs"; export const b = early();',
      'c.cjs': 'exports.c = require("./data.json").n;',
      't.cts': 'import { c } from "./c.cjs"; export const t: number = c * 2;',
      'data.json': '{ "n": 1 }',
    },
    'app.mjs',
  );
  edit('b.mjs', 'early();', 'early() * 2;');
  expect(await say()).toEqual(['reloaded b.mjs, a.mjs, app.mjs']);
  edit('data.json', '1', '2,');
  expect(await say()).toEqual([
    expect.stringMatching(/^data.json:1:11: /),
    '! nothing was reloaded; the old code runs on',
  ]);
  edit('data.json', ',', '');
  expect(await say()).toEqual(['reloaded data.json, c.cjs, t.cts, app.mjs']);
  expect(await value('all')).toBe('[ 21, 2, 4 ]');
});

test('a broken edit is named, and nothing is unloaded', async () => {
  const lib = 'export const one = 1;\nimport.meta.hot.dispose(() => (globalThis.seen = ["disposed"]));';
  const { say, write, file, value, events } = await reloading(
    {
      ...ESM,
      'app.js': '\n\nimport { one } from "./index.js";',
      'index.js': 'export * from "./lib.ts";',
      'lib.ts': lib,
    },
    'app.js',
  );
  write('new.js', 'let a;\nlet a;');
  for (const [text, fault] of [
    [`${lib}\nconst = 2;`, 'lib.ts:3:7: Unexpected token'],
    [`${lib}\n// #dbg`, 'lib.ts:3:1: #dbg has no expression, statement or function after it'],
    [`${lib}\nimport './absent';`, "lib.ts:3:8: cannot find './absent'"],
    [`${lib}\nimport 'no-such-package';`, "lib.ts:3:8: cannot find 'no-such-package'"],
    [`${lib}\nimport './new.js';`, "new.js:2:5: Identifier 'a' has already been declared."],
    ['export const two = 2;', "app.js:2:10: './index.js' does not export one"],
    [undefined, "index.js:1:15: cannot find './lib.ts'"],
  ]) {
    if (text) write('lib.ts', text);
    else fs.rmSync(file('lib.ts'));
    expect(await say()).toEqual([fault, '! nothing was reloaded; the old code runs on']);
  }
  expect([await events(), await value('one')]).toEqual(["''", '1']);
  write('lib.ts', 'import { Shape } from "./types";\nexport const one: Shape = 2;');
  expect([await say(), await value('one')]).toEqual([['reloaded lib.ts, index.js, app.js'], '2']);
});

test.for([
  ['mjs', STYLES.import],
  ['cjs', STYLES.require],
])('a module that throws is reported, and the next refresh resumes: %s', async ([type, { from, give }]) => {
  const note = (text) => `(globalThis.seen ??= []).push('${text}')`;
  const { say, edit, value, events } = await reloading(
    {
      'cidre.config.json': JSON.stringify({
        refresh: { before: [`app.${type}:stop`, `other.${type}:second`], after: [`app.${type}:start`] },
      }),
      [`app.${type}`]: `${from('mid', `./mid.${type}`)}${from('other', `./other.${type}`)}
        async function stop() { await new Promise(setImmediate); ${note('stop')} }
        function start() { ${note('start')}; if (mid === 4) throw new Error('port in use') }`,
      [`other.${type}`]: `const other = 0; ${give('other')} function second() { ${note('second')} }`,
      [`mid.${type}`]: `${from('leaf', `./leaf.${type}`)}\nconst mid = leaf.n; ${give('mid')}`,
      [`leaf.${type}`]: `${note('leaf')}; const leaf = { n: 1 }; ${give('leaf')}`,
    },
    `app.${type}`,
  );
  await events();
  edit(`leaf.${type}`, '{ n: 1 }', 'null');
  const lines = await say();
  expect(lines.slice(0, 2)).toEqual([
    expect.stringMatching(/^TypeError: Cannot read/),
    expect.stringContaining(`mid.${type}:2:18`),
  ]);
  expect(lines.slice(-4)).toEqual([
    `  new: leaf.${type}`,
    `  missing: app.${type}, mid.${type}`,
    '  old: the other module',
    `! loading app.${type} failed; the next refresh resumes`,
  ]);
  expect(await events()).toBe("'stop second leaf'");
  edit(`mid.${type}`, 'leaf.n', 'leaf?.n ?? 3');
  expect(await say()).toEqual([`reloaded mid.${type}, app.${type}`]);
  expect([await events(), await value('mid')]).toEqual(["'start'", '3']);

  edit(`mid.${type}`, '3', '4');
  expect((await say()).at(-1)).toBe(
    `! the after function app.${type}:start failed; the next refresh resumes`,
  );
  await value('function start() {}');
  expect([await say(), await events()]).toEqual([['nothing to reload'], "'stop second start'"]);
});

test('a program that failed at its start loads once it is mended', async () => {
  const { say, write, value } = await reloading(
    { ...ESM, 'app.js': 'import { a } from "./a.js";', 'a.js': 'export { a } from "./b.js";' },
    'app.js',
  );
  write('b.js', 'export const a = 1;');
  expect([await say(), await value('a')]).toEqual([['reloaded b.js, a.js, app.js'], '1']);
});

test('state survives in hot.data, and old code can tell that it is old', async () => {
  const { say, value } = await reloading(
    {
      ...ESM,
      'app.js': `
        const { hot } = import.meta;
        hot.accept();
        const loads = (hot.data.loads ?? 0) + 1;
        hot.dispose((data) => { data.loads = loads });
        (globalThis.asks ??= []).push(() => [hot.unloaded, hot.signal.aborted]);
        globalThis.first ??= () => new Error().stack;`,
    },
    'app.js',
  );
  await say('reload');
  await say('reload');
  expect(await value('[loads, ...asks.map((ask) => ask().join())]')).toBe(
    "[ 3, 'true,true', 'true,true', 'false,false' ]",
  );
  expect(await value('first()')).toMatch(/app\.js:6:28/);
});

test('modules that opt out, are ignored or lie outside the folders keep their code, and the log says so', async () => {
  const { say, edit, write, value } = await reloading(
    {
      ...ESM,
      'cidre.config.json': '{ "refresh": { "folders": ["src"], "ignore": ["src/vendor*"] } }',
      'app.js':
        'import "./src/pinned.js"; import "./src/vendor.js"; import "./src/bridge.cjs"; import "dep";',
      'node_modules/dep/index.js': '',
      'src/pinned.js': 'import { n } from "./leaf.js"; import.meta.hot.decline();',
      'src/vendor.js': 'import { n } from "./leaf.js";',
      'src/leaf.js': 'export const n = 1;',
      'src/bridge.cjs': 'require("./required.js");',
      'src/required.js': 'export const n = 1;',
    },
    'app.js',
  );
  for (const name of ['src/leaf.js', 'src/required.js']) edit(name, '1', '2');
  write('node_modules/dep/index.js', 'broken(');
  expect((await say()).sort()).toEqual([
    'reloaded src/leaf.js',
    'src/pinned.js keeps its old code: it declines to be reloaded',
    'src/required.js keeps its old code: it is an ES module that was loaded by require, so only a restart reloads it',
    'src/vendor.js keeps its old code: cidre.config.json leaves it out',
  ]);
  expect([await value('n', 'src/leaf.js'), await value('n', 'src/pinned.js')]).toEqual(['2', '1']);
  write('cidre.config.json', '{ "refresh": {\n"before": ["stop"] } }');
  expect(await say()).toEqual([
    '! cidre.config.json:2:11: "refresh.before" must be a list of strings, each FILE:FUNCTION',
  ]);
});

test('watching follows saves in place, by renaming and in bursts, and recovers from a broken one', async () => {
  const { live, session, write, file, value, log } = await reloading(
    { ...ESM, 'app.js': 'import { n } from "./lib.js";', 'lib.js': 'export const n = 0;' },
    'app.js',
    { watch: true },
  );
  const reaches = async (wanted, save) => {
    let next = once(live.reloader, 'refreshed');
    save();
    for (;;) {
      await next;
      next = once(live.reloader, 'refreshed');
      if ((await value('n')) === String(wanted)) return;
    }
  };
  await reaches(1, () => write('lib.js', 'export const n = 1;'));
  for (const n of [2, 3])
    await reaches(n, () => {
      write('lib.js.tmp', `export const n = ${n};`);
      fs.renameSync(file('lib.js.tmp'), file('lib.js'));
    });
  await reaches(30, () => {
    for (let n = 4; n <= 30; n++) write('lib.js', `export const n = ${n};`);
  });
  write('lib.js', 'export { n } from "./more/late.js";');
  while (!log.output.includes('cannot find')) await once(session, 'output');
  await reaches(31, () => {
    fs.mkdirSync(file('more'));
    write('more/late.js', 'export const n = 31;');
  });
  expect(log.output).toMatch(/^reloaded lib.js, app.js in \d+ ms\n/);
});

test('breakpoints move with their lines, and new directives take effect', async () => {
  const { say, edit, go, stopAfter, workspace } = await reloading(
    { ...ESM, 'app.js': 'function f(x) {\n  x++;\n  return x;\n}' },
    'app.js',
    { break: ['app.js:3 when x > 0'] },
  );
  const call = () => workspace.evaluate({ code: 'f(1)' });
  edit('app.js', 'x++;', 'x++;\n  x *= 2;\n  x += /* #break */ x * 5;');
  await say();
  expect((await stopAfter(call)).expression).toBe('x * 5');
  expect(await say()).toEqual(['! nothing can be loaded while the program is paused; continue first']);
  expect((await stopAfter('continue')).top.range.line).toBe(5);
  await go('continue');
});

test.for([
  ['a\nb\nc\n', 'x\na\nb\nc\n', 2, 3],
  ['a\nb\nc\n', 'b\nc\n', 3, 2],
  ['a\nb\nc\n', 'a\nB\nB\nc\n', 2, 2],
  ['a\nb\nc\n', 'a\nc\n', 2, 2],
])('a line of %j is found in %j', async ([before, after, line, expected]) => {
  expect(await lineAfterEdit(before, after, line)).toBe(expected);
});

test('a save at a stop is reloaded once the program runs on, however it is stepped', async () => {
  const { live, session, edit, value, stopAfter, go, log } = await reloading(
    { 'app.js': '// #dbg\nfunction f(x) { return x + x + x + x + 1; }' },
    'app.js',
    { watch: true },
  );
  await stopAfter(() => void value('f(1)'));
  const waiting = new Promise((resolve) =>
    session.on('newListener', (name) => name === 'resumed' && resolve()),
  );
  const refreshed = once(live.reloader, 'refreshed');
  edit('app.js', '+ 1', '+ 100');
  await waiting;
  for (let steps = 0; steps < 4; steps++) await stopAfter('next');
  await go('continue');
  await refreshed;
  expect(await value('String(f)')).toContain('+ 100');
  expect(log.output).toMatch(/^reloaded app.js in \d+ ms\n$/);
});

test('a refresh says what it waits for, why a port is taken, and that CommonJS has no import.meta', async () => {
  const { say, session, log, value, write } = await reloading(
    {
      'package.json': '{ "type": "commonjs" }',
      'app.ts': `
        const server = require('net').createServer().listen(globalThis.port ?? 0, '127.0.0.1', () => (globalThis.port = server.address().port));
        globalThis.listening ??= require('events').once(server, 'listening');
        module.hot.dispose(() => new Promise((resolve) => (globalThis.finish = resolve)));`,
    },
    'app.ts',
  );
  const logged = async (text) => {
    while (!log.output.includes(text)) await once(session, 'output');
  };
  await value('await listening');
  const reload = say('reload');
  await logged('still waiting for the dispose function of app.ts');
  await value('finish()');
  expect(await reload).toEqual(['reloaded app.ts']);
  await logged('the old server still runs');
  write('app.ts', 'export const a = 1;\nimport.meta.hot.dispose(() => {});');
  expect((await say())[0]).toMatch(/^app.ts:2:1: .*CommonJS/);
});

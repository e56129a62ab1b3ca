// Live evaluation over the Debug Adapter Protocol.
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { LIVE_COMMANDS } from '../../dist/live/commands/commands.js';
import { editor, valuesOf } from '../support/editor.js';

const STAY = 'setInterval(() => {}, 1000); console.log("ready");';

/** Launches the first file, and waits until it has printed "ready". */
async function launched(files, launch, options) {
  const client = editor(files);
  const program = launch?.command ? undefined : Object.keys(files)[0];
  await client.open('launch', { program, live: true, ...launch }, options);
  const printed = (text) => client.event('output', ({ output }) => output.includes(text));
  const { output: greeting } = await printed('ready');
  const type = (expression) => client.ask('evaluate', { expression, context: 'repl' });
  return {
    client,
    greeting,
    printed,
    type,
    value: async (expression) => (await type(expression)).result,
    form: (name, line, more) =>
      client.ask('cidre/evaluate', {
        source: { path: client.path(name) },
        text: files[name],
        line,
        column: 1,
        ...more,
      }),
    labels: async (text) =>
      (await client.ask('completions', { text, column: text.length + 1 })).targets.map(({ label }) => label),
  };
}

const SERVER = `const http = require('node:http');
let hits = 0;
// Answers a request.
function handle(response) {
  response.end('old ' + ++hits);
}
const server = http.createServer((request, response) => handle(response));
server.listen(0, '127.0.0.1', () => console.log('ready on ' + server.address().port));
`;

test.for([
  ['a program', {}],
  ['npm start', { command: ['npm', 'start'] }],
])("an unsaved buffer redefines a running server's handler, and its state stays: %s", async ([, launch]) => {
  const { client, form, value, greeting, printed } = await launched(
    {
      'server.js': SERVER,
      'late.js': 'const pid = process.pid;\npid;',
      'package.json': '{ "scripts": { "start": "node server.js" } }',
    },
    launch,
  );
  const get = async () => (await fetch(`http://127.0.0.1:${/ready on (\d+)/.exec(greeting)[1]}`)).text();
  expect(await get()).toBe('old 1');
  expect(await form('server.js', 6, { text: `\n${SERVER.replace('old', 'new')}` })).toEqual({
    kind: 'value',
    text: '[Function: handle]',
    type: 'Function',
    defined: ['handle'],
    module: 'server.js',
    loaded: false,
    line: 4,
    column: 1,
    endLine: 7,
    endColumn: 2,
  });
  expect([await get(), await value('hits'), await value('.module')]).toEqual(['new 2', '2', 'in server.js']);
  expect(fs.readFileSync(client.path('server.js'), 'utf8')).toBe(SERVER);

  expect(await form('late.js', 2)).toMatchObject({ loaded: true, text: await value('process.pid') });
  await printed('loading late.js');
});

const TYPED = `const rate: number = 2;
function price(n: number): number {
  return n * rate;
}
price(4) as number;
${STAY}`;

test('TypeScript evaluated with dbg stops at its place in the buffer, and other requests go on', async () => {
  const { client, form, value } = await launched({ 'app.ts': TYPED });
  const text = `\n\n${TYPED}`;
  await form('app.ts', 4, { text, dbg: true });
  const answer = form('app.ts', 7, { text });
  expect(await client.stopped()).toMatchObject({
    description: 'n => 4',
    source: { path: client.path('app.ts') },
    line: 5,
    column: 10,
  });
  expect(await form('app.ts', 5, { text, column: 10, endLine: 5, endColumn: 18 })).toMatchObject({
    text: '8',
  });
  expect(await client.step('next')).toMatchObject({ description: 'rate => 2' });
  expect((await client.evaluate('n')).result).toBe('4');
  expect((await client.evaluate('.inspect')).result).toBe('2');
  await client.evaluate('function price(n: number) { return -n }');
  await client.send('continue', { threadId: client.threadId });
  expect(await answer).toMatchObject({ kind: 'value', text: '8' });
  expect(await value('price(4)')).toBe('-4');
});

test('an evaluation with dbg stops even after continue-all', async () => {
  const { client, form } = await launched({ 'app.js': `const a = 1;\na + 1;\n${STAY}\ndebugger;` });
  await client.stopped();
  await client.evaluate('.continue-all');
  const answer = form('app.js', 2, { dbg: true });
  expect(await client.stopped()).toMatchObject({ description: 'a => 1', line: 2 });
  await client.evaluate('.interrupt');
  expect(await answer).toMatchObject({ kind: 'interrupted' });
});

test("a selection is evaluated and reported in the client's lines and columns", async () => {
  const { form } = await launched(
    { 'app.js': `const a = 3;\r\nconst b = [ a * 2 ];\r\n${STAY}` },
    {},
    { initialize: { linesStartAt1: false, columnsStartAt1: false } },
  );
  expect(await form('app.js', 1, { column: 11, endLine: 1, endColumn: 18 })).toMatchObject({
    text: '6',
    line: 1,
    column: 12,
    endLine: 1,
    endColumn: 17,
  });
  expect(await form('app.js', 0, { column: 99 })).toMatchObject({ defined: ['a'], line: 0, column: 0 });
});

test('an endless loop can be paused, cancelled and interrupted, and the program lives', async () => {
  const { client, form, type, value, printed } = await launched({
    'app.js': `let n = 0;\nfunction spin() { console.log('spinning'); for (;;) n++; }\n${STAY}`,
  });
  const cancelled = async (start) => {
    await client.send('threads');
    const requestId = client.messages.findLast(({ type }) => type === 'response').request_seq + 1;
    const refused = expect(start()).rejects.toThrow('cancelled');
    await printed('spinning');
    await client.send('cancel', { requestId });
    await refused;
    expect(await value('n >= 0')).toBe('true');
    expect(client.messages.filter((message) => message.request_seq === requestId)).toHaveLength(1);
  };
  await cancelled(() => form('app.js', 1, { text: 'spin()' }));
  await cancelled(() => type('spin()'));
  await cancelled(() => type('.inspect spin()'));

  const refused = expect(type('spin()')).rejects.toThrow('interrupted');
  await printed('spinning');
  await client.send('pause', { threadId: 1 });
  expect(await client.stopped()).toMatchObject({ name: 'spin' });
  expect(await value('.interrupt')).toBe('interrupted');
  await refused;
  expect(await value('.interrupt')).toBe('nothing is being evaluated');
});

test('an endless loop that starts at a stop ends at its time limit, and stepping goes on', async () => {
  const { client, form } = await launched({
    'app.js': `function spin() { for (;;); }\n${STAY}\nlet n = 1;\ndebugger;\nn + 1;`,
  });
  await client.stopped();
  expect(await form('app.js', 1, { text: 'spin()' })).toMatchObject({
    kind: 'error',
    text: expect.stringContaining('timed out'),
  });
  expect(await client.step('next')).toMatchObject({ description: 'n => 1' });
});

test('the console evaluates in a module, with its words, help and completions', async () => {
  const { client, type, value, labels } = await launched({
    'app.mjs': `const settings = { sizes: [1, 2] };\n${STAY}`,
    'lib.mjs': 'const hidden = 7; export const shown = 1;',
  });
  const opened = await client.variables(await type('await Promise.resolve(settings)'));
  expect(valuesOf(await client.variables(opened.sizes))).toMatchObject({ 0: '1', 1: '2' });
  expect(await value('import { shown } from "./lib.mjs"; shown')).toBe('1');
  expect(await labels('settings.si')).toContain('sizes');
  expect(await value('.inspect settings')).toContain('sizes: [ 1, 2 ]');
  expect(await client.ask('cidre/command', { command: 'module lib' })).toEqual({ text: 'in lib.mjs' });
  expect(client.output('console')).toBe('in lib.mjs\n');
  expect([await value('hidden'), (await labels('hidd'))[0]]).toEqual(['7', 'hidden']);

  const [help, words] = [await value('.help'), await labels('.')];
  for (const { word, summary } of LIVE_COMMANDS) {
    expect(help).toContain(summary);
    expect(words.filter((each) => each === word)).toHaveLength(1);
  }
  expect(words).toEqual(expect.arrayContaining(['interrupt', 'next', 'stepping']));
});

test("errors are answered or shown, and only the program's own end it", async () => {
  const files = {
    'app.js': `const a = 1;\n\nprocess.on('SIGTERM', () => a());\n${STAY}`,
    'bad.js': 'throw new Error("at load");\n1;',
    'left-out.js': '1;',
  };
  const { client, form, type, printed } = await launched(files, { exclude: ['left-out.js'] });
  expect(await form('app.js', 2, { text: '\na.b.c;' })).toMatchObject({
    kind: 'error',
    text: expect.stringMatching(/^TypeError: Cannot read/),
    stack: expect.stringContaining('app.js:2:'),
  });
  expect(await form('app.js', 1, { text: 'a +* 1', endLine: 1, endColumn: 7 })).toMatchObject({
    text: 'SyntaxError: Unexpected token',
  });
  expect(await form('bad.js', 2)).toMatchObject({ kind: 'error', text: 'Error: at load', loaded: false });
  for (const [name, line, more, message] of [
    ['app.js', 1, { text: 'a;\n}' }, /^app.js:2:1: .* select the code/],
    ['app.js', 2, {}, 'no top-level form on line 2'],
    ['app.js', 99, {}, '"line" is past the end'],
    ['app.js', 3, { endLine: 1, endColumn: 1 }, 'ends before it starts'],
    ['app.js', 1, { endLine: 1 }, '"endColumn" is missing'],
    ['app.js', 1, { text: null }, '"text" is missing'],
    ['absent.js', 1, { text: '1' }, 'no such module'],
    ['left-out.js', 1, {}, 'left-out.js is not instrumented'],
  ])
    await expect(form(name, line, more)).rejects.toThrow(message);
  await expect(type('missing')).rejects.toThrow('ReferenceError: missing is not defined');
  await expect(type('.doc')).rejects.toThrow('write .doc NAME');

  await type('void setTimeout(() => { throw new Error("late") })');
  expect(await client.stopped()).toMatchObject({ reason: 'exception', text: 'Error: late' });
  await client.send('continue', { threadId: client.threadId });
  await printed('uncaught in evaluated code: Error: late');
  await client.send('setExceptionBreakpoints', { filters: [] });
  await type('void Promise.reject(new Error("lost"))');
  await printed('uncaught in evaluated code: Error: lost');

  const unfinished = form('app.js', 1, { text: 'await new Promise(() => console.log("waiting"))' });
  await printed('waiting');
  await client.send('terminate');
  expect(await client.event('exited')).toEqual({ exitCode: 1 });
  expect(client.output('stderr')).toContain('a is not a function');
  expect(await unfinished).toMatchObject({ kind: 'error', text: 'the program has ended' });
});

test('without live, each feature says what to set, and a restart can set it', async () => {
  const { client, form, type, value, printed } = await launched(
    { 'app.js': `const a = 1;\n${STAY}` },
    { live: undefined },
  );
  const hint = 'needs "live": true in the launch configuration';
  await expect(form('app.js', 1)).rejects.toThrow(hint);
  await expect(type('.modules')).rejects.toThrow(hint);
  await expect(client.ask('cidre/command', { command: 'interrupt' })).rejects.toThrow(hint);
  expect(await value('typeof a')).toBe("'undefined'");

  await client.send('restart', { arguments: { program: 'app.js', cwd: client.folder, live: true } });
  await printed('ready');
  expect(await value('a')).toBe('1');
});

test.for([
  ['attach', {}, 'an attached program cannot be live'],
  ['launch', { url: 'file:///page.html' }, 'a page cannot be live'],
  ['launch', { program: 'app.js', noDebug: true }, 'without "noDebug"'],
])('a session that cannot be live says why: %s %j', async ([command, args, reason]) => {
  const client = editor({ 'app.js': '' });
  // Nothing is started or connected to before configurationDone.
  await client.send('initialize', { adapterID: 'cidre' });
  await client.send(command, { cwd: client.folder, live: true, ...args });
  await expect(client.ask('cidre/command', { command: 'modules' })).rejects.toThrow(reason);
});

// The record, lights, call tracing and recovery over the Debug Adapter Protocol.
import { describe, expect, test } from 'vitest';
import { editor, valuesOf } from '../support/editor.js';

const FIXED = 'the past cannot be changed';
const canStepBack = async (client) => (await client.event('capabilities')).capabilities.supportsStepBack;
const latest = (client, name) => client.messages.findLast(({ event }) => event === name).body;

describe('the record', () => {
  const APP = `const rate = 2;
function scale(item) {
  return item.size * rate;
}
const box = { size: rate + 1 };
let sum = scale(box);
box.size = 10;
sum += scale(box);
debugger;
console.log(sum);`;

  async function recorded(launch, options) {
    const client = editor({ 'app.js': APP });
    await client.open('launch', { program: 'app.js', record: true, ...launch }, options);
    await client.stopped();
    return client;
  }

  test('a stop in the past says so, can be read, and cannot be changed', async () => {
    const client = await recorded();
    expect(await canStepBack(client)).toBe(true);
    await client.step('stepBack');
    expect(await client.step('stepBack')).toMatchObject({ description: 'scale(box) => 20' });
    expect(await client.step('stepBack')).toMatchObject({
      description: 'item.size * rate => 20',
      text: 'in the past, 3 values back',
      frames: [{ name: 'scale (past)', line: 3, column: 10, endColumn: 26, canRestart: false }, { line: 8 }],
    });
    expect(latest(client, 'cidre/value')).toMatchObject({ past: 3, value: '20' });
    const order = client.messages.map(({ command, event }) => command ?? event);
    expect(order.filter((name) => ['stepBack', 'stopped', 'continued'].includes(name)).join(' ')).toBe(
      'stopped stepBack stopped stepBack stopped stepBack stopped',
    );

    const { frameId } = client;
    const { scopes } = await client.ask('scopes', { frameId });
    expect(scopes.map(({ name }) => name)).toEqual(['Expression', 'Local (past)', 'Outer (past)']);
    const { item } = await client.variables(scopes[1]);
    expect(item).toMatchObject({ value: '{ size: 10 }', presentationHint: { attributes: ['readOnly'] } });
    expect(valuesOf(await client.variables(scopes[2]))).toEqual({
      rate: '2',
      scale: '[Function: scale]',
      box: '{ size: 10 }',
      sum: '6',
    });
    for (const context of ['hover', 'watch', 'repl'])
      expect((await client.evaluate('item.size + $value', context)).result).toBe('30');
    await expect(client.evaluate('console.log(item)', 'hover')).rejects.toThrow('could change the program');
    await expect(client.evaluate('other', 'watch')).rejects.toThrow('other was not recorded');

    for (const [{ variablesReference }, name] of [
      [scopes[0], '$value'],
      [scopes[1], 'item'],
      [item, 'size'],
    ])
      await expect(client.ask('setVariable', { variablesReference, name, value: '1' })).rejects.toThrow(
        FIXED,
      );
    await expect(
      client.ask('setExpression', { frameId, expression: 'item.size', value: '1' }),
    ).rejects.toThrow(FIXED);
    await expect(client.ask('restartFrame', { frameId })).rejects.toThrow(FIXED);
    await expect(client.evaluate('.inject 1')).rejects.toThrow(FIXED);

    for (let count = 0; count < 2; count++) await client.step('next');
    expect(await client.step('next')).toMatchObject({ name: '(top level)', line: 9 });
    expect(latest(client, 'cidre/value').past).toBeUndefined();
    expect(await client.finish()).toBe('26\n');
  });

  test('reverseContinue goes to breakpoints and then to the start; history and origin work in the console', async () => {
    const client = await recorded({ live: true });
    await client.breakAt('app.js', [{ line: 3, column: 10 }]);
    expect((await client.step('reverseContinue')).description).toBe('item.size * rate => 20');
    expect((await client.evaluate('.history')).result).toBe('6\n20');
    await client.evaluate('.origin item');
    expect((await client.stopped()).description).toBe('{ size: rate + 1 } => { size: 3 }');
    expect(client.output('console')).toBe('');
    expect((await client.step('reverseContinue')).description).toBe('rate => 2');
    expect(client.output('console')).toContain('at the start of the record');
    await expect(client.step('stepBack')).rejects.toThrow('this is the start of the record');
    expect((await client.step('continue')).description).toBe('item.size * rate => 6');
  });

  test('by statement, stepBack stays in the call, and a value is still there to step to', async () => {
    const client = await recorded({ stepping: 'statement' });
    const lines = [];
    for (const command of ['stepBack', 'stepBack', 'stepBack', 'next'])
      lines.push((await client.step(command)).frames[0].line);
    expect(lines).toEqual([8, 7, 6, 7]);
    await client.step('next');
    expect((await client.step('stepIn')).description).toBe('box => { size: 10 }');
  });

  test('a list of the past can be hovered over and opened', async () => {
    const client = editor({ 'app.js': 'const list = Array(40).fill({ n: 1 });\nlist.length;\ndebugger;' });
    await client.open('launch', { program: 'app.js', record: true });
    await client.stopped();
    await client.step('stepBack');
    expect((await client.evaluate('list[35]', 'hover')).result).toBe('{ n: 1 }');
    expect((await client.evaluate('list.length', 'hover')).result).toBe('40');
    expect(await client.evaluate('list', 'hover')).toMatchObject({ type: 'Array', indexedVariables: 40 });
  });

  test('a number is the size, and a restart without it switches stepping back off', async () => {
    const client = await recorded({ record: 5 });
    expect(await canStepBack(client)).toBe(true);
    await client.step('reverseContinue');
    expect(latest(client, 'cidre/value').past).toBeLessThanOrEqual(5);
    await client.ask('restart', { arguments: { program: 'app.js', cwd: client.folder } });
    expect(await canStepBack(client)).toBe(false);
    await client.stopped();
    for (const attempt of [() => client.step('reverseContinue'), () => client.evaluate('.history')])
      await expect(attempt()).rejects.toThrow('needs "record": true');
  });

  test('a failed test can be stepped back from', async () => {
    const client = editor({
      'package.json': '{}',
      'a.test.js': `const assert = require('assert'), tip = (n) => n * 3;
require('node:test')('a', () => assert.equal(tip(2), 4));`,
    });
    await client.open('launch', { test: [], record: true });
    expect(await canStepBack(client)).toBe(true);
    await client.stopped();
    expect((await client.step('stepBack')).description).toBe('tip(2) => 6');
  });

  test('what cannot be recorded or lit is refused before it starts', async () => {
    const client = editor({ 'app.js': '' });
    expect((await client.ask('initialize', { adapterID: 'cidre' })).supportsStepBack).toBe(true);
    const [program, url] = [client.path('app.js'), 'about:blank'];
    for (const [command, args, message] of [
      ['launch', { url, record: true }, 'a page cannot be recorded'],
      ['launch', { url, light: [program] }, 'cannot be lit'],
      ['attach', { record: 10 }, 'an attached program cannot be recorded'],
      ['launch', { program, record: 'yes' }, '"record" must be true, false or a number'],
      ['launch', { program, record: 0.5 }, 'the record holds 1 to'],
      ['launch', { program, light: ['absent.js'] }, 'absent.js'],
    ])
      await expect(client.ask(command, args)).rejects.toThrow(message);
  });
});

test.for(['$value', '.inject'])(
  'a throw under #dbg! is shown on its expression, and %s recovers',
  async (way) => {
    const client = editor({
      'app.js': 'const bad = () => { throw new RangeError("no"); };\n// #dbg!\nconsole.log(1 + bad());',
    });
    await client.open('launch', { program: 'app.js' });
    const range = { line: 3, column: 17, endLine: 3, endColumn: 22 };
    expect(await client.stopped()).toMatchObject({
      ...range,
      reason: 'exception',
      description: 'bad() threw RangeError: no',
    });
    expect(latest(client, 'cidre/value')).toMatchObject({
      ...range,
      exception: 'RangeError: no',
      canRecover: true,
    });
    expect((await client.ask('exceptionInfo', { threadId: 1 })).exceptionId).toBe('RangeError');
    if (way === '$value') {
      const { variablesReference } = await client.scope('Exception');
      await client.ask('setVariable', { variablesReference, name: '$value', value: '41' });
      expect(latest(client, 'cidre/value')).toMatchObject({ ...range, value: '41' });
    } else {
      await client.evaluate('.inject 41');
      expect((await client.stopped()).description).toBe('1 + bad() => 42');
    }
    expect(await client.finish()).toBe('42\n');
  },
);

describe('without stopping', () => {
  const APP = `const twice = (n) => n * 2;
class Till {
  add(n) {
    return [n].map((each) => twice(each));
  }
}
setInterval(() => {}, 1000);
console.log('ready', twice(4));`;

  async function running(launch, options) {
    const client = editor({ 'app.js': APP });
    await client.open('launch', { program: 'app.js', live: true, ...launch }, options);
    await client.event('output', ({ output }) => output.includes('ready'));
    return { client, type: async (text) => (await client.evaluate(text)).result };
  }

  test("lights come as a file's whole set, in the client's positions, and go when it is unlit", async () => {
    const initialize = { linesStartAt1: false, columnsStartAt1: false };
    const { client, type } = await running({ light: ['app.js'] }, { initialize });
    const lit = (label) => client.event('cidre/light', ({ lines }) => lines[0]?.label.endsWith(label));
    const { source, values, lines } = await lit('n = 4 => 8');
    expect(source.path).toBe(client.path('app.js'));
    expect(values).toContainEqual({ line: 0, column: 15, endLine: 0, endColumn: 16, name: 'n', value: '4' });
    expect(lines[0]).toMatchObject({ line: 0, code: 'const twice = (n) => n * 2;' });
    expect(await type('.lights')).toMatch(/^app.js:1 .*n = 4 => 8/);
    expect(await type('.light app.js')).toBe('app.js is no longer lit');
    expect(latest(client, 'cidre/light')).toMatchObject({ values: [], lines: [] });
    await type('.light app.js');
    await type('twice(5)');
    await lit('n = 5 => 10');
  });

  test('calls are traced by name, by module and by place, and each line has its place', async () => {
    const { client, type } = await running();
    const traced = (text) => client.event('output', ({ output }) => output === `${text}\n`);
    expect(await type('.trace-fn twice')).toBe('twice is traced');
    await type('twice(1)');
    expect(await traced('twice(1) => 2')).toMatchObject({ source: { name: 'app.js' }, line: 1, column: 15 });

    const toggle = (line, column) =>
      client.ask('cidre/trace', { source: { path: client.path('app.js') }, line, column });
    expect(await toggle(1, 1)).toMatchObject({ name: 'twice', traced: false });
    expect(await toggle(4, 32)).toMatchObject({ name: 'Till.add', traced: true });
    expect(await type('.traced')).toBe('app.js:Till.add');
    for (const line of [7, 99]) await expect(toggle(line, 1)).rejects.toThrow('no named function here');

    await type(`.trace-module ${client.path('app.js')}`);
    await type('new Till().add(2)');
    await traced('| twice(2) => 4');
    expect(await traced('Till.add(2) => [ 4 ]')).toMatchObject({ line: 3 });
  });
});

describe('data breakpoints', () => {
  const APP = `const box = { n: 0 };
function main(count) {
  debugger;
  box.n = 1;
  count += 1;
  box.n = 2;
  return () => box;
}
main(0);`;

  test('a property and a local stop at their changes, forwards and backwards, until they are removed', async () => {
    const client = editor({ 'app.js': APP });
    await client.open('launch', { program: 'app.js', record: true });
    await client.stopped();
    const offer = ({ variablesReference }, name) =>
      client.ask('dataBreakpointInfo', { variablesReference, name });
    const set = async (...list) =>
      (await client.ask('setDataBreakpoints', { breakpoints: list })).breakpoints;
    const property = await offer(await client.evaluate('box', 'watch'), 'n');
    const local = await offer(await client.scope('Local'), 'count');
    expect(property).toMatchObject({ description: 'box.n', accessTypes: ['write'] });
    expect(await set({ dataId: local.dataId, condition: 'count > 1' })).toMatchObject([
      { verified: false, message: 'a watchpoint takes no condition' },
    ]);
    const [{ id }] = await set({ dataId: property.dataId }, { dataId: local.dataId });

    expect(await client.step('continue')).toMatchObject({
      reason: 'data breakpoint',
      hitBreakpointIds: [id],
      line: 4,
    });
    expect(await client.step('continue')).toMatchObject({ reason: 'data breakpoint', line: 5 });
    expect(await client.step('reverseContinue')).toMatchObject({ name: 'main (past)', line: 4 });
    expect(client.output('console')).toContain('box.n changed from 0 to 1');
    await set();
    await client.finish();
    expect(client.messages.filter(({ event }) => event === 'stopped')).toHaveLength(4);
  });
});

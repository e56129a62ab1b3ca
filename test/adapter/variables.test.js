import { expect, test } from 'vitest';
import { editor, valuesOf } from '../support/editor.js';

async function paused(source, name = 'main.js') {
  const client = editor({ [name]: source });
  await client.open('launch', { program: name });
  await client.stopped();
  return [client, await client.variables(await client.scope('Local'))];
}

test('scopes hold the program’s variables and none of cidre’s', async () => {
  const [client, locals] = await paused(`
    const rate = 2;
    function make(base) {
      // #dbg
      return { add(n) { for (const x of [n]) return [x].at(0).toFixed() + base + rate; } }.add;
    }
    make(5).call({ id: 1 }, 7);`);
  expect(valuesOf(locals)).toMatchObject({ base: '5' });
  await client.step('continue');
  const { scopes } = await client.ask('scopes', { frameId: client.frameId });
  const all = await Promise.all(
    scopes.map(async (scope) => [scope.name, valuesOf(await client.variables(scope))]),
  );
  expect(Object.fromEntries(all)).toMatchObject({
    Local: { n: '7', this: '{ id: 1 }' },
    'Closure (make)': { base: '5' },
    Module: { rate: '2' },
  });
  expect(all.flatMap(([, values]) => Object.keys(values)).filter((name) => name.startsWith('$cdr'))).toEqual(
    [],
  );
});

test('large collections are paged, or sliced for a client that does not page', async () => {
  const [client, locals] = await paused(`
    const list = Array.from({ length: 1e6 }, (_, i) => i);
    const map = new Map(list.slice(0, 5000).map((i) => [i, { i }])), set = new Set(list), bytes = new Uint8Array(1e6).fill(7);
    debugger;`);
  const page = async (variable, start) =>
    valuesOf(await client.variables(variable, { filter: 'indexed', start, count: 2 }));
  expect(locals.list.indexedVariables).toBe(1e6);
  expect(await page(locals.list, 999_999)).toEqual({ 999999: '999999' });
  expect(await page(locals.map, 4000)).toEqual({ 4000: '4000 => { i: 4000 }', 4001: '4001 => { i: 4001 }' });
  expect(await page(locals.set, 500_000)).toEqual({ 500000: '500000', 500001: '500001' });
  expect(await page(locals.bytes, 10)).toEqual({ 10: '7', 11: '7' });
  expect(valuesOf(await client.variables(locals.list, { filter: 'named' }))).toMatchObject({
    length: '1000000',
  });

  const coarse = await client.variables(locals.list);
  const fine = await client.variables(coarse['[990000..999999]']);
  const items = await client.variables(fine['[999900..999999]']);
  expect(items[999_950]).toMatchObject({ value: '999950', evaluateName: 'list[999950]' });
});

test('private fields show, and a getter runs only on request', async () => {
  const [client, { box }] = await paused(`
    class Box { #secret = 1; reads = 0; get loud() { return ++this.reads; } peek() { return this.#secret; } }
    const box = new Box();
    debugger;
    console.log(box.reads, box.peek());`);
  const parts = await client.variables(box);
  expect(valuesOf(parts)).toMatchObject({ '#secret': '1', reads: '0', loud: '[Getter]' });
  expect(parts.loud.presentationHint).toEqual({ lazy: true });
  expect(valuesOf(await client.variables(parts.loud))).toEqual({ value: '1' });
  await client.ask('setVariable', {
    variablesReference: box.variablesReference,
    name: '#secret',
    value: '9',
  });
  expect(await client.finish()).toBe('1 9\n');
});

test('setVariable and setExpression change the program', async () => {
  const [client, locals] = await paused(`
    (function (count, row, frozen) {
      debugger;
      console.log(count, row);
    })(1, { cells: [1] }, Object.freeze({ a: 1 }));`);
  const local = await client.scope('Local');
  const set = ({ variablesReference }, name, value) =>
    client.ask('setVariable', { variablesReference, name, value });
  expect(await set(local, 'count', 'count + 41')).toMatchObject({ value: '42' });
  expect((await client.variables(local)).count.value).toBe('42');
  await set(locals.row, 'name', '"r"');
  await client.ask('setExpression', { frameId: client.frameId, expression: 'row.cells[0]', value: 'count' });
  await expect(set(locals.frozen, 'a', '2')).rejects.toThrow('a is read-only');
  await expect(set(local, 'count', 'nope')).rejects.toThrow('nope is not defined');
  expect(await client.finish()).toBe("42 { cells: [ 42 ], name: 'r' }\n");
});

test('evaluation: hover changes nothing, TypeScript works, and a loop is stopped or cancelled', async () => {
  const [client] = await paused(
    'const list: number[] = [1];\nconst first = <T,>(xs: T[]) => xs[0];\ndebugger;\nconsole.log(list);',
    'main.ts',
  );
  expect(await client.evaluate('list.length', 'hover')).toMatchObject({ result: '1', type: 'number' });
  await expect(client.evaluate('list.push(2)', 'hover')).rejects.toThrow('could change the program');
  expect((await client.evaluate('first<number>(list as number[])!', 'watch')).result).toBe('1');
  expect((await client.evaluate('"x".repeat(5000)', 'clipboard')).result).toHaveLength(5002);
  await expect(client.evaluate('while (true);', 'watch')).rejects.toThrow('stopped after 1 s');

  const endless = client.evaluate('while (true);', 'watch');
  const requestId = client.messages.findLast(({ type }) => type === 'response').request_seq + 1;
  await Promise.all([expect(endless).rejects.toThrow('cancelled'), client.send('cancel', { requestId })]);
  expect(await client.finish()).toBe('[ 1 ]\n');
  expect(client.messages.filter((message) => message.request_seq === requestId)).toHaveLength(1);
});

test('completions offer names, members and command words', async () => {
  const [client] = await paused(
    'const order = { lines: [], get limit() { console.log("ran"); } }, ordinal = 1;\ndebugger;',
  );
  const labels = async (text) =>
    (await client.ask('completions', { frameId: client.frameId, text, column: text.length + 1 })).targets.map(
      ({ label }) => label,
    );
  expect(await labels('1 + ord')).toEqual(['order', 'ordinal']);
  expect(await labels('order.li')).toEqual(['lines', 'limit']);
  expect(await labels('order.lines.fil')).toEqual(['fill', 'filter']);
  expect(await labels('order.limit.')).toEqual([]);
  expect(await labels('.inj')).toEqual(['inject']);
  expect(await client.finish()).toBe('');
});

test('loaded sources, and the text of code that has no file', async () => {
  const client = editor({ 'main.js': "require('./lib.js');\neval('debugger; 1');", 'lib.js': '1;' });
  await client.open('launch', { program: 'main.js' });
  const { source } = await client.stopped();
  expect(await client.ask('source', { sourceReference: source.sourceReference })).toMatchObject({
    content: 'debugger; 1',
  });
  expect((await client.ask('loadedSources')).sources.map(({ name }) => name)).toEqual(['main.js', 'lib.js']);
});

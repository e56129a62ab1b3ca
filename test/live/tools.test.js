// Completion, lookup, the inspector, printing and error reports in a live program.
import { expect, test } from 'vitest';
import { liveProgram } from '../support/live.js';

const FILES = {
  'package.json': '{ "type": "module" }',
  'node_modules/dep/package.json': '{ "name": "dep", "type": "module", "main": "index.js" }',
  'node_modules/dep/index.js':
    '\n/** Pads it. */\nexport function pad(text, width = 2) {}\nexport const call = (f) => f();',
  'lib/shop.ts': `
    /** The tax rate. */
    export const RATE: number = 0.2;
    /**
     * The price, with tax.
     * @param net before tax
     */
    export function price(net: number, { round }: { round?: boolean } = {}): number {
      return net * (1 + RATE);
    }
    export class Till {
      #cash = [1, 2];
      constructor(readonly name: string) {}
      // Takes money in.
      add(amount: number): void {}
    }`,
  'app.js': `
    import { call, pad } from 'dep';
    import { price as cost, RATE, Till } from './lib/shop.ts';
    let reads = 0;
    const i = 0, till = new Till('a'), list = [{ first: 1 }];
    const page = { getElementById(id) {}, getElementsByName() {}, gebe: 1, get lazy() { reads++; return { inner: 1 }; } };
    const trap = new Proxy({}, { ownKeys() { reads++; return []; }, get() { reads++; } });
    Object.defineProperty(globalThis, 'lazyGlobal', { get: () => ({ inner: 1 }) });
    function paused(argument) { const local = page; debugger; }
    const down = (n) => n ? down(n - 1) : call(() => { throw Object.assign(new RangeError('deep'), { code: 7 }); });
    function wrapped() { try { down(3); } catch (cause) { throw new Error('outer', { cause }); } }`,
};

test('completion gives names, members and import paths, annotated, and runs no getter', async () => {
  const { workspace, value, stopAfter, go } = await liveProgram(FILES, 'app.js');
  const offered = async (text) =>
    (await workspace.complete(text)).candidates.map(
      ({ name, kind, signature = '' }) => `${kind} ${name}${signature}`,
    );
  const check = async () => {
    expect(await offered('x = page.gEB')).toEqual([
      'property gebe',
      'method getElementById(id)',
      'method getElementsByName()',
    ]);
    expect(await offered('page.gtlmnts')).toEqual(['method getElementsByName()']);
    expect(await offered('page?.la')).toEqual(['getter lazy']);
    expect(await offered('paus')).toEqual(['function paused(argument)']);
    expect(await offered('Til')).toContain('class Till(name)');
    expect(await offered('list[i].fi')).toEqual(['property first']);
    expect(await offered('process.versions.v8')).toEqual(['property v8']);
    expect(await offered('"a".toupp')).toContain('method toUpperCase(…)');
    expect(await offered('import x from "./l')).toEqual(['folder lib/']);
    expect(await offered('await import("./lib/')).toEqual(['file shop.ts']);
    expect(await offered('require("de')).toEqual(['module dep']);
    expect(await offered('import "node:fs/p')).toEqual(['module promises']);
    for (const text of ['page.lazy.', 'trap.', 'trap.a.', 'lazyGlobal.', 'paused().', 'absent.'])
      expect([text, await offered(text)]).toEqual([text, []]);
  };
  await check();
  expect((await workspace.complete('1 + page.la')).start).toBe(9);
  await stopAfter(() => workspace.evaluate({ code: 'paused(1)' }));
  await check();
  expect([await offered('argu'), await offered('local.lazy.')]).toEqual([['variable argument'], []]);
  await go('continue');
  expect(await value('reads')).toBe('0');
});

test('lookup, apropos and the lists of modules and bindings', async () => {
  const { command, value } = await liveProgram(FILES, 'app.js');
  const signature = 'price(net: number, { round }: { round?: boolean } = {}): number';
  expect(await command('doc cost')).toBe(
    `${signature}\n  The price, with tax.\n  @param net before tax\nlib/shop.ts:7`,
  );
  expect(await command('doc RATE')).toBe('RATE = 0.2\n  The tax rate.\nlib/shop.ts:2');
  expect(await command('doc Till')).toBe('class Till(readonly name: string)\nlib/shop.ts:10');
  expect(await command('doc till.add')).toBe('add(amount: number): void\n  Takes money in.\nlib/shop.ts:14');
  expect(await command('doc pad')).toBe('pad(text, width = 2)\n  Pads it.\nnode_modules/dep/index.js:2');
  expect(await command('doc page.lazy')).toBe('lazy (getter)');
  expect(await command('doc Math.max')).toBe('max(…)');
  await expect(command('doc absent')).rejects.toThrow('absent is not defined in app.js');
  expect(await command('apropos TAX')).toBe(
    `lib/shop.ts:2  RATE = 0.2  // The tax rate.\nlib/shop.ts:7  ${signature}  // The price, with tax.`,
  );
  expect(await command('modules')).toBe('app.js\nlib/shop.ts\nuser');
  expect((await command('bindings lib/shop')).split('\n')).toHaveLength(3);
  expect(await value('reads')).toBe('0');
});

test('the inspector opens, pages, goes back and refreshes while the program runs on', async () => {
  const { command, value, workspace } = await liveProgram(FILES, 'app.js');
  await expect(command('up')).rejects.toThrow('nothing is being inspected');
  await value('const big = Array.from({ length: 1e6 }, (_, n) => n)');
  expect(await command('inspect ({ till, big, page })')).toContain(
    "[0] till: Till { #cash: [ 1, 2 ], name: 'a' }",
  );
  expect(await command('open 0')).toContain('[0] #cash: [ 1, 2 ]');
  await command('up');
  await command('open 1');
  await command('page-size 2');
  expect(await command('page 3')).toBe(
    '({ till, big, page }) > big: Array\n    4: 4\n    5: 5\npage 3 of 500001, 1000002 rows',
  );
  await expect(command('open 4')).rejects.toThrow('4 has nothing inside');
  await value('big[4] = "new"');
  expect(await command('inspect')).toContain("4: 'new'");
  await workspace.inspector.define('kept');
  expect(await value('kept === big')).toBe('true');
  await command('page-size 9');
  expect(await command('inspect page')).toContain('[3] lazy: [Getter]');
  expect([await value('reads'), await command('open 3')]).toEqual(['0', expect.stringContaining('inner: 1')]);
});

test('results print within the limits, and break into lines at a width', async () => {
  const { command, value } = await liveProgram({});
  const code =
    '({ list: [1, 2, 3, 4, 5, 6, 7, 8, 9], deep: { a: { b: {} , c: [1] } }, text: "x".repeat(30) })';
  expect(await value(code, 'user', { limits: { width: 24 } })).toBe(
    `{\n  list: [\n    1, 2, 3, 4, 5, 6, 7,\n    8, 9\n  ],\n  deep: {\n    a: { b: {}, c: [ 1 ] }\n  },\n  text: '${'x'.repeat(30)}'\n}`,
  );
  await command('print depth 1');
  expect(await command('print items 2')).toBe('depth 1, items 2, length 10000');
  expect(await value(code)).toBe('{ list: [ 1, 2, ... 7 more items ], deep: { a: [Object] }, ... 1 more }');
  expect(await value('"abcdef"', 'user', { limits: { length: 2 } })).toBe("'ab'... 4 more characters");
  expect(await value('Promise.resolve(1)')).toBe('Promise { 1 }');
});

test('an error has its causes, original positions and filters', async () => {
  const { command, value } = await liveProgram(FILES, 'app.js');
  expect(await command('error')).toBe('there has been no error');
  await value('wrapped()');
  expect(await command('error project')).toBe(
    [
      'Error: outer',
      '    at wrapped (app.js:10:61)',
      'Caused by RangeError: deep',
      '  { code: 7 }',
      '    at (anonymous) (app.js:9:72)',
      '    at down (app.js:9:39)',
      '    at down (app.js:9:25)',
      '    at wrapped (app.js:10:28)',
    ].join('\n'),
  );
  expect(await command('error dependency')).toContain('at call (node_modules/dep/index.js:3:28)');
  expect((await command('error all')).match(/app.js:9:25/g)).toHaveLength(3);
  expect(await command('error')).toMatch(/<repl-\d+>:1:1\)/);
  await expect(command('error mine')).rejects.toThrow('"mine" is no kind of frame');
});

test('.doc and .dbg take a method, and its class stays as it is', async () => {
  const source = `class Till {
  #rate = 2;
  /** With tax. */
  price(n) { return n * this.#rate; }
}
const till = new Till(), shop = { open(hour) { return hour; } };
class Kiosk extends Till {}`;
  const { command, value, stopAfter, go } = await liveProgram({ 'app.js': source }, 'app.js');
  expect(await command('doc Till.price')).toBe('price(n)\n  With tax.\napp.js:4');
  expect(await command('dbg Kiosk.price')).toBe('Kiosk.price is marked');
  await expect(command('dbg Till.nope')).rejects.toThrow('Till.nope is no method');
  expect(await command('dbg shop.open')).toBe('shop.open is marked');
  expect(await command('marked')).toMatch(/^app.js:4 {2}Till.price\(n\) {2}#dbg.*\napp.js:6 {2}shop.open/);
  let result;
  await stopAfter(() => void (result = value('till.price(3)')));
  expect((await stopAfter('next')).expression).toBe('n');
  await go('continue');
  expect(await result).toBe('6');
  expect(await command('undbg till.price')).toBe('till.price is plain');
  expect(await value('till.price(4)')).toBe('8');
  await expect(command('dbg Math.max')).rejects.toThrow('built in');
});

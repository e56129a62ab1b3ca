import { inspect } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { nodeIntrospection } from '../dist/agent/introspection.js';
import { print } from '../dist/runtime/values/print.js';

const host = nodeIntrospection(globalThis);
const nodeStyle = (value) => inspect(value, { breakLength: Infinity, compact: true });

test('plain data prints as Node prints it', () => {
  const key = fc.stringMatching(/^[a-c1 '-]{1,3}$/);
  const values = fc.anything({
    key,
    maxDepth: 3,
    maxKeys: 3,
    withBigInt: true,
    withMap: true,
    withSet: true,
    withDate: true,
    stringUnit: 'binary',
  });
  fc.assert(
    fc.property(values, (value) => void expect(print(value, host, 1e6)).toBe(nodeStyle(value))),
    { seed: 1, numRuns: 500 },
  );
});

test('other built-in kinds print as Node prints them', async () => {
  const cyclic = { name: 'a' };
  cyclic.self = cyclic;
  const rejected = Promise.reject(3);
  rejected.catch(() => {});
  class Point {
    x = 1;
  }
  const values = [
    [
      cyclic,
      new Point(),
      Point,
      class extends Point {},
      async function later() {},
      Object.create(null),
      /a/gi,
      Symbol('s'),
    ],
    [
      Object.assign(Array(5), { 1: 'x' }),
      new Uint8Array(2),
      Buffer.from('ab'),
      new WeakMap(),
      Object(1),
      'a-b'.match(/-/),
    ],
    [
      Promise.resolve({ a: -0 }),
      rejected,
      new Promise(() => {}),
      {
        get a() {
          return 1;
        },
      },
    ],
  ].flat();
  for (const value of values) expect(print(value, host)).toBe(nodeStyle(value));
});

test('no getter, trap or hook runs, however deep it hides', () => {
  const ran = [];
  const spy = (name) => ({ get: () => void ran.push(name), enumerable: true });
  const trapped = new Proxy({ a: 1 }, new Proxy({}, { get: (_, trap) => void ran.push(trap) }));
  const tagged = Object.defineProperty({}, Symbol.toStringTag, spy('tag'));
  const named = Object.defineProperty(class {}, 'name', spy('name'));
  const error = Object.defineProperties(new Error(), { message: spy('message'), stack: spy('stack') });
  const map = Object.defineProperties(new Map([[1, 2]]), {
    size: spy('size'),
    [Symbol.iterator]: spy('iterator'),
  });
  // Redefining `stack` has formatted it.
  ran.length = 0;
  const texts = [trapped, Object.create(trapped), tagged, named, new named(), error, map].flatMap((value) => [
    print(value, host),
    print([value], host),
  ]);
  print(Promise.resolve(tagged), host);
  expect(ran).toEqual([]);
  expect(texts[0]).toBe('Proxy({ a: 1 })');
});

test('a large value is cut to a bounded length', () => {
  const wide = Array.from({ length: 1e6 }, (_, i) => i);
  expect(print(wide, host)).toMatch(/^\[ 0, 1, .*, \.\.\. 9999\d\d more items \]$/);
  for (const value of [
    wide,
    'x'.repeat(1e6),
    { ['k'.repeat(1e4)]: [wide, wide] },
    new Set(wide),
    10n ** 1000n,
  ]) {
    expect(print(value, host).length).toBeLessThan(250);
  }
});

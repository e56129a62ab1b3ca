import { IncomingMessage, ServerResponse } from 'node:http';
import { PassThrough } from 'node:stream';
import { inspect } from 'node:util';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { nodeIntrospection } from '../../src/agent/values/introspection.ts';
import { print } from '../../src/runtime/values/print.ts';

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

test("the platform's classes show their content, and none of their methods runs", () => {
  const url = new URL('http://a.test/?a=1#top');
  url.searchParams.append('b', 'x y');
  const form = new FormData();
  form.append('file', new File(['abc'], 'a.txt'));
  const incoming = Object.assign(new IncomingMessage(), {
    method: 'GET',
    url: '/',
    rawHeaders: ['Host', 'a'],
    user: 1,
  });
  Object.setPrototypeOf(incoming, Object.create(IncomingMessage.prototype));
  const request = new Request('http://a.test/', {
    method: 'PUT',
    headers: { 'Content-Type': 'a' },
    body: 'hi',
  });
  const cases = [
    [url, "URL { href: 'http://a.test/?a=1&b=x+y#top' }"],
    [
      request,
      "Request { method: 'PUT', url: 'http://a.test/', headers: Headers { 'content-type' => 'a' }, body: 'hi' }",
    ],
    [new Response(null, { status: 404 }), 'Response { status: 404, headers: Headers {} }'],
    [form, "FormData { 'file' => File { name: 'a.txt', size: 3, type: '' } }"],
    [AbortSignal.abort('late'), "AbortSignal { aborted: true, reason: 'late' }"],
    [incoming, "IncomingMessage { method: 'GET', url: '/', headers: { host: 'a' }, user: 1 }"],
    [new ServerResponse(new IncomingMessage()), 'ServerResponse { statusCode: 200, headers: {} }'],
    [new PassThrough().end('a'), /^PassThrough { readableLength: 1, writableEnded: true, .*<Buffer 61>/],
    [Object.create(URL.prototype), 'URL {}'],
  ];
  const spies = [
    vi.spyOn(URL.prototype, 'href', 'get'),
    vi.spyOn(URLSearchParams.prototype, 'toString'),
    vi.spyOn(Request.prototype, 'headers', 'get'),
  ];
  onTestFinished(() => vi.restoreAllMocks());
  for (const [value, text] of cases) expect(print(value, host)).toMatch(text);
  for (const spy of spies) expect(spy).not.toHaveBeenCalled();
  expect(request.bodyUsed).toBe(false);
});

test('an error shows what explains it, and data comes before functions in a cut line', () => {
  const cause = Object.assign(new Error('full'), { code: 'ENOSPC' });
  expect(print(new Error('m'.repeat(999), { cause }), host)).toMatch(
    /…\] { \[cause\]: \[Error: full\] { code: 'ENOSPC' } }$/,
  );
  expect(print(new AggregateError([1], 'all'), host)).toBe('[AggregateError: all] { [errors]: [ 1 ] }');
  const mixed = { first() {}, second() {}, digits: 15 };
  expect(print(mixed, host)).toBe(nodeStyle(mixed));
  expect(print(mixed, host, 20)).toBe('{ digits: 15, first: [Function: first], ... 1 more }');
});

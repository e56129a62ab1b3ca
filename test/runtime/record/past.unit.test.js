// The past of generated programs must equal the deep copies that were taken at the time.
import util from 'node:util';
import vm from 'node:vm';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { nodeIntrospection } from '../../../src/agent/values/introspection.js';
import { compile } from '../../../src/instrument/compile.js';
import { Runtime } from '../../../src/runtime/runtime.js';
import { originalOf, shownFor } from '../../../src/runtime/values/stand-ins.js';

const host = nodeIntrospection(globalThis);
const UNKNOWN = Symbol('unknown');

/** Has no probes. `keep` and `poke` change an object long after it was handed over. */
const LIBRARY = `var lib = {
  set(o, k, v) { o[k] = v }, deep(o, v) { if (o.inner) o.inner.n = v }, drain(list) { list.length = 0 },
  around(o, f) { o.n = 'before'; f(); o.n = 'after' }, make: () => ({ inner: { n: 0 }, n: 0 }),
  keep(o) { this.kept = o }, poke(v) { if (this.kept) { this.kept.n = v; this.deep(this.kept, v) } },
};`;

const PRELUDE = `
  class Base { constructor() { this.n = 0; debugger; } }
  class Box extends Base { #count = 0; #list = []; inner = { n: 0 }; static #made = 0;
    bump(v) { this.#count++; debugger; this.#list?.push(v); Box.#made += 1; }
    reset(v) { [this.#count] = [v]; this.#list = [v]; } }
  let a = { n: 1, inner: { n: 2 }, z: 0 }, b = new Box(), list = [3, 1, 2], n = 0;
  const map = new Map([['k', [1]], ['j', 2]]), set = new Set([1, 2]), date = new Date(0), error = new RangeError('x');
  const bytes = new Uint8Array(8), words = new Uint16Array(bytes.buffer, 2, 2), view = new DataView(bytes.buffer);
  const holder = { list, map };
  const count = () => { n++; debugger; };`;

const OWN = `O.n = V | O[K] = V | O.n += 1 | O.n++ | O[K] ??= V | delete O[K] | delete O?.z | O.inner = { n: V } | O.f = () => 1
  [O.n, list[1]] = [V, V] | ({ n: O.n, ...O.rest } = { n: V, m: 1 }) | for (O.n of [1, 2]) debugger
  a = a.next = { n: V } | a.a = b.b = V | n = V | count() | list[n++ % 3] = V | list = [V, 0] | b = new Box()
  list.push(V, V) | list.pop() | list.shift() | list.unshift(V) | list.splice(1, 1, V, V) | list.splice(-1) | list.splice(0, 1)
  list.reverse() | list.fill(V, 1) | list.copyWithin(0, 1) | list.length = 1 | list[6] = V | delete list[0]
  list.sort((x, y) => { debugger; return typeof x < typeof y ? -1 : 1 }) | list.push(...[V, 2]) | list.unshift(...list.slice(0, 1))
  list?.push(V) | list?.pop() | holder.list?.shift()?.n | holder?.list.pop()?.x | map.get('k')?.push?.(V)
  [].push.call(list, V) | [].push.apply(list, [V]) | Reflect.apply([].pop, list, []) | [7].forEach(set.add, set)
  map.set(K, V) | map.delete(K) | map.clear() | set.add(V) | set.delete(1) | set.clear() | date.setTime(I) | date.setUTCHours(I)
  Object.assign(O, { n: V, q: 1 }, null) | Object.assign(O, ...[{ r: V }]) | Object.defineProperty(O, 'd', { value: V, configurable: true })
  Reflect.set(O, K, V) | Reflect.deleteProperty(O, K) | { const { assign } = Object; assign(O, { n: V }) } | O[{ toString: () => 'n' }] = V
  bytes[I] = 200 | words[1] = 999 | bytes.fill(I) | bytes.set(new Uint8Array([I, 4]), 3) | view.setInt16(2, -2) | words.reverse() | bytes[2]++
  b.bump(V) | b.reset(V) | error.message = 'y' | error.code = V | try { null.x = V } catch { a.n = 'caught' }
  lib.set(O, K, V) | lib.deep(O, V) | lib.drain(list) | a = lib.make() | lib.set(bytes, 1, 9)`;
const LATE =
  'list.push.bind(list)(V) | lib.keep(O) | lib.poke(V) | lib.poke(I) | lib.around(O, () => { debugger; O.z = V; debugger; }) | new Proxy(O, {}).n = V';

const CHOICES = {
  O: ['a', 'b', 'error'],
  K: ["'n'", "'z'", "'k'"],
  I: ['1', '5'],
  V: ['4', "'s'", 'a', '{ n }', '[n]', 'list', 'n + 10'],
};

function programs(text) {
  const forms = text
    .split(/\n| \| /)
    .map((form) => form.trim())
    .filter(Boolean);
  const statement = fc.tuple(fc.constantFrom(...forms), fc.array(fc.nat(41), { minLength: 6, maxLength: 6 }));
  const filled = statement.map(([form, picks]) => {
    let at = 0;
    return form.replace(/\b[OKIV]\b/g, (hole) => CHOICES[hole][picks[at++ % 6] % CHOICES[hole].length]);
  });
  return fc
    .array(filled, { minLength: 8, maxLength: 25 })
    .map((all) => `${PRELUDE}\n${all.map((each) => `debugger; ${each};`).join('\n')}`);
}

/** Plain data for a value of the present or the past. */
function copy(value, seen = []) {
  if (typeof value === 'function') return 'a function';
  if (Object(value) !== value) return value;
  const shown = shownFor(value);
  if (shown?.text) return UNKNOWN;
  if (seen.includes(originalOf(value))) return `cycle ${seen.indexOf(originalOf(value))}`;
  const [object, within] = [shown?.replica ?? value, [...seen, originalOf(value)]];
  if (ArrayBuffer.isView(object))
    return [...new Uint8Array(object.buffer, object.byteOffset, object.byteLength)];
  if (util.types.isDate(object)) return Date.prototype.getTime.call(object);
  const type = util.types.isMap(object) ? Map : util.types.isSet(object) && Set;
  const keys = Object.getOwnPropertyNames(object).filter((key) => key !== 'stack');
  const parts = [
    ...(type ? type.prototype.entries.call(object) : keys.map((key) => [key, object[key]])),
    ...(shown?.privates ?? host.privateFields(object)),
  ];
  return parts.map((pair) => pair.map((part) => copy(part, within)));
}

/** With whatever `past` does not know taken out of `taken` too. A key may be one that is not known to be there. */
function knownOf(taken, past) {
  if (past === UNKNOWN || !Array.isArray(taken) || !Array.isArray(past))
    return past === UNKNOWN ? past : taken;
  if (!past.some((pair) => pair?.[1] === UNKNOWN && pair.length === 2))
    return taken.map((part, index) => knownOf(part, past[index]));
  return past.map((pair) =>
    pair[1] === UNKNOWN
      ? pair
      : knownOf(
          taken.find(([key]) => key === pair[0]),
          pair,
        ),
  );
}

function pastBeside(source) {
  const context = vm.createContext(vm.constants.DONT_CONTEXTIFY);
  const copies = [];
  const halt = () => {
    const { recorder, halter } = runtime.engine;
    if (!halter.stop) return;
    const variables = Object.entries(recorder.topLevels.get(halter.stop.call.file)).flatMap(
      ([name, read]) => {
        try {
          return [[name, copy(read())]];
        } catch {
          return [];
        }
      },
    );
    copies.push({ index: recorder.ring.end - 1, variables: Object.fromEntries(variables) });
  };
  const runtime = new Runtime({ ...host, halt, recordSize: 10_000 });
  runtime.install(context);
  vm.runInContext(LIBRARY, context);
  vm.runInContext(compile(source, { filename: '/a.js', sourceType: 'script', recorded: true }).code, context);
  const { past } = runtime.control;
  return copies.map(({ index, variables }) => {
    const scope = { ...past.scope(index, 0, false), ...past.scope(index, 0, true) };
    return {
      taken: variables,
      past: Object.fromEntries(Object.keys(variables).map((name) => [name, copy(scope[name])])),
    };
  });
}

test('what probed code, built-ins and one call of other code have changed is undone exactly', () =>
  fc.assert(
    fc.property(programs(OWN), (source) => {
      for (const { taken, past } of pastBeside(source)) expect(past).toEqual(taken);
    }),
    { seed: 15, numRuns: 30 },
  ));

test('what other code changes later is right or is not known, and never a later state', () => {
  let unknown = 0;
  fc.assert(
    fc.property(programs(`${OWN}${`\n${LATE}`.repeat(8)}`), (source) => {
      for (const { taken, past } of pastBeside(source)) {
        unknown += Number(!util.isDeepStrictEqual(taken, past));
        expect(Object.values(past)).toEqual(knownOf(Object.values(taken), Object.values(past)));
      }
    }),
    { seed: 16, numRuns: 30 },
  );
  expect(unknown).toBeGreaterThan(0);
});

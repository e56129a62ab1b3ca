// Turns a copy in the record into an object that prints, opens and evaluates as the value did.
import type { Field } from '../values/introspection.js';
import { type StandIn, standIns } from '../values/stand-ins.js';
import { Snapshot } from './snapshot.js';

const FUNCTION_TEXT = /^\[(class|\w*Function)[ :]/;

export function replicaOf(stored: unknown): unknown {
  if (!(stored instanceof Snapshot)) return stored;
  const { text, kind, omitted, keys, parts } = stored;
  const replica = rebuilt(stored);
  const name =
    kind?.builtIn === 'map' ? 'Map' : kind?.builtIn === 'set' ? 'Set' : stored.keys ? 'Object' : 'Array';
  if (kind && kind.name !== name) {
    const base = Object.create(Reflect.getPrototypeOf(replica), {
      constructor: { value: Object.defineProperty(function () {}, 'name', { value: kind.name }) },
    }) as object;
    Reflect.setPrototypeOf(replica, kind.name === undefined ? null : base);
  }
  const standIn: StandIn = { text, omitted, replica };
  if (kind?.hasEntries)
    standIn.contents = { fields: [], entries: keys!.map((key, at): Field => [key, replicaOf(parts![at])]) };
  const isWhole = kind && omitted === 0 && name !== 'Array' && (kind.name ?? name) === name;
  const handle = isWhole ? replica : guarded(replica, stored);
  standIns.set(replica, standIn).set(handle, standIn);
  return handle;
}

function rebuilt({ text, kind, keys, parts: stored = [] }: Snapshot): object {
  if (!kind) return FUNCTION_TEXT.test(text!) ? () => {} : (Object.create(null) as object);
  if (kind.hasEntries) return {};
  const parts = stored.map(replicaOf);
  if (kind.builtIn === 'set') return new Set(parts);
  if (kind.builtIn === 'map')
    return new Map(parts.flatMap((key, at): [unknown, unknown][] => (at % 2 ? [] : [[key, parts[at + 1]]])));
  return keys ? Object.fromEntries(keys.map((key, at) => [key, parts[at]])) : parts;
}

/** An evaluation that needs a part which was not kept must fail, and not take it for `undefined`. */
function guarded(replica: object, { kind, omitted, parts = [] }: Snapshot): object {
  const refuse = (key?: PropertyKey): never => {
    throw new Error(`${typeof key === 'string' ? `"${key}"` : 'the rest'} of this value was not recorded`);
  };
  const isList = Array.isArray(replica);
  const size = omitted + (kind?.builtIn === 'map' ? parts.length / 2 : parts.length);
  const sizeKey = kind?.builtIn ? 'size' : isList || (!kind && omitted > 0) ? 'length' : undefined;
  const check = (key: PropertyKey): void => {
    if (kind && (Object.hasOwn(replica, key) || (isList && key in replica))) return;
    const isAbsent = isList && (typeof key === 'symbol' || key === 'toJSON' || +key < 0 || +key >= size);
    if (!isAbsent) refuse(key);
  };
  return new Proxy(replica, {
    get: (_, key) => (key === sizeKey ? size : (check(key), (replica as Record<PropertyKey, unknown>)[key])),
    has: (_, key) => (check(key), key in replica),
    ownKeys: () => (kind && omitted === 0 ? Reflect.ownKeys(replica) : refuse()),
    apply: () => refuse(),
  });
}

// Makes a real object out of a state, for the printer and for the language's own methods.
import type { Contents, Field, Introspection } from '../../values/introspection.js';
import * as reflect from '../../values/reflect.js';
import { ABSENT, Described, type State } from '../changes/state.js';

/** Gives what stands for one of the object's parts. */
export type Convert = (value: unknown) => unknown;

/** From Node 22 on, it is a getter of V8's. */
function stackOf(error: object): unknown {
  const { get, value } = reflect.descriptorOf(error, 'stack') ?? {};
  return get && reflect.isNative(get) ? Reflect.apply(get, error, []) : value;
}

function emptyLike(original: object, state: State, host: Introspection, convert: Convert): object {
  const { elements, entries, time, bytes } = state;
  const kind = host.kindOf(original);
  if (elements) return Array(elements.length);
  if (kind === 'set') return new Set(Array.from(entries!.keys(), convert));
  if (kind === 'map') return new Map(Array.from(entries!, ([key, value]) => [convert(key), convert(value)]));
  if (kind === 'error') return Object.defineProperty(new Error(), 'stack', { value: stackOf(original) });
  if (kind === 'date') return new Date(time!);
  if (kind === 'regexp') return new RegExp(reflect.regExpSource(original), reflect.regExpFlags(original));
  if (!bytes) return {};
  const { buffer } = bytes.slice();
  if (kind === 'buffer') return buffer;
  const type = Reflect.get(globalThis, reflect.typedArrayName(original) ?? 'DataView') as typeof DataView;
  return new type(buffer);
}

export function replicaOf(original: object, state: State, host: Introspection, convert: Convert): object {
  const replica = emptyLike(original, state, host, convert);
  const define = (key: PropertyKey, slot: unknown): void => {
    const described = Described.of(slot);
    const { get, set, enumerable } = described ?? { enumerable: true };
    const value = convert(described ? described.value : slot);
    if (slot !== ABSENT)
      Reflect.defineProperty(replica, key, {
        ...(get || set ? { get, set } : { value, writable: true }),
        enumerable,
        configurable: true,
      });
  };
  state.elements?.forEach((slot, index) => define(index, slot));
  for (const [key, slot] of state.properties) define(key, slot);
  Reflect.setPrototypeOf(replica, state.prototype);
  return replica;
}

export function convertedFields(fields: Iterable<Field>, convert: Convert): Field[] {
  return Array.from(fields, ([name, value]): Field => [
    name,
    Described.of(value) ? undefined : convert(value),
  ]);
}

/** A new instance, for those of the platform's classes whose contents are all that they hold. */
export function rebuilt({ base, fields, entries }: Contents): object | undefined {
  const type = base && reflect.ownValue(base, 'constructor', undefined);
  if (typeof type !== 'function' || !/^(URL|URLSearchParams|Headers)$/.test(type.name)) return undefined;
  const source = entries ?? fields[0]![1];
  return entries || typeof source === 'string' ? (Reflect.construct(type, [source]) as object) : undefined;
}

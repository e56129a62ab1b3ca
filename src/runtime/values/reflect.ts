// Reads objects without running the program's code: no getter, and no trap of a proxy.
import { ignore } from '../ignore.js';
import type { BuiltInKind, Introspection } from './introspection.js';

let describe = Reflect.getOwnPropertyDescriptor;

/** Node fills some properties in on first use, in the realm of whoever asks, and aborts in a foreign one. */
export function describeAs(realm: typeof globalThis): void {
  describe = realm.Reflect.getOwnPropertyDescriptor;
}

/** The value of an own data property. Faster than `descriptorOf`. */
export function ownValue(object: object, key: PropertyKey, ifAccessor: unknown): unknown {
  const descriptor = describe(object, key);
  return descriptor && (Object.hasOwn(descriptor, 'value') ? descriptor.value : ifAccessor);
}

const getterOf = Reflect.get(Object.prototype, '__lookupGetter__') as (this: object, key: number) => unknown;

/** As `ownValue`. V8 takes five times as long to describe an element. */
export function ownElement(array: unknown[], index: number, ifGetter: unknown): unknown {
  if (!Object.hasOwn(array, index)) return undefined;
  return getterOf.call(array, index) ? ifGetter : array[index];
}

/** The program may have put a `value` or a `get` on its prototype. Undefined also for an export that is not initialised. */
export function rawDescriptor(object: object, key: PropertyKey): PropertyDescriptor | undefined {
  try {
    return describe(object, key);
  } catch (error) {
    if (error instanceof RangeError) throw error;
    return undefined;
  }
}

/** Without a prototype, where the program may have put a `value` or a `get`. */
export function descriptorOf(object: object, key: PropertyKey): PropertyDescriptor | undefined {
  const descriptor = describe(object, key);
  return descriptor && Object.setPrototypeOf(descriptor, null);
}

export function isObject(value: unknown): value is object {
  return (typeof value === 'object' && value !== null) || typeof value === 'function';
}

/** The object and its prototypes, up to the first proxy. */
export function* prototypeChain(object: object, host: Introspection): Generator<object> {
  for (let at: object | null = object; at && host.kindOf(at) !== 'proxy'; at = Reflect.getPrototypeOf(at))
    yield at;
}

/** A data property, own or inherited. An accessor reads as undefined. */
export function dataProperty(object: object, key: PropertyKey, host: Introspection): unknown {
  for (const holder of prototypeChain(object, host)) {
    const descriptor = descriptorOf(holder, key);
    if (descriptor) return descriptor.value;
  }
  return undefined;
}

export function functionName(fn: unknown, host: Introspection): string {
  if (typeof fn !== 'function' || host.kindOf(fn) === 'proxy') return '';
  const name: unknown = descriptorOf(fn, 'name')?.value;
  return typeof name === 'string' ? name : '';
}

/** Some libraries, such as decimal.js, put `constructor` on each instance. */
export function ownConstructor(object: object, host: Introspection): object | undefined {
  const descriptor = ownDescriptor(object, 'constructor');
  const value: unknown = typeof descriptor === 'object' && descriptor.value;
  if (typeof value !== 'function' || host.kindOf(value) === 'proxy') return undefined;
  return ownValue(value, 'prototype', undefined) === Reflect.getPrototypeOf(object) ? value : undefined;
}

/** Undefined for an object with no prototype. */
export function className(object: object, host: Introspection): string | undefined {
  const prototype = Reflect.getPrototypeOf(object);
  if (!prototype) return undefined;
  const ownName = functionName(ownConstructor(object, host), host);
  if (ownName) return ownName;
  for (const holder of prototypeChain(prototype, host)) {
    const name = functionName(descriptorOf(holder, 'constructor')?.value, host);
    if (name) return name;
  }
  return 'Object';
}

function getter(prototype: object, key: PropertyKey): (target: object) => unknown {
  const read = descriptorOf(prototype, key)!.get!;
  return (target) => Reflect.apply(read, target, []);
}

const typedArrayPrototype = Reflect.getPrototypeOf(Uint8Array.prototype)!;
export const typedArrayName = getter(typedArrayPrototype, Symbol.toStringTag) as (
  target: object,
) => string | undefined;
export const typedArrayLength = getter(typedArrayPrototype, 'length') as (target: object) => number;
export const mapSize = getter(Map.prototype, 'size') as (target: object) => number;
export const setSize = getter(Set.prototype, 'size') as (target: object) => number;
export const regExpSource = getter(RegExp.prototype, 'source') as (target: object) => string;

const FLAGS = Object.entries({
  d: 'hasIndices',
  g: 'global',
  i: 'ignoreCase',
  m: 'multiline',
  s: 'dotAll',
  u: 'unicode',
  v: 'unicodeSets',
  y: 'sticky',
}).map(([letter, name]) => ({ letter, isSet: getter(RegExp.prototype, name) }));

/** The `flags` getter would read each flag through the object, where a subclass can intercept it. */
export function regExpFlags(regExp: object): string {
  return FLAGS.map(({ letter, isSet }) => (isSet(regExp) ? letter : '')).join('');
}

export function isTypedArray(value: object): value is ArrayLike<number | bigint> {
  return typedArrayName(value) !== undefined;
}

const [TYPED_RANGE, VIEW_RANGE] = [typedArrayPrototype, DataView.prototype].map((prototype) =>
  ['buffer', 'byteOffset', 'byteLength'].map((key) => getter(prototype, key)),
);

/** A window onto the memory of a view, or of a buffer if `kind` says that it is one. */
export function bytesOf(object: object, kind?: BuiltInKind): Uint8Array | undefined {
  try {
    if (!ArrayBuffer.isView(object))
      return kind === 'buffer' ? new Uint8Array(object as ArrayBuffer) : undefined;
    const range = (isTypedArray(object) ? TYPED_RANGE! : VIEW_RANGE!).map((read) => read(object));
    return new Uint8Array(...(range as [ArrayBuffer, number, number]));
  } catch (error) {
    // The buffer is detached.
    return ignore(error) ?? new Uint8Array();
  }
}

const { toString: functionText } = Function.prototype;
export const isNative = (fn: object): boolean =>
  (Reflect.apply(functionText, fn, []) as string).endsWith('[native code] }');

const { entries: mapEntriesOf, get: mapGet } = Map.prototype;
export const mapEntry = (map: object, key: unknown): unknown => Reflect.apply(mapGet, map, [key]);
const { values: setValuesOf } = Set.prototype;
export const mapEntries = (map: object): Iterable<[unknown, unknown]> => Reflect.apply(mapEntriesOf, map, []);
export const setValues = (set: object): Iterable<unknown> => Reflect.apply(setValuesOf, set, []);

export function isIndex(key: PropertyKey): boolean {
  return typeof key === 'string' && /^(0|[1-9]\d*)$/.test(key);
}

/** A module's export that is not initialised yet throws when it is described. */
export function ownDescriptor(
  object: object,
  key: PropertyKey,
): PropertyDescriptor | 'uninitialized' | undefined {
  try {
    return descriptorOf(object, key);
  } catch (error) {
    if (error instanceof RangeError) throw error;
    return 'uninitialized';
  }
}

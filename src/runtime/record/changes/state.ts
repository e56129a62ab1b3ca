// What one object holds, one level deep. Reading it runs none of the program's code.
import { RUNTIME } from '../../contract.js';
import { ignore } from '../../ignore.js';
import { contentFields } from '../../values/fields.js';
import type { Contents, Introspection } from '../../values/introspection.js';
import * as reflect from '../../values/reflect.js';

/** In place of a value: there is no such property, element or entry. */
export const ABSENT = Symbol('absent');
/** In place of a value that code without probes has changed, at a time that the record cannot tell. */
export const UNKNOWN = Symbol('not known');

/** In place of a value: a property that is an accessor, or is not enumerable. */
export class Described {
  readonly #descriptor: PropertyDescriptor;

  constructor(descriptor: PropertyDescriptor) {
    this.#descriptor = descriptor;
  }

  /** `instanceof` would run the trap of a proxy. */
  static of(slot: unknown): PropertyDescriptor | undefined {
    return reflect.isObject(slot) && #descriptor in slot ? slot.#descriptor : undefined;
  }
}

/** The value in a slot. An accessor has none. */
export function valueIn(slot: unknown): unknown {
  const descriptor = Described.of(slot);
  return descriptor ? descriptor.value : slot;
}

export interface State {
  prototype: object | null;
  properties: Map<PropertyKey, unknown>;
  elements?: unknown[];
  /** Of a Map, or of a Set, whose items are both keys and values. */
  entries?: Map<unknown, unknown>;
  time?: number;
  bytes?: Uint8Array;
  /** Absent if they were not read. */
  privates?: Map<string, unknown>;
  contents?: Contents;
}

/** Listing an array's other keys takes time for each element. */
const MAX_ARRAY_WITH_KEYS = 100;
/** An array that is longer is all but certain to be sparse. */
const MAX_ELEMENTS = 20_000_000;
const GETTER = new Described({ get() {}, enumerable: true });
const { getTime } = Date.prototype;

export function slotOf(object: object, key: PropertyKey): unknown {
  if (typeof key === 'number' && Array.isArray(object))
    return Object.hasOwn(object, key) ? reflect.ownElement(object, key, GETTER) : ABSENT;
  const descriptor = reflect.rawDescriptor(object, key);
  if (!descriptor) return ABSENT;
  if (descriptor.enumerable && Object.hasOwn(descriptor, 'value')) return descriptor.value;
  return new Described(Object.setPrototypeOf(descriptor, null) as PropertyDescriptor);
}

export function elementsOf(array: unknown[], start = 0, count = array.length): unknown[] {
  const elements = [];
  for (let index = start; index < start + count; index++) elements.push(slotOf(array, index));
  return elements;
}

/** A hook's list belongs to the program's realm, where the methods of arrays may have been replaced. */
export function ownList<Item>(list: Item[]): Item[] {
  const copy = [];
  for (let index = 0; index < list.length; index++) copy.push(list[index]!);
  return copy;
}

/** For two views of one buffer, or that buffer itself. Node cuts many small `Buffer`s from one. */
export function shareBytes(a: object, b: object): boolean {
  const [first, second] = [reflect.bytesOf(a, 'buffer')!, reflect.bytesOf(b, 'buffer')!];
  return (
    first.byteOffset < second.byteOffset + second.length &&
    second.byteOffset < first.byteOffset + first.length
  );
}

/** Roughly what a copy would cost, without listing any keys. */
export function sizeOf(object: object, host: Introspection): number {
  if (Array.isArray(object)) return object.length;
  const kind = host.kindOf(object);
  if (kind === 'map') return reflect.mapSize(object);
  if (kind === 'set') return reflect.setSize(object);
  return (reflect.bytesOf(object, kind)?.length ?? 0) >> 6;
}

function read(object: object, host: Introspection, withPrivates: boolean): State {
  const kind = host.kindOf(object);
  const prototype = Reflect.getPrototypeOf(object);
  const state: State = { prototype, properties: new Map(), bytes: reflect.bytesOf(object, kind)?.slice() };
  const isArray = Array.isArray(object);
  if (isArray) state.elements = elementsOf(object);
  else if (kind === 'map') state.entries = new Map(reflect.mapEntries(object));
  else if (kind === 'set')
    state.entries = new Map(Array.from(reflect.setValues(object), (item) => [item, item]));
  else if (kind === 'date') state.time = Reflect.apply(getTime, object, []);
  if (state.bytes || (isArray && object.length > MAX_ARRAY_WITH_KEYS)) return state;

  for (const key of Reflect.ownKeys(object)) {
    // Describing `stack` would format it, and no probe sees a search move `lastIndex`.
    if (isArray ? key === 'length' || reflect.isIndex(key) : kind === 'error' && key === 'stack') continue;
    // The global object leads to the record itself.
    if (key === RUNTIME) continue;
    state.properties.set(
      key,
      kind === 'regexp' && key === 'lastIndex' ? new Described({ value: UNKNOWN }) : slotOf(object, key),
    );
  }
  if (!withPrivates) return state;
  const contents = prototype ? host.contentReaderOf?.(prototype)?.(object) : undefined;
  if (contents)
    state.contents = { ...contents, fields: contentFields(object, contents, GETTER), details: undefined };
  state.privates = new Map(host.privateFields?.(object, contents?.base));
  return state;
}

/** Undefined if the object cannot be read. It must not be a proxy. */
export function stateOf(object: object, host: Introspection, withPrivates = false): State | undefined {
  try {
    return Array.isArray(object) && object.length > MAX_ELEMENTS
      ? undefined
      : read(object, host, withPrivates);
  } catch (error) {
    // A module's export is not initialised, a buffer is detached, or the stack is full.
    return ignore(error);
  }
}

export function copyOf(state: State): State {
  const { properties, elements, entries, bytes, privates } = state;
  return {
    ...state,
    properties: new Map(properties),
    elements: elements?.slice(),
    entries: entries && new Map(entries),
    bytes: bytes?.slice(),
    privates: privates && new Map(privates),
  };
}

export function isSameSlot(a: unknown, b: unknown): boolean {
  if (Object.is(a, b)) return true;
  const [first, second] = [Described.of(a), Described.of(b)];
  return !!first && !!second && Object.is(first.value, second.value);
}

export function isSameList(a: ArrayLike<unknown> = [], b: ArrayLike<unknown> = []): boolean {
  if (a.length !== b.length) return false;
  for (let index = 0; index < a.length; index++) if (!isSameSlot(a[index], b[index])) return false;
  return true;
}

function isSameMap(a: Map<unknown, unknown> | undefined, b: Map<unknown, unknown> | undefined): boolean {
  if (!a || !b) return true;
  if (a.size !== b.size) return false;
  for (const [key, slot] of a) if (!b.has(key) || !isSameSlot(slot, b.get(key))) return false;
  return true;
}

/** A reader of contents makes its objects anew each time, so only what is no object can be compared. */
function shownContents({ contents }: State): unknown[] {
  const parts = [...contents!.fields, ...(contents!.entries ?? [])].flat();
  return parts.filter((part) => !reflect.isObject(part));
}

/** All but the parts that can differ one by one. */
export function hasSameFrame(a: State, b: State): boolean {
  return (
    a.prototype === b.prototype &&
    Object.is(a.time, b.time) &&
    a.elements?.length === b.elements?.length &&
    isSameMap(a.entries, b.entries) &&
    isSameList(a.bytes, b.bytes)
  );
}

export function isSameState(a: State, b: State): boolean {
  return (
    hasSameFrame(a, b) &&
    isSameList(a.elements, b.elements) &&
    isSameMap(a.properties, b.properties) &&
    isSameMap(a.privates, b.privates) &&
    (!a.contents || !b.contents || isSameList(shownContents(a), shownContents(b)))
  );
}

export function* childrenOf({ properties, elements = [], entries, privates }: State): Generator<unknown> {
  for (const slot of properties.values()) yield valueIn(slot);
  for (const slot of elements) yield valueIn(slot);
  for (const pair of entries ?? []) yield* pair;
  yield* privates?.values() ?? [];
}

// The kinds of change to an object, and how each is undone.
import * as reflect from '../../values/reflect.js';
import { Entry, KIND_BITS, type Ring } from '../ring.js';
import { ABSENT, copyOf, type State, valueIn } from './state.js';

/** Each has a key, and what was there. */
export const Change = {
  property: 0,
  private: 1,
  /** Of a Map or a Set. */
  entry: 2,
  /** The key is the first index, and what was there a `Spliced`. */
  splice: 3,
  /** The key is an offset in the buffer. */
  bytes: 4,
  /** What was there is a `State`. */
  whole: 5,
  /** By code without probes, some time after the entry that is the key. The `State` is missing if it was not watched. */
  found: 6,
} as const;
export type Change = (typeof Change)[keyof typeof Change];
export const CHANGE_BITS = 3;

export interface Spliced {
  removed: unknown[];
  added: number;
}

export interface LoggedChange {
  index: number;
  kind: Change;
  /** In the file's table of actions. */
  action: number;
  object: object;
  key: unknown;
  old: unknown;
}

export function logChange(
  ring: Ring,
  kind: Change,
  action: number,
  object: object,
  key: unknown,
  old: unknown,
): void {
  ring.add(Entry.operand, old);
  ring.add(Entry.operand, key);
  ring.add((((action << CHANGE_BITS) | kind) << KIND_BITS) | Entry.change, object);
}

/** As the language would spell it. */
export const propertyKey = (key: unknown): PropertyKey => (typeof key === 'symbol' ? key : String(key));

function restore<Key>(map: Map<Key, unknown> | undefined, key: Key, old: unknown): void {
  if (old === ABSENT) map?.delete(key);
  else map?.set(key, old);
}

function undoProperty({ elements, properties }: State, key: PropertyKey, old: unknown): void {
  if (elements && key === 'length') elements.length = valueIn(old) as number;
  else if (elements && reflect.isIndex(key)) elements[Number(key)] = old;
  else restore(properties, key, old);
}

/** The change may have been made through another view of the same buffer. */
function undoBytes(bytes: Uint8Array, target: object, offset: number, old: Uint8Array): void {
  const start = offset - reflect.bytesOf(target, 'buffer')!.byteOffset;
  const [from, to] = [Math.max(0, -start), Math.min(old.length, bytes.length - start)];
  if (from < to) bytes.set(old.subarray(from, to), start + from);
}

/** Gives the state of `target` before the change. It may reuse `state`. */
export function undo(state: State, target: object, { kind, object, key, old }: LoggedChange): State {
  switch (kind) {
    case Change.property:
      undoProperty(state, propertyKey(key), old);
      return state;
    case Change.private:
      restore(state.privates, key as string, old);
      return state;
    case Change.entry:
      restore(state.entries, key, old);
      return state;
    case Change.splice: {
      const [start, { removed, added }, elements] = [key as number, old as Spliced, state.elements!];
      if (removed.length < 1000) elements.splice(start, added, ...removed);
      else state.elements = elements.slice(0, start).concat(removed, elements.slice(start + added));
      return state;
    }
    case Change.bytes:
      undoBytes(state.bytes!, target, key as number, old as Uint8Array);
      return state;
    default: {
      const before = old as State;
      if (object === target)
        return { ...copyOf(before), privates: before.privates ? new Map(before.privates) : state.privates };
      undoBytes(state.bytes!, target, reflect.bytesOf(object, 'buffer')!.byteOffset, before.bytes!);
      return state;
    }
  }
}

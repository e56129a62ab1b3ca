// Objects that stand for the program's as they were in the past.
import type { Contents, Field } from './introspection.js';

/** What a stand-in shows. */
export interface Shown {
  /** A real object, whose parts are stand-ins again. */
  replica: object;
  /** Printed in place of it. */
  text?: string;
  isUnknown?: boolean;
  privates?: Field[];
  contents?: Contents;
  /** An object on which its class's `toString` can run, if there can be one. */
  whole?(): object | undefined;
}

export interface StandIn {
  original: object | undefined;
  shown(): Shown;
}

/** Has both the proxy that evaluations get, and its replica. */
export const standIns = new WeakMap<object, StandIn>();

export const shownFor = (value: unknown): Shown | undefined => standIns.get(value as object)?.shown();

/** A recorded object without the proxy that guards it. */
export function unguarded<Value>(value: Value): Value {
  return (shownFor(value)?.replica as Value | undefined) ?? value;
}

export function originalOf(value: unknown): unknown {
  return standIns.get(value as object)?.original ?? value;
}

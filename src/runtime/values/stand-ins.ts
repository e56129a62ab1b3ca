// Objects that stand for recorded ones.
import type { Contents } from './introspection.js';

export interface StandIn {
  /** Of a value that was only shown. */
  text: string | undefined;
  /** How many parts were not kept. */
  omitted: number;
  replica: object;
  /** The entries of a built-in such as `Headers`. */
  contents?: Contents;
}

export const standIns = new WeakMap<object, StandIn>();

/** A recorded object without the proxy that guards its missing parts. */
export function unguarded<Value>(value: Value): Value {
  return (standIns.get(value as object)?.replica as Value | undefined) ?? value;
}

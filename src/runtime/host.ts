// What the runtime needs from the place it runs in, Node or a page.
import type { FailedAssertion, TraceRecord } from './trace-record.js';

export type Brand =
  | 'proxy'
  | 'map'
  | 'set'
  | 'weak'
  | 'date'
  | 'regexp'
  | 'error'
  | 'promise'
  | 'boxed'
  | 'buffer'
  | 'arguments';

export interface Hidden {
  state?: 'pending' | 'fulfilled' | 'rejected';
  /** A promise's result or a proxy's target. */
  value?: unknown;
}

/** Looks at an object without running any of the program's code. */
export interface Introspection {
  brandOf(value: object): Brand | undefined;
  /** Faster than `brandOf`. */
  isProxy?: (value: object) => boolean;
  /** The inside of a promise or proxy, if the host can see it. */
  peek(value: object): Hidden | undefined;
}

export interface Host extends Introspection {
  /** Executes a `debugger` statement. Without it, no debugger is present and every mark traces. */
  halt?: () => void;
  /** Takes trace records when no debugger is present. */
  write?: (record: TraceRecord) => void;
  /** A faster `write` for an expression's value. `place` is the same object each time a site reports. */
  writeValue?: (place: TraceRecord, depth: number, value: string) => void;
  /** Tells the debugger that records wait for it. */
  notify?: () => void;
  /** How many values the record keeps. */
  recordSize?: number;
  /** Calls back after that long, or as the program ends, and does not keep it alive. */
  later?: (work: () => void, milliseconds: number) => void;
  failedAssertion?: (assertion: FailedAssertion) => void;
  /** Evaluates and redefines code, in a live program. */
  resident?: object;
  /** The running code is about to be ended from outside. */
  abandonStack?: () => void;
  /** The program has stood at a stop for this long, which should not count against its time limits. */
  excuse?: (milliseconds: number) => void;
}

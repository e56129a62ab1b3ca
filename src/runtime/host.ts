// What the runtime needs from the place it runs in, Node or a page.
import type { Memory } from './record/memory-guard.js';
import type { FailedAssertion, TraceRecord } from './tracing/trace-record.js';
import type { Introspection } from './values/introspection.js';

/** What evaluating at a stop needs of Node. */
export interface EvaluationHost {
  /** `require`, `__dirname`, `import`, `meta` and the like, as this file would have them. */
  moduleOf(file: string): object;
  /** Until `end`, work that is started is the evaluation's. Its errors go to `report`, and end nothing. */
  begin(id: number, report: (error: unknown) => void): void;
  end(): void;
  /** Whether the code that runs now was started by an evaluation. */
  isRunning(): boolean;
  /** Calls back in place of ending, once the program has no work left. Gives the function that cancels this. */
  whenStranded(callback: () => void): () => void;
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
  /** Asked once, as the record begins. */
  memory?: () => Memory;
  /** Calls back after that long, or as the program ends, and does not keep it alive. */
  later?: (work: () => void, milliseconds: number) => void;
  /** Calls back on a later turn of the event loop, whatever the program has done to its timers. */
  soon?: (work: () => void) => void;
  evaluation?: EvaluationHost;
  failedAssertion?: (assertion: FailedAssertion) => void;
  /** Evaluates and redefines code, in a live program. */
  resident?: object;
  /** The running code is about to be ended from outside. */
  abandonStack?: () => void;
  /** The program has stood at a stop for this long, which should not count against its time limits. */
  excuse?: (milliseconds: number) => void;
  /** A file with probes is about to run. */
  beforeProbes?: () => void;
}

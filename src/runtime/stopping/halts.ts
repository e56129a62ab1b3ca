// Why the runtime stands still, and how the debugger lets it go on.
import type { Call } from '../calls.js';
import type { Site } from '../files/source-file.js';
import type { StepPlan } from './step.js';

export interface StopRequest {
  reason: 'directive' | 'breakpoint' | 'step' | 'pause' | 'entry' | 'exception';
  breakpoint?: number;
  conditionError?: string;
  /** The form has thrown, and can be given a value instead. */
  canRecover?: boolean;
  change?: ValueChange;
  /** The site is a statement that has just run. */
  isAfterStatement?: boolean;
}

/** What a watchpoint has seen. */
export interface ValueChange {
  id: number;
  expression: string;
  from: string;
  to: string;
}

/** With `after`, it is a stop that has come back from an `await`. */
export type StopHalt = { kind: 'stop'; call: Call; site: Site; after?: Return } & StopRequest;

/** Why the runtime executed `debugger`. Only a `stop` is certain to be shown; the rest give the debugger a turn. */
export type Halt =
  | StopHalt
  /** An error has reached the project's code at an `await`. */
  | { kind: 'rejected'; call: Call; site: Site; error: unknown; variables: object | undefined }
  | { kind: 'loaded'; key: string; isFirstModule: boolean }
  /** A script without probes is about to be compiled, and its source map may hold a breakpoint. */
  | { kind: 'upcoming'; path: string; mapUrl: string }
  /** The debugger is to read a watched variable in the running call. */
  | { kind: 'watch'; name: string }
  | { kind: 'fatal'; error: unknown }
  /** `throws` asks to be told of each throw from now on. */
  | { kind: 'flush' | 'returned' | 'hello' | 'throws' };

export type Resume = 'continue' | 'continue-all' | 'trace' | StepPlan;

/** Why the stop has come back. Only with `unparked` is its call on the stack. */
export type Return = 'settled' | 'interrupted' | 'stranded' | 'unparked';

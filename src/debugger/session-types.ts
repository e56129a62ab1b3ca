// What a session is made from, and the events that it gives.
import type { Problem } from '../instrument/problem.js';
import type { LoaderSettings } from '../project/settings.js';
import type { SkipPatterns } from '../runtime/files/skipped-files.js';
import type { LogRecord, TraceRecord } from '../runtime/tracing/trace-record.js';
import type { Target } from '../target/target.js';
import type { Breakpoints } from './breakpoints/breakpoints.js';
import type { ProgramOutput } from './console-output.js';
import type { LitFile } from './lights.js';
import type { Roots } from './scripts/path-mapping.js';
import type { Script } from './scripts/scripts.js';
import type { Stop } from './stop.js';
import type { Thread } from './thread.js';
import type { ExceptionFilters } from './throws/catch-mode.js';

export interface SessionOptions {
  /** Paths are shown relative to this. */
  cwd: string;
  /** Called as the session starts, so that it can take the breakpoints set until then into account. */
  connect(session: { breakpoints: Breakpoints }): SessionTarget;
  /** A file whose first statement is a stop; `*` is whichever runs first. */
  entry?: string;
  roots?: Roots;
  /** For a program started with `--inspect-brk`. By default it stays stopped if there are no breakpoints. */
  keepsStartPause?: boolean;
  /** Have V8 record who set each timer and listener. It slows promises, and adds symbols to them. */
  recordsCallers?: boolean;
  /** An editor's, which outlive a restart. */
  breakpoints?: Breakpoints;
  /** Steps and caught errors never stop in these. */
  skipped?: SkipPatterns;
  /** Where errors stop, if the user has said so. */
  filters?: ExceptionFilters;
  /** Whether `connect` can be called again, for a new run of the program. */
  canRestart?: boolean;
  /** A run that never stops is nothing to explain, as under a REPL. */
  skipsAccount?: boolean;
  /** Of a program that cidre starts. */
  loaderSettings?: LoaderSettings;
}

export interface SessionTarget {
  target: Target;
  isLaunched: boolean;
  /** Whether a file will get probes when it loads. */
  getsProbes(file: string): boolean;
  /** Work to do while the program starts. Its code runs only after that. */
  prepare?(isWanted: () => boolean): Promise<void>;
  /** Called after the breakpoints have changed. */
  onBreakpoints?(): void;
}

export interface SessionEvents {
  stopped: [Stop];
  resumed: [Thread];
  threadStarted: [Thread];
  threadEnded: [Thread];
  script: [Script];
  /** Traces and logpoint messages, in order. Paths are absolute. */
  records: [(TraceRecord | LogRecord)[], threadId: number];
  /** Lit values have changed in this file. At most ten times a second for each thread, and at each pause. */
  lights: [LitFile];
  output: ProgramOutput;
  /** An evaluation's result has come after its command was answered. */
  late: [{ expression: string; value: string }];
  /** The program has been ended, and is about to run again. */
  restarted: [];
  /** Something went wrong in the debugger; the program goes on. */
  problem: [message: string];
  /** A mark may not work as it should. */
  warning: [Problem];
  exited: [code: number];
}

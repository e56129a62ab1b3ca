// What a thread is made of. The code that serves a thread picks the parts that it needs, and never sees the whole.
import type { SkippedFiles } from '../runtime/files/skipped-files.js';
import type { Switches } from '../runtime/tracing/watch.js';
import type { Cdp } from '../target/cdp.js';
import type { ThreadLink } from '../target/target.js';
import type { Binder } from './breakpoints/binder.js';
import type { Breakpoints } from './breakpoints/breakpoints.js';
import type { MarkBook } from './marks/mark-book.js';
import type { Remote } from './remote-control.js';
import type { HiddenScripts } from './scripts/hidden-scripts.js';
import type { PathMapping } from './scripts/path-mapping.js';
import type { Scripts } from './scripts/scripts.js';
import type { Exceptions } from './throws/exceptions.js';

/** What a thread needs of its session. */
export interface ThreadContext {
  breakpoints: Breakpoints;
  marks: MarkBook;
  paths: PathMapping;
  /** The runtime was preloaded, so it reports an error that ends the program. */
  isLaunched: boolean;
  isRecorded: boolean;
  /** A file whose first statement is a stop; `*` is whichever runs first. */
  entry: string | undefined;
  /** Whether a program started with `--inspect-brk` stays stopped at its start. */
  keepsStartPause(): boolean;
  recordsCallers: boolean;
  switches: Switches;
  skipped: SkippedFiles;
  getsProbes(file: string): boolean;
  whenPrepared(): Promise<void> | undefined;
  stopsNoMore(): boolean;
  drainOutput(): Promise<void>;
}

export interface ThreadParts {
  readonly id: number;
  readonly name: string;
  readonly link: ThreadLink;
  readonly cdp: Cdp;
  readonly remote: Remote;
  readonly scripts: Scripts;
  readonly hidden: HiddenScripts;
  readonly binder: Binder;
  readonly exceptions: Exceptions;
  readonly context: ThreadContext;
}

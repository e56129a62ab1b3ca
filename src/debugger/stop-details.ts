import type { ValueChange } from '../runtime/stopping/halts.js';
import type { PassedThrow } from '../runtime/throws/throw-watch.js';
import type { ValueInfo } from '../runtime/values/values.js';
import type { Protocol } from '../target/cdp.js';
import type { Frame } from './frames.js';

export type StopReason = 'directive' | 'breakpoint' | 'step' | 'exception' | 'pause' | 'entry';

export interface StopDetails {
  reason: StopReason;
  top: Frame;
  /** The frames below the top one, found as they are needed. */
  callers: AsyncIterator<Frame>;
  /** Whether a probe made the stop, and not V8. */
  byProbe?: boolean;
  /** The same for all stops of one call. */
  call?: number;
  value?: ValueInfo;
  /** At a link of a chain or a last brace: the text of `$value`. */
  atHand?: string;
  breakpoint?: number;
  /** What a watchpoint has seen, and whether the place is a statement that has just run. */
  change?: ValueChange;
  isAfterStatement?: boolean;
  /** What a condition threw. */
  conditionError?: string;
  exception?: { text: string; value: ValueInfo; isUncaught: boolean };
  /** A marked form has thrown, and `inject` can give it a value instead. */
  canRecover?: boolean;
  /** For a stop in the record: how many values back it is. */
  past?: number;
  /** The error has already unwound the stack, so going on only ends the program. */
  isAfterTheFact?: boolean;
  /** The program was running no code, so there is no frame. */
  isIdle?: boolean;
  /** The latest throw on the way here. */
  threw?: PassedThrow;
  /** Node is still running the entry file, which nothing awaits. */
  isInMainScript?: boolean;
  recordedCallers?: Protocol.Runtime.StackTrace;
}

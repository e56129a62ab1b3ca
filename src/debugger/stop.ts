// One stop of one thread: where it is, and all that can be asked while it lasts.
import type { Range } from '../runtime/lines.js';
import type { Site } from '../runtime/source-file.js';
import type { Child, ValueInfo } from '../runtime/values/values.js';
import type { Protocol } from '../target/cdp.js';
import { asyncFrames, type Frame, recordedCallers } from './frames.js';
import { Inspection } from './evaluation/inspection.js';
import { type Move, upcomingCalls } from './moves.js';
import { Live } from './remote.js';
import type { Thread } from './thread.js';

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
  breakpoint?: number;
  /** What a condition threw. */
  conditionError?: string;
  exception?: { text: string; value: ValueInfo; isUncaught: boolean };
  /** A marked form has thrown, and `inject` can give it a value instead. */
  canRecover?: boolean;
  /** For a stop in the record: how many values back it is. */
  past?: number;
  /** The error has already unwound the stack, so going on only ends the program. */
  isAfterTheFact?: boolean;
  /** Node is still running the entry file, which nothing awaits. */
  isInMainScript?: boolean;
  recordedCallers?: Protocol.Runtime.StackTrace;
}

export class Stop extends Inspection {
  readonly reason: StopReason;
  readonly top: Frame;
  /** Present at an expression stop. `inject` changes it. */
  value: ValueInfo | undefined;
  /** The frame that `eval`, `locals` and `inspect` use; 0 is the top one. */
  selected = 0;
  private readonly found: Frame[];
  private finding: Promise<unknown> = Promise.resolve();
  private hasAllFrames = false;

  constructor(
    thread: Thread,
    readonly details: StopDetails,
  ) {
    super(thread);
    this.reason = details.reason;
    this.top = details.top;
    this.value = details.value;
    this.found = [details.top];
  }

  /** False once the thread has run on or ended. */
  override get isCurrent(): boolean {
    return this.thread.stop === this;
  }

  /** The source text of an expression stop. */
  get expression(): string | undefined {
    const { probed } = this.top;
    const isShown = this.value || (this.details.byProbe && this.details.exception);
    return probed && isShown ? probed.table.text(probed.site) : undefined;
  }

  /** What the user should know about this stop, beyond its place and value. */
  get note(): string | undefined {
    const { conditionError, exception, isAfterTheFact } = this.details;
    if (conditionError) return `the condition threw ${conditionError}`;
    if (isAfterTheFact)
      return this.top.callFrame
        ? 'the call has ended; its variables are as they were at the throw'
        : 'the call has ended, and its variables are gone';
    return this.top.probed || exception
      ? undefined
      : 'this code is not instrumented, so it is stepped by statement';
  }

  /** Up to `count` frames, innermost first, async callers last. */
  frames(count = Infinity, withAsync = true): Promise<Frame[]> {
    const frames = this.finding.then(() => this.findFrames(count, withAsync));
    this.finding = frames.catch(() => {});
    return frames;
  }

  /** The frame that the top one returns to, if that is on the stack. */
  async caller(): Promise<Frame | undefined> {
    const [, caller] = await this.frames(2, false);
    return caller?.isAsync ? undefined : caller;
  }

  private async findFrames(count: number, withAsync: boolean): Promise<Frame[]> {
    const { scripts, remote } = this.thread;
    while (!this.hasAllFrames && this.found.length < count) {
      const { done, value } = await this.details.callers.next();
      if (!done) this.found.push(value);
      else if (!withAsync || this.details.isAfterTheFact || this.details.isInMainScript) break;
      else {
        this.hasAllFrames = true;
        const recorded = recordedCallers(this.details.recordedCallers);
        this.found.push(
          ...(await asyncFrames(scripts, recorded.length > 0 ? recorded : await remote.call('asyncCallers'))),
        );
      }
    }
    return this.found.slice(0, count);
  }

  override async frame(index = this.selected): Promise<Frame> {
    const frames = await this.frames(index + 1);
    if (!frames[index]) throw new Error(`there is no frame ${index}; the stack has ${frames.length}`);
    return frames[index];
  }

  /** `frame` is one that `frames` has given. */
  select(frame: Frame): void {
    this.selected = this.found.indexOf(frame);
  }

  async locals(frame?: Frame): Promise<Child[]> {
    return this.evaluation.variables(frame ?? (await this.frame()), 0);
  }

  /** Makes the result the value of the current expression, without moving on. */
  async inject(code: string): Promise<ValueInfo> {
    if (this.details.exception && !this.details.canRecover)
      throw new Error(
        this.details.byProbe
          ? 'the program cannot go on from here with a value'
          : 'only a form under #break! or #dbg! can recover from a throw',
      );
    if (!this.value && !this.details.canRecover)
      throw new Error('there is no value to replace here; step to an expression first');
    const result = await this.evaluation.evaluate(code, await this.frame());
    return (this.value = await this.thread.remote.call('inject', new Live(result)));
  }

  /** The `stack` of the error that this stop is about. */
  async errorStack(): Promise<string | undefined> {
    const ref = this.details.exception?.value.ref;
    const error = ref === undefined ? undefined : await this.thread.remote.fetch('values.get', ref);
    return error?.subtype === 'error' ? error.description : undefined;
  }

  /** The calls of this statement that are still to be made, for a choice of where `in` goes. */
  upcomingCalls(): { site: Site; text: string; range: Range }[] {
    if (!this.top.probed) return [];
    const { table, site } = this.top.probed;
    return upcomingCalls(table, site).map((call) => ({
      site: call,
      text: table.text(call),
      range: table.range(call),
    }));
  }

  /** Resolves once the thread runs. Throws, and stays stopped, if the move cannot be made from here. */
  resume(move: Move): Promise<void> {
    return this.thread.resume(this, move);
  }
}

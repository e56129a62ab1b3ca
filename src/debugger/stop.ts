// One stop of one thread: where it is, and all that can be asked while it lasts.
import { withWrittenNames } from '../instrument/compiled/renaming.js';
import type { Range } from '../runtime/files/lines.js';
import type { Site } from '../runtime/files/source-file.js';
import type { Child, ValueInfo } from '../runtime/values/values.js';
import { ignore } from '../system/log.js';
import { unlessClosed } from '../target/cdp.js';
import type { EvaluateOptions } from './evaluation/evaluation.js';
import { type InspectedThread, Inspection } from './evaluation/inspection.js';
import { ParkedCall } from './evaluation/parked-call.js';
import type { Prepared } from './evaluation/typed-code.js';
import { asyncFrames, type Frame, isInDependency, isLastBrace, recordedCallers } from './frames.js';
import type { DisplayInfo } from './machine/events.js';
import { type Move, upcomingCalls } from './moves.js';
import { ByReference, type RemoteObject } from './remote-control.js';
import type { StopDetails, StopReason } from './stop-details.js';
import type { ThreadParts } from './thread-parts.js';
import { giveVariables } from './throws/awaiting-frames.js';

interface StoppedThread extends ThreadParts, InspectedThread {
  stop: Stop | undefined;
  parked: ParkedCall | undefined;
  resume(stop: Stop, move: Move): Promise<void>;
  abandon(stop: Stop): Promise<void>;
  replaceStop(old: Stop, stop: Stop): void;
}

export class Stop extends Inspection {
  readonly reason: StopReason;
  readonly top: Frame;
  /** Present at an expression stop. `inject` changes it. */
  value: ValueInfo | undefined;
  /** The frame that `eval`, `locals` and `inspect` use; 0 is the top one. */
  selected = 0;
  /** The values of the session's displays. */
  displays: DisplayInfo[] = [];
  /** Set while code that may `await` is being evaluated. */
  private waiting: { done: Promise<unknown>; isInterrupted: boolean } | undefined;
  private readonly found: Frame[];
  private finding: Promise<unknown> = Promise.resolve();
  private hasAllFrames = false;

  constructor(
    override readonly thread: StoppedThread,
    readonly details: StopDetails,
  ) {
    super(thread);
    this.reason = details.reason;
    this.top = details.top;
    this.value = details.value;
    this.found = details.isIdle ? [] : [details.top];
    this.hasAllFrames = !!details.isIdle;
  }

  /** False once the thread has run on or ended. */
  override get isCurrent(): boolean {
    return this.thread.stop === this;
  }

  /** The source text of an expression stop. */
  get expression(): string | undefined {
    const { probed } = this.top;
    const { byProbe, past, exception } = this.details;
    const isShown = this.value || ((byProbe || past !== undefined) && exception);
    return probed && isShown ? probed.table.text(probed.site) : undefined;
  }

  /** What the user should know about this stop, beyond its place and value. */
  get note(): string | undefined {
    const { conditionError, exception, isIdle, atHand } = this.details;
    if (conditionError) return `the condition threw ${withWrittenNames(conditionError)}`;
    if (isIdle) return 'the program is idle, so there is no frame';
    const { note } = this.found[this.selected]!;
    if (note) return note;
    if (atHand !== undefined)
      return `${isLastBrace(this.top) ? 'the call returns' : 'the chain so far gives'} ${atHand}`;
    return this.top.probed || exception
      ? undefined
      : 'this code is not instrumented, so it is stepped by statement';
  }

  /** Up to `count` frames, innermost first, async callers last. */
  override frames(count = Infinity, withAsync = true): Promise<Frame[]> {
    const frames = this.finding.then(() => this.findFrames(count, withAsync));
    this.finding = frames.catch(ignore);
    return frames;
  }

  /** The frame that the top one returns to, if that is on the stack. */
  async caller(): Promise<Frame | undefined> {
    const [, caller] = await this.frames(2, false);
    return caller?.callFrame?.callFrameId ? caller : undefined;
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
        const awaiting = await asyncFrames(
          scripts,
          recorded.length > 0 ? recorded : await remote.call('asyncCallers'),
        );
        if (awaiting.length > 0 && this.thread.exceptions.filters.project)
          await giveVariables(
            this.thread,
            awaiting,
            this.details.byProbe ? undefined : await this.evaluation.callOf(this.top),
          );
        this.found.push(...awaiting);
      }
    }
    return this.found.slice(0, count);
  }

  override async frame(index = this.selected): Promise<Frame> {
    if (this.details.isIdle && index === 0) return this.top;
    const frames = await this.frames(index + 1);
    if (!frames[index]) throw new Error(`there is no frame ${index}; the stack has ${frames.length}`);
    return frames[index];
  }

  /** `frame` is one that `frames` has given. */
  select(frame: Frame): void {
    this.selected = Math.max(0, this.found.indexOf(frame));
  }

  /** For an error that a dependency has thrown. */
  async selectProject(): Promise<void> {
    if (isInDependency(this.top))
      this.selected = Math.max(
        0,
        (await this.frames()).findIndex((frame) => !isInDependency(frame)),
      );
  }

  /** Whether the call that has stopped can wait for an evaluation. */
  private get canWait(): boolean {
    const { probed } = this.top;
    const { byProbe, exception, isAfterTheFact, isAfterStatement, past } = this.details;
    const isHeld = (byProbe && !isAfterStatement) || (exception && !isAfterTheFact && past === undefined);
    return !!probed && !!isHeld && probed.table.asRun.sites[probed.site.owner]!.canAwait;
  }

  mayWaitFor(code: string): boolean {
    return this.canWait && /\bawait\b/.test(code);
  }

  get isWaiting(): boolean {
    return !!this.waiting;
  }

  override resultOf(code: string, frame: Frame, options?: EvaluateOptions): Promise<RemoteObject> {
    const result = super.resultOf(code, frame, options);
    if (this.waiting || !this.mayWaitFor(code)) return result;
    const done = result.finally(() => (this.waiting = undefined));
    this.waiting = { done, isInterrupted: false };
    return done;
  }

  protected override async awaited(prepared: Prepared, frame: Frame): Promise<RemoteObject> {
    if (frame.past) throw new Error('await needs the present');
    if (this.details.isAfterTheFact)
      throw new Error('the program is ending, so nothing can be awaited; catch project stops early enough');
    if (!this.canWait) return super.awaited(prepared, frame);
    const { thread } = this;
    const frames = await this.frames();
    thread.parked ??= this.details.byProbe
      ? await ParkedCall.open(thread, this.top)
      : ParkedCall.atThrow(thread, this.top, await this.evaluation.callOf(this.top));
    await this.evaluation.execute(prepared, frame);
    const isSettled = (await thread.remote.call('evaluations.hasThrown')) !== undefined;
    const after = isSettled
      ? 'settled'
      : await thread.parked.wait(frames, () => this.waiting?.isInterrupted && void this.interrupt());
    const why =
      after === 'stranded'
        ? 'the await cannot end, because the program has no work left'
        : 'the await was interrupted';
    return this.outcome(frame, `${why}; the result is reported if it comes`);
  }

  /** Ends the wait for an evaluation. Resolves once the stop is back. */
  async interrupt(): Promise<void> {
    const { waiting, thread } = this;
    if (!waiting) return;
    waiting.isInterrupted = true;
    if (thread.isWaiting) await thread.remote.call('parking.interrupt').catch(unlessClosed);
    // Whoever began the evaluation gets its error.
    await waiting.done.catch(ignore);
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
    const frame = await this.frame();
    if (!this.canWait && /\bawait\b/.test(code) && (await this.evaluation.prepare(code, frame)).awaits)
      throw new Error('only a stop in an async function can wait for the value to inject');
    const result = await this.resultOf(code, frame);
    return (this.value = await this.thread.remote.call('inject', new ByReference(result)));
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
  async resume(move: Move): Promise<void> {
    if (this.waiting) await this.interrupt();
    return this.thread.resume(this, move);
  }
}

// What the user has asked for, and so which probe is the next stop: a step, a request, or a marked run.
import type { Call, CallStack, Run } from '../calls.js';
import { type SkipPatterns, SkippedFiles } from '../files/skipped-files.js';
import { contains, type Site } from '../files/source-file.js';
import { Arming, type ArmingSwitch, type Wanted } from './arming.js';
import type { Resume, StopRequest } from './halts.js';
import type { Muting } from './muting.js';
import { Step } from './step.js';

export class Stepper {
  readonly arming: Arming;
  private step: Step | undefined;
  /** A stop that the next probe makes. */
  private request: StopRequest | undefined;
  /** The statement that is about to run holds an expression breakpoint. */
  private watchesNext = false;
  /** `continue` starts a new one, and the runs of the old one stop no more. */
  private epoch = 0;
  /** After `continue-all`. */
  private isOver = false;
  private tracedCalls = 0;
  private isSettling = false;
  private entry: string | undefined;
  private skipped = new SkippedFiles();

  constructor(
    private readonly stack: CallStack,
    private readonly muting: Muting,
    global: ArmingSwitch,
    /** The stack is empty, and no step waits. */
    private readonly onIdle: () => void,
  ) {
    this.arming = new Arming(stack, global, () => this.wanted);
  }

  private get wanted(): Wanted {
    if (this.request || this.watchesNext || this.step?.isNarrow === false) return 'all';
    return this.step ? 'one call' : 'none';
  }

  /** Whether the call's probes have to report. */
  listensTo(call: Call): boolean {
    return this.arming.isArmed || !!this.step?.listensTo(call);
  }

  /** Whether the running call, which is not tracked, has begun during a step that did not arm it. */
  isNewCall(depth: () => number): boolean {
    return !!this.step?.hasMade(depth);
  }

  /** Lets the stepped call's callers report, since an error may be on its way to them. */
  widen(): void {
    this.step?.widen();
    this.arming.update();
  }

  /** V8 does not tell of a stack overflow, so each `catch` does. */
  catching(depth: () => number): void {
    if (this.step?.isLeftFor(depth)) this.widen();
  }

  /** Whether a step or a request waits for a probe. */
  get isAsking(): boolean {
    return this.step !== undefined || this.request !== undefined || this.watchesNext;
  }

  /** Whether a step, or `trace` in unmarked code, is in progress. */
  get isStepping(): boolean {
    return !!this.step || this.tracedCalls > 0;
  }

  get stopsNoMore(): boolean {
    return this.isOver;
  }

  /** Whether marks and breakpoints may stop the program now. */
  get acceptsStops(): boolean {
    return !this.muting.isOn && !this.isOver && !this.step?.plan.force;
  }

  /** Whether the running code is on the way to a stop of a step or of a `#dbg`. */
  get isHeadingForStop(): boolean {
    const { current } = this.stack;
    return (
      !!this.step?.covers(current) ||
      !!current?.runs.some((run) => run.coversExpressions && this.willStop(run))
    );
  }

  get pendingRequest(): StopRequest | undefined {
    return this.request;
  }

  skip(patterns: SkipPatterns): void {
    this.skipped = new SkippedFiles(patterns);
  }

  /** Stops before the first statement of this file; `*` is whichever runs first. */
  stopAtEntry(path: string): void {
    this.entry = path;
  }

  fileStarted(call: Call): void {
    if (this.entry === undefined || !['*', call.file?.path, call.file?.runPath].includes(this.entry)) return;
    this.entry = undefined;
    this.step = new Step({ byStatement: true }, call, this.stack.clock, 'entry');
    this.arming.update();
  }

  /** For a probe that reports whether or not the others are armed. */
  askThisProbe(request: StopRequest | undefined): void {
    this.request = request;
  }

  /** Makes the next probe stop. */
  ask(request: StopRequest | undefined): void {
    this.request = request;
    this.arming.update();
  }

  /** Keeps the probes armed through the statement that is about to run. */
  watch(): void {
    if (this.muting.isOn) return;
    this.watchesNext = true;
    this.arming.update();
  }

  updateWatch(call: Call, siteId: number): void {
    const before = call.watched;
    if (!before && !this.watchesNext) return;
    const site = call.file!.table.asRun.sites[siteId]!;
    if (before && !contains(before, site)) call.watched = undefined;
    if (this.watchesNext) call.watched ??= site;
    this.watchesNext = false;
    this.arming.listen(Number(!!call.watched) - Number(!!before));
  }

  /** The stop that a request or the step makes at this probe. */
  requestAt(call: Call, site: Site): StopRequest | undefined {
    const endsStep = this.step?.endsAt(call, site, this.skipped.has(call.file!.path));
    return this.request ?? (endsStep ? { reason: this.step!.reason } : undefined);
  }

  /** Lets the run stop until the next `continue`. */
  takeUp(run: Run): void {
    run.epoch = this.epoch;
  }

  willStop(run: Run): boolean {
    return run.epoch === this.epoch && !this.isOver && (!run.prints || !!run.conditionError);
  }

  stopsFor(run: Run, call: Call): boolean {
    return this.willStop(run) && (this.step?.yieldsTo(run, call) ?? true);
  }

  /** Ends the command in progress. */
  cancel(): void {
    this.step = this.request = undefined;
  }

  /** Takes back `continue-all`. */
  allowStops(): void {
    this.isOver = false;
  }

  /** `call` is where the program stands, if the runtime tracks it. `depth` is given if that is at a probe. */
  resume(how: Resume, call: Call | undefined, site: Site | undefined, depth?: () => number): void {
    this.cancel();
    this.isOver = how === 'continue-all';
    if (typeof how === 'object') this.step = new Step(how, call, this.stack.tick());
    else this.epoch++;
    if (depth) this.step?.narrow(depth);
    if (!call?.canSuspend) this.settleWhenIdle();
    if (how === 'trace' && call) this.traceFrom(call, site);
    this.arming.resumedAt(call);
    // A parked call reads this as it goes on.
    if (call) call.on = this.listensTo(call);
  }

  private traceFrom(call: Call, site: Site | undefined): void {
    const runs = call.runs.filter((run) => !site || contains(run.mark, site));
    for (const run of runs) run.prints = true;
    if (runs.length > 0 || call.traced) return;
    call.traced = true;
    this.tracedCalls++;
    this.arming.listen(1);
  }

  /** These two give the step if the call was the stepped one. */
  exited(call: Call): Step | undefined {
    if (call.traced) this.tracedCalls--;
    if (call.traced || call.watched) this.arming.listen(-Number(call.traced) - Number(!!call.watched));
    return this.step?.call === call ? this.step : undefined;
  }

  yielded(call: Call): Step | undefined {
    return this.step?.call === call && this.step.plan.leavesAtYield ? this.step : undefined;
  }

  /** A step off the end of an event handler has nowhere to stop; it must not keep the program slow. */
  settleWhenIdle(): void {
    if (this.isSettling) return;
    this.isSettling = true;
    // A microtask runs only once the stack is empty.
    void Promise.resolve().then(() => {
      this.stack.unwind(() => true);
      this.isSettling = false;
      if (!this.step?.isWaiting) this.step = undefined;
      if (!this.step) this.onIdle();
      this.arming.update();
    });
  }

  /** Ending the running code also drops the microtasks. */
  forgetSettling(): void {
    this.isSettling = false;
  }
}

// Decides, at each probe that fires, whether to trace and whether to stop.
// Deciding here, inside the program, is what makes conditions cheap: only a real stop crosses a socket.
import { Call, type CallObserver, CallStack, type Rejection, type Run } from './calls.js';
import { CallTraces } from './tracing/call-traces.js';
import { Conditions } from './conditions.js';
import type { FileHeader } from './contract.js';
import { Files, LoadedFile } from './files/loaded-files.js';
import type { Shown } from './throws/guard.js';
import type { Halt, StopRequest, Resume } from './halts.js';
import type { Host } from './host.js';
import { LitValues } from './tracing/lights.js';
import { Recorder } from './record/recorder.js';
import { contains, type Site } from './files/source-file.js';
import { Step } from './step.js';
import { Tracer } from './tracing/tracer.js';
import { type Switches, Watch } from './tracing/watch.js';
import { Parking } from './evaluation/parking.js';
import { SkippedFiles } from './files/skipped-files.js';
import { StackMapper } from './transparency/stack-trace.js';
import { ThrowMemory } from './throws/throw-memory.js';
import { ThrowWatch } from './throws/throw-watch.js';

/** What instrumented code passes as its call: the file's key until the call is tracked. */
export type CallOrKey = Call | string;

const { toString: functionText } = Function.prototype;

export class Engine implements CallObserver {
  readonly files = new Files();
  readonly stack = new CallStack(this);
  readonly stacks = new StackMapper(this.files);
  readonly throws = new ThrowWatch(this);
  readonly throwMemory = new ThrowMemory(this, this.stacks);
  readonly conditions = new Conditions(this);
  readonly parking = new Parking(this);
  readonly tracer: Tracer;
  readonly lights: LitValues;
  readonly callTraces: CallTraces;
  /** Made as the first recorded file loads. */
  recorder: Recorder | undefined;
  private switches: Switches = { lit: [], traced: [] };
  /** Set while the program stands still in `halt`. */
  halted: Halt | undefined;
  /** Above zero while cidre itself runs the program's code, which must then neither stop nor trace. */
  muted = 0;
  /** A stop that the next probe makes. */
  request: StopRequest | undefined;
  /** Files whose loading the debugger wants to hear of, to bind its breakpoints; `*` is all. */
  wantedPaths = new Set<string>();
  /** Of those that are compiled in, only these have not been deleted. */
  liveBreakpoints: Set<number> | undefined;
  /** Stop before the first statement of this file; `*` is whichever runs first. */
  entry: string | undefined;
  skipped = new SkippedFiles();
  /** The latest value thrown by an instrumented `throw`. */
  thrown: { value: unknown; key: string; site: number } | undefined;
  shown: Shown | undefined;
  /** Whether `inject` has been used at the latest stop. */
  hasInjected = false;
  stopsNoMore = false;
  private step: Step | undefined;
  private hasModule = false;
  private epoch = 0;
  private watchesNext = false;
  /** Traced files, traced calls and watched statements: each keeps the probes armed. */
  private listeners = 0;
  private tracedCalls = 0;
  private isArmed = false;
  /** Ending the running code also drops the microtasks. */
  isSettling = false;
  private armedAt = 0;
  private resumedCall: Call | undefined;

  constructor(
    readonly host: Host,
    private readonly setArmed: (armed: boolean) => void,
  ) {
    this.tracer = new Tracer(host, () => this.flush());
    this.lights = new LitValues(host);
    this.callTraces = new CallTraces(host, this.tracer, () => ++this.stack.clock);
  }

  /** `loader` is the function that makes this call. Its layout shows whether the code was printed anew. */
  load(key: string, header: string, loader: () => void, json: string): void {
    const known = this.fileOf(key);
    const isReprinted = !Reflect.apply(functionText, loader, []).includes('(){\ntypeof $cdr=="object"&&');
    const parsed = JSON.parse(header) as FileHeader;
    const file = known ?? new LoadedFile(key, parsed, json, isReprinted);
    const { path } = file;
    if (file.isRecorded && this.host.recordSize)
      this.recorder ??= new Recorder(this.host.recordSize, this.host);
    if ((file.traced || (file.isRecorded && this.recorder)) && !known) this.listen(1);
    this.files.add(file);
    const isFirstModule = !!parsed.isModule && !this.hasModule;
    this.hasModule ||= isFirstModule;
    // Only after a bundle's last region does the debugger know which breakpoints have no place in it.
    const isWanted =
      this.wantedPaths.has(path) ||
      this.wantedPaths.has('*') ||
      (file.placement?.isLast && this.wantedPaths.size > 0);
    if (isFirstModule || isWanted || (parsed.hasDirectives && !known))
      this.halt({ kind: 'loaded', key, isFirstModule });
  }

  watchOf(key: string): Watch | false {
    const file = this.fileOf(key);
    if (file && !file.watch) (file.watch = new Watch(this, file)).follow(this.switches);
    return file?.watch ?? false;
  }

  setSwitches(switches: Switches): void {
    this.switches = switches;
    for (const { watch } of this.files.byKey.values()) watch?.follow(switches);
  }

  start(key: string): Call {
    const call = new Call(this.stack, key, true, ++this.stack.clock, 0);
    if (this.entry !== undefined && ['*', call.file?.path, call.file?.runPath].includes(this.entry)) {
      this.entry = undefined;
      this.step = new Step({ byStatement: true }, call, this.stack.clock, 'entry');
      this.rearm();
    }
    return call;
  }

  enter(key: string, canSuspend: boolean): Call {
    return new Call(this.stack, key, canSuspend, ++this.stack.clock, 1);
  }

  track(frame: CallOrKey): Call {
    return typeof frame === 'string' ? new Call(this.stack, frame, false, 0, 1) : frame;
  }

  hit(siteId: number, value: unknown, frame: CallOrKey): Call {
    const call = this.stack.current;
    // While recording, every probe reports, and nearly all of them for that alone.
    if (call?.visit === undefined || call !== frame || !this.onlyRecords(call))
      return this.report(siteId, value, frame);
    call.value = value;
    const site = call.visit.sites[siteId]!;
    if (site.kind !== 'hidden') this.recorder!.probe(call, site, value, false);
    return call;
  }

  private onlyRecords({ runs, watched, traced, state, visit }: Call): boolean {
    const isAsked =
      this.step !== undefined || this.request !== undefined || this.watchesNext || this.muted > 0;
    return (
      !isAsked &&
      runs.length === 0 &&
      watched === undefined &&
      !traced &&
      state === 'running' &&
      visit!.isQuiet
    );
  }

  private report(siteId: number, value: unknown, frame: CallOrKey): Call {
    if (frame !== this.stack.current && this.muted === 0) this.unwindTo(frame);
    const call = this.track(frame);
    call.value = value;
    const { file } = call;
    if (this.muted > 0 || !file) return call;
    if (call.state === 'suspended') call.resume();
    this.stack.current = call;

    const site = file.table.sites[siteId]!;
    if (this.watchesNext || call.watched) this.updateWatch(call, file.table.asRun.sites[siteId]!);
    if (site.kind === 'hidden') return call;
    let request = this.request;
    let isMarked = request !== undefined && request.reason !== 'pause';
    let prints = site.kind === 'expression' && (file.traced || call.traced);
    if (this.step?.endsAt(call, site, this.skipped.has(file.path))) request ??= { reason: this.step.reason };
    if (site.isStop && call.runs.length > 0) {
      for (const run of call.runs) {
        if (!contains(run.mark, site) || run.mark.kind === 'dbg!' || run.mark.kind === 'light') continue;
        isMarked ||= !run.hasReported && run.mark.kind === 'dbg';
        run.hasReported = true;
        if (run.prints) prints ||= site.kind === 'expression';
        if (this.stopsFor(run, call)) request ??= { reason: 'directive' };
      }
    }

    if (file.isRecorded) this.recorder?.probe(call, site, value, isMarked);
    call.lastSite = site.id;
    if (call.openForm && site.kind === 'expression') this.formBegan(call, site.parent!.id);
    if (request && !this.host.halt) {
      if (request.conditionError)
        this.tracer.conditionFailed(file.table, site.start, call.depth, request.conditionError);
      prints = true;
      request = this.request = undefined;
    }
    if (prints) this.tracer.value(call, file.table, site, value);
    if (request) this.halt(this.stopAt(call, site, request));
    return call;
  }

  /** Stops at a form that has thrown. Gives the value to go on with, if one was injected. */
  threw(call: Call, site: Site, error: unknown, canRecover: boolean): { value: unknown } | undefined {
    const conditionError = this.conditions.takeError();
    this.unwindTo(call);
    call.resume();
    if (!this.host.halt) {
      this.throws.note(error);
      call.openForm = undefined;
      return void this.throws.trace(call, site, error);
    }
    if (!this.acceptsStops) return undefined;
    call.value = error;
    this.hasInjected = false;
    this.halt(this.stopAt(call, site, { reason: 'exception', canRecover, conditionError }));
    return this.hasInjected ? { value: call.value } : undefined;
  }

  /** A call that is not tracked yet began before the probes were armed, so it is below all that came since. */
  private unwindTo(frame: CallOrKey): void {
    if (typeof frame !== 'string')
      this.stack.unwind((call) => call !== frame && call.active >= frame.active && frame.state === 'running');
    else if (this.isArmed) this.stack.unwind((call) => call.born > this.armedAt || call === this.resumedCall);
  }

  private stopsFor(run: Run, call: Call): boolean {
    return this.willStop(run) && (this.step?.yieldsTo(run, call) ?? true);
  }

  willStop(run: Run): boolean {
    return run.epoch === this.epoch && !this.stopsNoMore && (!run.prints || !!run.conditionError);
  }

  /** Whether a step, or `trace` in unmarked code, is in progress. */
  get isStepping(): boolean {
    return !!this.step || this.tracedCalls > 0;
  }

  /** Whether the running code is on the way to a stop of a step or of a `#dbg`. */
  get isHeadingForStop(): boolean {
    const { current } = this.stack;
    return (
      !!this.step?.covers(current) ||
      !!current?.runs.some((run) => run.coversExpressions && this.willStop(run))
    );
  }

  private stopAt(call: Call, site: Site, request: StopRequest): Halt {
    for (const run of call.runs) {
      if (!contains(run.mark, site)) continue;
      // Stepping on from here takes up again a run that `continue` had skipped.
      run.epoch = this.epoch;
      if (run.conditionError) request = { ...request, conditionError: run.conditionError };
      run.conditionError = undefined;
    }
    this.cancel();
    return { kind: 'stop', call, site, ...request };
  }

  halt(halt: Halt): void {
    if (!this.host.halt || this.halted) return;
    this.halted = halt;
    // Not through `quietly`: V8 copies the scopes of each frame at each pause.
    this.muted++;
    try {
      this.host.halt();
    } finally {
      this.muted--;
      this.halted = undefined;
      this.rearm();
    }
  }

  /** Lets the debugger take the waiting records before anything else is printed. */
  flush(): void {
    if (this.tracer.hasUnsettled && this.muted === 0) this.halt({ kind: 'flush' });
  }

  /** As `flush`, at an end: the latest lights go too. */
  finish(): void {
    this.lights.write();
    if ((this.tracer.hasUnsettled || this.lights.hasChanged) && this.muted === 0)
      this.halt({ kind: 'flush' });
  }

  quietly<Result>(work: () => Result): Result {
    this.muted++;
    try {
      return work();
    } finally {
      this.muted--;
    }
  }

  /** As `quietly`, and with the probes disarmed: V8 takes a probe's report for a side effect. */
  readonly withoutProbes = <Result>(work: () => Result): Result => {
    if (this.isArmed) this.setArmed(false);
    try {
      return this.quietly(work);
    } finally {
      if (this.isArmed) this.setArmed(true);
    }
  };

  /** Ends the command in progress. */
  cancel(): void {
    this.step = this.request = undefined;
  }

  /** `call` is where the program stands, if the runtime tracks it. */
  resume(how: Resume, call: Call | undefined, site: Site | undefined): void {
    this.cancel();
    this.stopsNoMore = how === 'continue-all';
    if (typeof how === 'object') this.step = new Step(how, call, ++this.stack.clock);
    else this.epoch++;
    this.throws.isHearing ||= how !== 'continue' && how !== 'continue-all';
    this.resumedCall = call;
    if (!call?.canSuspend) this.settleWhenIdle();
    if (how === 'trace' && call) {
      const runs = call.runs.filter((run) => !site || contains(run.mark, site));
      for (const run of runs) run.prints = true;
      if (runs.length === 0 && !call.traced) {
        call.traced = true;
        this.listeners++;
        this.tracedCalls++;
      }
    }
    this.rearm();
  }

  /** Whether marks and breakpoints may stop the program now. */
  get acceptsStops(): boolean {
    return this.muted === 0 && !this.stopsNoMore && !this.step?.plan.force;
  }

  /** Makes the next probe stop. */
  ask(request: StopRequest | undefined): void {
    this.request = request;
    this.rearm();
  }

  /** Keeps the probes armed through the statement that is about to run. */
  watch(): void {
    if (this.muted > 0) return;
    this.watchesNext = true;
    this.rearm();
  }

  private updateWatch(call: Call, site: Site): void {
    const before = call.watched;
    if (before && !contains(before, site)) call.watched = undefined;
    if (this.watchesNext) call.watched ??= site;
    this.watchesNext = false;
    this.listen(Number(!!call.watched) - Number(!!before));
  }

  fileOf(key: string): LoadedFile | undefined {
    return this.files.byKey.get(key);
  }

  runBegan(run: Run): void {
    run.epoch = this.epoch;
    run.prints = run.mark.kind === 'trace' || !this.host.halt;
    const error = this.conditions.takeError();
    if (this.host.halt && run.mark.kind !== 'light' && run.mark.kind !== 'dbg!') run.conditionError = error;
    else if (error) this.tracer.conditionFailed(run.owner.file!.table, run.mark.at, run.owner.depth, error);
    this.throws.runBegan(run);
  }

  called(run: Run, site: number, args: unknown[]): void {
    this.tracer.called(run, site, args);
  }

  exited(call: Call, hasThrown: boolean): void {
    const { latest } = this.throws;
    if (call.traceNode) this.callTraces.ended(call.traceNode, latest);
    for (const run of call.runs)
      if (run.owner === call) this.tracer.left(run, latest && latest.at > run.serial ? latest : undefined);
    if (call.traced) this.tracedCalls--;
    if (call.traced || call.watched) this.listen(-Number(call.traced) - Number(!!call.watched));
    if (this.step?.call === call) this.leaveStepped(this.step, hasThrown);
  }

  yielded(call: Call): void {
    if (this.step?.call === call && this.step.plan.leavesAtYield) this.leaveStepped(this.step, false);
  }

  rejected(call: Call, rejection: Rejection): void {
    this.throws.rejected(call, rejection);
  }

  formBegan(call: Call, siteId: number): void {
    const site = call.file?.table.sites[siteId];
    call.openForm = site && call.printsAt(site) ? site : undefined;
  }

  formThrew(call: Call, error: unknown): void {
    this.throws.formThrew(call, error);
  }

  unparked(call: Call): void {
    this.parking.unparked(call);
  }

  private leaveStepped(step: Step, hasThrown: boolean): void {
    step.returned(++this.stack.clock);
    if (step.plan.haltOnReturn && !hasThrown) this.halt({ kind: 'returned' });
    this.settleWhenIdle();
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
      if (!this.step) this.throws.printPassed();
      this.rearm();
    });
  }

  private listen(change: number): void {
    this.listeners += change;
    this.rearm();
  }

  rearm(): void {
    const armed = !!this.step || !!this.request || this.watchesNext || this.listeners > 0;
    if (armed && !this.isArmed) this.armedAt = this.stack.clock;
    if (!armed) this.resumedCall = undefined;
    if (armed !== this.isArmed) this.setArmed((this.isArmed = armed));
  }
}

// Decides, at each probe that fires, whether to trace and whether to stop, and tells the other parts what calls do.
// Deciding here, inside the program, is what makes conditions cheap: only a real stop crosses a socket.
import { Call, type CallObserver, type CallOrKey, CallStack, type Rejection, type Run } from './calls.js';
import type { FileHeader } from './contract.js';
import type { Core } from './core.js';
import { Parking } from './evaluation/parking.js';
import { Files, LoadedFile } from './files/loaded-files.js';
import { contains, type Site } from './files/source-file.js';
import type { Host } from './host.js';
import { BuiltIns } from './record/changes/built-ins.js';
import { Recorder } from './record/recorder.js';
import { KIND_BITS } from './record/ring.js';
import type { ArmingSwitch } from './stopping/arming.js';
import { BreakpointTests } from './stopping/breakpoint-tests.js';
import { ChangeStops } from './stopping/change-stops.js';
import { Conditions } from './stopping/conditions.js';
import { Halter } from './stopping/halter.js';
import type { Halt, Resume, StopRequest } from './stopping/halts.js';
import { LoadHalts } from './stopping/load-halts.js';
import { Muting } from './stopping/muting.js';
import type { Step } from './stopping/step.js';
import { Stepper } from './stopping/stepper.js';
import { WatchedPlaces } from './stopping/watchpoints.js';
import { ThrowMemory } from './throws/throw-memory.js';
import { ThrowWatch } from './throws/throw-watch.js';
import { CallTraces } from './tracing/call-traces.js';
import { LitValues } from './tracing/lights.js';
import { Tracer } from './tracing/tracer.js';
import { Watches } from './tracing/watch.js';
import { depthBelow } from './transparency/call-sites.js';
import { StackMapper } from './transparency/stack-trace.js';
import { isObject } from './values/reflect.js';

const { toString: functionText } = Function.prototype;
/** The place on the stack of the program's call that has called each of these. */
const DEPTH_AT = {
  hit: () => depthBelow(Engine.prototype.hit),
  track: () => depthBelow(Engine.prototype.track),
  catching: () => depthBelow(Engine.prototype.catching),
};

export class Engine implements Core, CallObserver {
  readonly files = new Files();
  readonly stack: CallStack = new CallStack(this);
  readonly muting = new Muting();
  readonly stacks = new StackMapper(this.files);
  readonly conditions: Conditions = new Conditions(this);
  readonly breakpoints: BreakpointTests = new BreakpointTests(this, this.conditions);
  readonly throwMemory: ThrowMemory = new ThrowMemory(this, this.stacks);
  readonly throws: ThrowWatch = new ThrowWatch(this, this.throwMemory);
  readonly parking: Parking = new Parking(this);
  readonly watches: Watches = new Watches(this);
  readonly stepper: Stepper;
  readonly halter: Halter;
  readonly loadHalts: LoadHalts;
  readonly tracer: Tracer;
  readonly lights: LitValues;
  readonly callTraces: CallTraces;
  readonly watchpoints: WatchedPlaces;
  readonly changeStops: ChangeStops;
  readonly builtIns = new BuiltIns();
  private record: Recorder | undefined = undefined;

  constructor(
    readonly host: Host,
    global: ArmingSwitch,
  ) {
    this.stepper = new Stepper(this.stack, this.muting, global, () => {
      this.callTraces.compareWithStack();
      this.throws.printPassed();
    });
    this.halter = new Halter(host, this.muting, this.stepper.arming);
    this.watchpoints = new WatchedPlaces(host, this.stepper.arming);
    this.changeStops = new ChangeStops(this, this.watchpoints);
    this.loadHalts = new LoadHalts(this.halter);
    this.tracer = new Tracer(host, () => this.flush());
    this.lights = new LitValues(host);
    this.callTraces = new CallTraces(host, this.tracer, this.stack, () => this.throws.latest);
  }

  /** Made as the first recorded file loads. */
  get recorder(): Recorder | undefined {
    return this.record;
  }

  /** `loader` is the function that makes this call. Its layout shows whether the code was printed anew. */
  load(key: string, headerJson: string, loader: () => void, json?: string): void {
    this.host.beforeProbes?.();
    const known = this.fileOf(key);
    const isReprinted = !Reflect.apply(functionText, loader, []).includes('(){\ntypeof $cdr=="object"&&');
    const header = JSON.parse(headerJson) as FileHeader;
    const file = known ?? new LoadedFile(key, header, () => json ?? this.files.keptJson(key), isReprinted);
    if (file.isRecorded && this.host.recordSize)
      this.record ??= new Recorder(this.host.recordSize, this.host, this.builtIns, this.muting);
    if ((file.traced || (file.isRecorded && this.record)) && !known) this.stepper.arming.listen(1);
    this.files.add(file);
    this.loadHalts.loaded(key, header, !known);
  }

  start(key: string): Call {
    const call = new Call(this.stack, key, true, this.stack.tick(), 0);
    this.stepper.fileStarted(call);
    return call;
  }

  enter(key: string, canSuspend: boolean): Call {
    return new Call(this.stack, key, canSuspend, this.stack.tick(), 1);
  }

  track(frame: CallOrKey): Call {
    if (typeof frame !== 'string') return frame;
    return this.stepper.isNewCall(DEPTH_AT.track) ? this.enter(frame, false) : this.older(frame);
  }

  /** A call that began before the runtime wanted to hear of it. */
  private older(key: string): Call {
    return new Call(this.stack, key, false, 0, 1);
  }

  catching(): void {
    this.callTraces.compareWithStack();
    this.stepper.catching(DEPTH_AT.catching);
  }

  hit(siteId: number, value: unknown, frame: CallOrKey): Call {
    const { record } = this;
    // While recording, every probe reports, and nearly all of them for that alone.
    if (record === undefined || frame !== record.quiet || !this.isUndisturbed(frame))
      return this.attend(siteId, value, frame);
    record.ring.add(siteId << KIND_BITS, value);
    frame.value = value;
    frame.lastSite = siteId;
    return frame;
  }

  private isUndisturbed({ runs }: Call): boolean {
    return runs.length === 0 && !this.stepper.isAsking && !this.muting.isOn;
  }

  private attend(siteId: number, value: unknown, frame: CallOrKey): Call {
    const { record, stack } = this;
    const call = stack.current;
    if (record === undefined || call !== frame || !this.onlyRecords(call)) {
      if (record) record.quiet = undefined;
      const reported = this.report(siteId, value, this.reporter(frame));
      reported.on = this.stepper.listensTo(reported);
      return reported;
    }
    record.probe(call, siteId, value, false);
    call.value = value;
    call.lastSite = siteId;
    call.on = true;
    return (record.quiet = call);
  }

  private onlyRecords(call: Call): boolean {
    const { watched, traced, state, file } = call;
    const isPlain =
      watched === undefined && !traced && state === 'running' && this.watchpoints.all.length === 0;
    return isPlain && this.isUndisturbed(call) && !!file?.isRecorded && !file.traced;
  }

  /** The call of a probe, with those above it that an exception has ended taken off the stack. */
  private reporter(frame: CallOrKey): Call {
    const { stack, stepper, muting } = this;
    if (typeof frame !== 'string') {
      if (frame !== stack.current && !muting.isOn) this.unwindTo(frame);
      return frame;
    }
    if (stepper.isNewCall(DEPTH_AT.hit)) return this.enter(frame, false);
    if (!muting.isOn) stepper.arming.unwindToUntracked();
    return this.older(frame);
  }

  private report(siteId: number, value: unknown, call: Call): Call {
    const { stack, stepper, muting } = this;
    call.value = value;
    const { file } = call;
    if (muting.isOn || !file) return call;
    if (call.state === 'suspended') call.resume();
    stack.current = call;

    const site = file.table.sites[siteId]!;
    stepper.updateWatch(call, siteId);
    if (site.kind === 'hidden') return call;
    const changed = this.watchpoints.all.length > 0 ? this.changeStops.check(call, site) : undefined;
    // A stop for a change may have evaluated code in this call.
    call.value = value;
    let isMarked = stepper.pendingRequest !== undefined && stepper.pendingRequest.reason !== 'pause';
    let prints = site.kind === 'expression' && (file.traced || call.traced);
    let request = changed ?? stepper.requestAt(call, site);
    if (site.isStop && call.runs.length > 0) {
      for (const run of call.runs) {
        if (!run.coversExpressions || !contains(run.mark, site)) continue;
        isMarked ||= !run.hasReported && run.traits.stops;
        run.hasReported = true;
        if (run.prints) prints ||= site.kind === 'expression';
        if (stepper.stopsFor(run, call)) request ??= { reason: 'directive' };
      }
    }

    if (file.isRecorded) this.record?.probe(call, siteId, value, isMarked);
    call.lastSite = site.id;
    if (call.openForm && site.kind === 'expression') this.formBegan(call, site.parent!.id);
    if (request && !this.host.halt) {
      if (request.conditionError)
        this.tracer.conditionFailed(file.table, site.start, call.depth, request.conditionError);
      prints = true;
      stepper.askThisProbe((request = undefined));
    }
    if (prints) this.tracer.value(call, file.table, site, value);
    if (request) this.halter.halt(this.stopAt(call, site, request));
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
    if (!this.stepper.acceptsStops) return undefined;
    call.value = error;
    this.halter.forgetInjection();
    this.halter.halt(this.stopAt(call, site, { reason: 'exception', canRecover, conditionError }));
    return this.halter.hasInjected ? { value: call.value } : undefined;
  }

  private unwindTo(running: Call): void {
    this.stack.unwind(
      (call) => call !== running && call.active >= running.active && running.state === 'running',
    );
  }

  private stopAt(call: Call, site: Site, request: StopRequest): Halt {
    for (const run of call.runs) {
      if (!contains(run.mark, site)) continue;
      // Stepping on from here takes up again a run that `continue` had skipped.
      this.stepper.takeUp(run);
      if (run.conditionError) request = { ...request, conditionError: run.conditionError };
      run.conditionError = undefined;
    }
    this.stepper.cancel();
    return { kind: 'stop', call, site, ...request };
  }

  /** `frame` is the paused function's own frame variable, needed if the runtime did not make the stop. */
  resume(how: Resume, frame?: unknown): void {
    const { current, stop } = this.halter;
    if (how !== 'continue' && how !== 'continue-all') this.throws.beginHearing();
    this.stepper.resume(
      how,
      this.halter.callAt(frame),
      current && 'site' in current ? current.site : undefined,
      stop && stop.reason !== 'exception' && !stop.isAfterStatement ? DEPTH_AT.hit : undefined,
    );
  }

  /** V8 has dropped the frames above a restarted one, without running their `finally`. */
  abandonHalt(): void {
    this.halter.abandon();
    this.stack.current = undefined;
  }

  /** V8 is about to drop the whole stack, with no `finally`. */
  abandonStack(): void {
    this.halter.abandon();
    this.muting.clear();
    while (this.stack.current) this.stack.current.abandon();
    this.stepper.forgetSettling();
    this.host.abandonStack?.();
  }

  /** Lets the debugger take the waiting records before anything else is printed. */
  flush(): void {
    this.callTraces.catchUp();
    if (this.tracer.hasUnsettled && !this.muting.isOn) this.halter.halt({ kind: 'flush' });
  }

  /** As `flush`, at an end: the latest lights go too. */
  finish(): void {
    this.callTraces.catchUp();
    this.lights.write();
    if ((this.tracer.hasUnsettled || this.lights.hasChanged) && !this.muting.isOn)
      this.halter.halt({ kind: 'flush' });
  }

  /** Runs the program's code muted, and with the probes disarmed: V8 takes a probe's report for a side effect. */
  readonly withoutProbes = <Result>(work: () => Result): Result =>
    this.stepper.arming.whileDisarmed(() => this.muting.during(work));

  fileOf(key: string): LoadedFile | undefined {
    return this.files.get(key);
  }

  runBegan(run: Run): void {
    const { coversExpressions, traits, owner } = run;
    this.stepper.takeUp(run);
    run.prints = (coversExpressions && !traits.stops) || !this.host.halt;
    const error = this.conditions.takeError();
    if (this.host.halt && coversExpressions) run.conditionError = error;
    else if (error) this.tracer.conditionFailed(owner.file!.table, run.mark.at, owner.depth, error);
    this.throws.runBegan(run);
  }

  called(run: Run, site: number, args: unknown[]): void {
    this.tracer.called(run, site, args);
  }

  leaving(call: Call, hasEnded: boolean): void {
    if (this.muting.isOn) return;
    if (this.watchpoints.all.length > 0 && call === this.stack.current && call.file)
      this.changeStops.check(call, undefined);
    this.record?.left(call, hasEnded);
  }

  exited(call: Call, hasThrown: boolean): void {
    const { latest } = this.throws;
    this.callTraces.catchUp();
    this.callTraces.ended(call);
    for (const run of call.runs)
      if (run.owner === call) this.tracer.left(run, latest && latest.at > run.serial ? latest : undefined);
    const step = this.stepper.exited(call);
    if (step) this.leaveStepped(step, hasThrown);
  }

  yielded(call: Call): void {
    const step = this.stepper.yielded(call);
    if (step) this.leaveStepped(step, false);
  }

  rejected(call: Call, rejection: Rejection): void {
    this.throws.rejected(call, rejection);
    const { awaited, site } = rejection;
    const inside =
      this.record &&
      call.file?.isRecorded &&
      isObject(awaited) &&
      this.host.kindOf(awaited) === 'promise' &&
      this.host.peek(awaited);
    if (inside && inside.state === 'rejected') this.record!.thrown(call, inside.value, site);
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
    step.returned(this.stack.tick());
    this.stepper.arming.update();
    if (step.plan.haltOnReturn && !hasThrown) this.halter.halt({ kind: 'returned' });
    this.stepper.settleWhenIdle();
  }
}

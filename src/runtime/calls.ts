// The calls and runs in progress. Instrumented code holds these objects and calls their methods.
import type { EncodedMark } from './contract.js';
import { type Traits, traitsOf } from './directives.js';
import type { LoadedFile } from './files/loaded-files.js';
import { contains, type Site } from './files/source-file.js';
import type { Visit } from './record/visit.js';
import type { TraceNode } from './tracing/trace-record.js';

/** What instrumented code passes as its call: the file's key until the call is tracked. */
export type CallOrKey = Call | string;

export interface CallObserver {
  fileOf(key: string): LoadedFile | undefined;
  runBegan(run: Run): void;
  called(run: Run, site: number, args: unknown[]): void;
  exited(call: Call, hasThrown: boolean): void;
  /** It is about to end, or to be suspended. */
  leaving(call: Call, hasEnded: boolean): void;
  yielded(call: Call): void;
  rejected(call: Call, rejection: Rejection): void;
  /** These two come from traced code when no debugger is present. */
  formBegan(call: Call, site: number): void;
  formThrew(call: Call, error: unknown): void;
  unparked(call: Call): void;
}

/** An `await` that has thrown. */
export interface Rejection {
  site: number;
  /** Undefined for `for await`. */
  awaited: unknown;
  /** When the call began to wait. */
  since: number;
  variables: object | undefined;
}

/** The innermost tracked call, and a clock that orders calls, resumptions and runs. */
export class CallStack {
  current: Call | undefined = undefined;
  clock = 0;
  /** Whether a rejection may be a stop, so that each `await` should hand over its variables. */
  keepsVariables = false;
  /** The latest call to wait for the next value of a `for await`. */
  iterating: Call | undefined = undefined;
  /** Set once an evaluation has been interrupted: what its calls throw when they would run on. */
  interruption: object | undefined = undefined;

  constructor(readonly observer: CallObserver) {}

  tick(): number {
    return ++this.clock;
  }

  interruptWith(error: object): void {
    this.interruption = error;
  }

  /** Ends the calls that an exception has left without a word, from the top down while they pass the test. */
  unwind(isGone: (call: Call) => boolean): void {
    while (this.current?.state === 'running' && !this.current.canSuspend && isGone(this.current))
      this.current.exit(true);
  }
}

const NO_RUNS: readonly Run[] = [];

export class Call {
  /** What the latest probe gives back to the program. `inject` overwrites it. */
  value: unknown = undefined;
  /** Whether its next probes are to report, even if the others are not armed. */
  on = false;
  state: 'running' | 'suspended' | 'ended' = 'running';
  /** When the call began; 0 if that was before the runtime saw it. */
  readonly born: number;
  /** When it last began or resumed. */
  active: number;
  /** The nearest tracked call that made this one. It may be waiting at an `await` by now. */
  parent: Call | undefined;
  readonly depth: number;
  runs = NO_RUNS;
  /** Set by the `trace` command in unmarked code. */
  traced = false;
  /** A statement that holds an expression breakpoint, while it runs. */
  watched: Site | undefined = undefined;
  traceNode: TraceNode | undefined = undefined;
  /** Its part in the record. */
  visit: Visit | undefined = undefined;
  /** Of its latest probe that reported. */
  lastSite = 0;
  /** It has been interrupted, along with the calls that it made. */
  isInterrupted = false;
  /** While an evaluation makes it wait at a probe: resolves with the call when it may go on. */
  parked: Promise<Call> | undefined = undefined;
  /** The innermost traced form that has begun and not ended. */
  openForm: Site | undefined = undefined;
  /** The site of the `await` that it waits at, or 0. The next three belong to that. */
  awaitedAt = 0;
  private awaited: unknown = undefined;
  private awaitedSince = 0;
  variables: object | undefined = undefined;
  /** The call whose `for await` has started this one, if it is a generator. That call was suspended by then. */
  private readonly loop: Call | undefined;
  private below: Call | undefined;
  private loadedFile: LoadedFile | undefined = undefined;

  constructor(
    private readonly stack: CallStack,
    readonly key: string,
    readonly canSuspend: boolean,
    born: number,
    baseDepth: number,
  ) {
    this.born = this.active = born;
    this.parent = this.below = stack.current;
    this.depth = this.parent ? this.parent.depth + 1 : baseDepth;
    this.loop = stack.iterating?.awaitedSince === born - 1 ? stack.iterating : undefined;
    stack.current = this;
  }

  /** Undefined for a function that was copied as text from a process or thread that loaded its file. */
  get file(): LoadedFile | undefined {
    return (this.loadedFile ??= this.stack.observer.fileOf(this.key));
  }

  get liveParent(): Call | undefined {
    let parent = this.parent;
    while (parent?.state === 'ended') parent = parent.parent;
    return parent;
  }

  /** The call that gets this one's value. */
  get caller(): Call | undefined {
    const { loop } = this;
    const sites = loop && loop.state !== 'ended' ? this.file?.table.sites : undefined;
    return sites?.[sites[this.lastSite]!.owner]!.isGenerator ? loop : this.liveParent;
  }

  descendsFrom(ancestor: Call): boolean {
    let call = this.parent;
    while (call && call !== ancestor) call = call.parent;
    return call === ancestor;
  }

  exit(hasThrown = false): void {
    if (this.state === 'ended') return;
    if (this.awaitedAt > 0) this.wakeByRejection();
    this.stack.observer.leaving(this, true);
    if (this.state === 'running') this.stack.current = this.below;
    this.state = 'ended';
    this.below = this.value = undefined;
    // An async function that calls itself forever must not keep a chain of its finished calls alive.
    this.parent = this.liveParent;
    this.stack.observer.exited(this, hasThrown);
    for (const run of this.runs) if (run.owner === this) run.finished = true;
  }

  suspend(): void {
    if (this.state !== 'running') return;
    this.stack.observer.leaving(this, false);
    this.state = 'suspended';
    this.stack.current = this.below;
    this.below = undefined;
  }

  yields(): void {
    this.suspend();
    this.stack.observer.yielded(this);
  }

  /** True asks for `keeps`. */
  awaits(site: number, awaited?: unknown): boolean {
    this.suspend();
    this.awaitedAt = site;
    if (awaited === undefined) this.stack.iterating = this;
    this.awaited = awaited;
    this.awaitedSince = this.stack.clock;
    return this.stack.keepsVariables;
  }

  keeps(variables: object): void {
    this.variables ??= variables;
  }

  resume(): void {
    this.wake();
    if (this.stack.interruption) this.throwIfInterrupted();
  }

  private wake(): void {
    this.active = this.stack.tick();
    if (this.state === 'suspended') this.below = this.stack.current;
    this.state = 'running';
    this.stack.current = this;
    this.awaitedAt = 0;
    this.awaited = this.variables = undefined;
  }

  /** Only a throw takes a call from an `await` to a `catch` or `finally` without its resuming. */
  private wakeByRejection(): void {
    const { awaitedAt: site, awaited, awaitedSince: since, variables } = this;
    this.wake();
    this.stack.observer.rejected(this, { site, awaited, since, variables });
  }

  /** At a `catch` or `finally`: whether the call must wait for an evaluation at the stop for this error. */
  parks(): boolean {
    if (this.awaitedAt > 0) this.wakeByRejection();
    if (this.parked) this.suspend();
    return !!this.parked;
  }

  unpark(): this {
    this.parked = undefined;
    this.wake();
    this.stack.observer.unparked(this);
    if (this.stack.interruption) this.throwIfInterrupted();
    return this;
  }

  begins(site: number): void {
    this.stack.observer.formBegan(this, site);
  }

  threw(error: unknown): void {
    this.stack.observer.formThrew(this, error);
  }

  /** Thrown again by each `catch` and `finally`, so that none of them runs. */
  private throwIfInterrupted(): void {
    for (let call = this.parent; call && !this.isInterrupted; call = call.parent)
      this.isInterrupted = call.isInterrupted;
    if (this.isInterrupted) throw this.stack.interruption;
  }

  /** Takes the call off the stack, whatever its state. */
  abandon(): void {
    const { below } = this;
    this.exit(true);
    this.stack.current = below;
  }

  /** A `catch` or `finally` was reached from a `try` block that holds these marks. */
  caught(...markIds: number[]): void {
    const wasSuspended = this.state === 'suspended';
    if (this.awaitedAt > 0) this.wakeByRejection();
    else if (wasSuspended) this.wake();
    if (this.stack.interruption && (wasSuspended || this.isInterrupted)) this.throwIfInterrupted();
    for (const run of this.runs) if (run.owner === this && markIds.includes(run.markId)) run.end();
  }

  /** Whether a trace shows what happens at this site of the call. */
  printsAt(site: Site): boolean {
    if (this.file?.traced || (this.traced && this.file!.table.sites[this.lastSite]!.owner === site.owner))
      return true;
    return this.runs.some((run) => run.prints && run.coversExpressions && contains(run.mark, site));
  }

  begin(markId: number): Run | false {
    const mark = this.file?.table.marks[markId];
    if (!mark) return false;
    const run = new Run(this.stack, markId, mark, this);
    this.runs = [...this.runs, run];
    this.stack.observer.runBegan(run);
    return run;
  }

  /** A function belongs to the run that created it while that is unfinished; later it is a run of its own. */
  join(outer: Run): Run | false {
    if (outer.finished) return this.begin(outer.markId);
    this.runs = [...this.runs, outer];
    return outer;
  }
}

/** One entry into a marked form. */
export class Run {
  readonly serial: number;
  readonly traits: Traits;
  finished = false;
  /** It stops only while this is the stepper's epoch; `continue` starts a new one. */
  epoch = 0;
  prints = false;
  /** Whether one of its probes has fired. */
  hasReported = false;
  /** What the mark's condition threw, until a stop has reported it. */
  conditionError: string | undefined = undefined;
  /** For a traced function: the call as it was printed, and then its result. */
  tracedCall: { site: Site; text: string; result?: { value: unknown } } | undefined = undefined;

  constructor(
    private readonly stack: CallStack,
    readonly markId: number,
    readonly mark: EncodedMark,
    readonly owner: Call,
  ) {
    this.serial = stack.tick();
    this.traits = traitsOf(mark);
  }

  /** Whether it stops at, or prints, each expression in its form. */
  get coversExpressions(): boolean {
    return this.traits.watches === 'expressions';
  }

  end(): void {
    this.finished = true;
    this.owner.openForm = undefined;
    this.owner.runs = this.owner.runs.filter((run) => run !== this);
  }

  called(site: number, args: unknown[]): void {
    this.stack.observer.called(this, site, args);
  }

  returns(value?: unknown): void {
    if (this.tracedCall) this.tracedCall.result = { value };
  }
}

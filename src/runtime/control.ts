// What the debugger calls, through the inspector. Arguments and results are JSON, or the program's values.
import type { Call } from './calls.js';
import { PREFIX } from './contract.js';
import type { Engine } from './engine.js';
import { Evaluations, unwrapped, wrapped } from './evaluation/evaluations.js';
import type { Parking } from './evaluation/parking.js';
import type { LoadedFile } from './files/loaded-files.js';
import type { SkipPatterns } from './files/skipped-files.js';
import { Past } from './record/reading/past.js';
import type { Resume, Return, StopRequest } from './stopping/halts.js';
import { WatchpointControl } from './watchpoint-control.js';
import type { ThrowMemory } from './throws/throw-memory.js';
import type { PassedThrow, Reach, ThrowWatch } from './throws/throw-watch.js';
import type { LightUpdate } from './tracing/lights.js';
import type { Report } from './tracing/trace-record.js';
import type { Switches } from './tracing/watch.js';
import { textAsWritten } from './transparency/function-text.js';
import { asyncCallers, type Caller } from './transparency/call-sites.js';
import { Members, type NameCandidate } from './values/members.js';
import { printError } from './values/print.js';
import { ownValue } from './values/reflect.js';
import { type Child, type ValueInfo, Values } from './values/values.js';

export type HaltInfo =
  | ({
      kind: 'stop';
      key: string;
      site: number;
      call: number;
      value?: ValueInfo;
      thrown?: string;
      /** At a point: the value of the chain so far, or the one that the call returns. */
      atHand?: string;
      threw?: PassedThrow;
      after?: Return;
    } & StopRequest)
  | { kind: 'rejected'; key: string; site: number }
  | { kind: 'loaded'; key: string; isFirstModule: boolean }
  | { kind: 'upcoming'; path: string; mapUrl: string }
  | { kind: 'watch'; name: string }
  | { kind: 'fatal' | 'flush' | 'returned' | 'hello' | 'throws' }
  /** V8 paused by itself. The request is that of a breakpoint in code without probes. */
  | { kind: 'native'; request?: StopRequest };

export interface Situation {
  halt: HaltInfo;
  records: Report[];
  lights: LightUpdate[];
}

export interface Settings {
  wantedPaths?: string[];
  breakpoints?: number[];
  entry?: string;
  switches?: Switches;
  skipped?: SkipPatterns;
  /** Whether an error that the program goes on to catch may be a stop. */
  catches?: boolean;
}

/** The debugger calls their methods as `PART.METHOD`. */
export type Parts = Pick<
  Control,
  'evaluations' | 'names' | 'parking' | 'past' | 'throws' | 'values' | 'watching'
>;

const VALUE_NAME = '$value';

export class Control {
  /** The request of the breakpoint that V8 is about to pause at. */
  nativeRequest: StopRequest | undefined;
  readonly names: Members;
  readonly values: Values;
  readonly throws: ThrowMemory;
  readonly parking: Parking;
  readonly evaluations: Evaluations;
  readonly watching: WatchpointControl;
  private readonly callIds = new WeakMap<Call, number>();
  private reader: Past | undefined;
  private lastCallId = 0;
  private pausedAt: number | undefined;
  private isMuting = false;
  private definesValue = false;
  private expected: unknown[] = [];

  constructor(
    private readonly engine: Engine,
    private readonly globals: () => (typeof globalThis)[],
  ) {
    this.values = new Values(engine.host, engine.withoutProbes);
    this.throws = engine.throwMemory;
    this.parking = engine.parking;
    this.evaluations = new Evaluations(engine, engine.parking);
    this.watching = new WatchpointControl(engine, () => this.past);
    this.names = new Members(
      engine.host,
      () => globals()[0]!,
      (fn) => textAsWritten(fn, engine.files),
    );
  }

  /** The inspector's way in: JSON of a method's name and its arguments, then the values that each null in it stands for. */
  dispatch(args: IArguments): unknown {
    return wrapped(this.invoke(args));
  }

  private invoke(args: IArguments): unknown {
    const [json, ...values] = Array.prototype.slice.call(args) as [string, ...unknown[]];
    const [path, ...rest] = JSON.parse(json) as [string, ...({ arg: unknown } | null)[]];
    const [name, part] = path.split('.').reverse() as [string, keyof Parts | undefined];
    const owner = part ? this[part] : this;
    return Reflect.apply(
      Reflect.get(owner, name) as () => unknown,
      owner,
      rest.map((each) => (each ? each.arg : unwrapped(values.shift()))),
    );
  }

  /** As `dispatch`, for a result that the debugger wants a copy of. */
  dispatchForJson(args: IArguments): string | undefined {
    return JSON.stringify(this.invoke(args));
  }

  configure({ wantedPaths, breakpoints, entry, switches, skipped, catches }: Settings): void {
    const { engine } = this;
    if (skipped) engine.stepper.skip(skipped);
    if (catches !== undefined) engine.throws.stopAtRejections(catches);
    if (switches) engine.watches.follow(switches);
    if (breakpoints) engine.breakpoints.keepOnly(breakpoints);
    if (wantedPaths) engine.loadHalts.want(wantedPaths);
    if (entry) engine.stepper.stopAtEntry(entry);
  }

  /** `json` is the file's `FileData`. */
  file(key: string): Pick<LoadedFile, 'json' | 'isReprinted' | 'placement'> | undefined {
    const file = this.engine.fileOf(key);
    return file && { json: file.json, isReprinted: file.isReprinted, placement: file.placement };
  }

  takeRecords(): Situation['records'] {
    return this.engine.tracer.take(false);
  }

  /** The first call at each pause. */
  situation(): Situation {
    this.pausedAt = Date.now();
    this.engine.callTraces.catchUp();
    return {
      halt: this.haltInfo(),
      records: this.engine.tracer.take(true),
      lights: this.engine.lights.take(),
    };
  }

  takeLights(isPolling: boolean): LightUpdate[] {
    return this.engine.lights.take(isPolling);
  }

  get past(): Past {
    const { engine } = this;
    if (!engine.recorder)
      throw new Error('nothing is recorded; start the program with --record, or "record" in an editor');
    const { recorder, halter, host, watchpoints } = engine;
    const { stop } = halter;
    const halted = stop?.reason === 'exception' ? undefined : stop;
    if (this.reader?.entries.end !== recorder.ring.end || this.reader.halted !== halted)
      this.reader = new Past(
        recorder,
        host,
        this.values,
        watchpoints,
        (fn) => textAsWritten(fn, engine.files),
        halted,
      );
    return this.reader;
  }

  private haltInfo(): HaltInfo {
    const halted = this.engine.halter.current;
    const request = this.nativeRequest;
    this.nativeRequest = undefined;
    if (!halted) return { kind: 'native', request };
    if (halted.kind === 'fatal') return { kind: 'fatal' };
    if (halted.kind === 'rejected') return { kind: 'rejected', key: halted.call.key, site: halted.site.id };
    if (halted.kind !== 'stop') return halted;
    const { call, site, ...rest } = halted;
    if (!this.callIds.has(call)) this.callIds.set(call, ++this.lastCallId);
    const threw = this.engine.throws.takePassed();
    const info = { ...rest, threw, key: call.key, site: site.id, call: this.callIds.get(call)! };
    if (rest.after) return info;
    if (rest.reason === 'exception')
      return { ...info, value: this.expose(call.value), thrown: this.describeError(call.value) };
    if (site.kind === 'point' && Array.isArray(call.value))
      return { ...info, atHand: this.expose(call.value[0]).text };
    return site.kind === 'expression' ? { ...info, value: this.expose(call.value) } : info;
  }

  /** Turns a pause of V8's own into a stop: the command in progress ends, and evaluating stops nowhere. */
  hold(): PassedThrow | undefined {
    this.engine.stepper.cancel();
    this.mute(true);
    return this.engine.throws.takePassed();
  }

  /** V8 has paused at a throw. One that an evaluation's leftover work makes is no concern of the program's. */
  heardThrow(error: unknown, reach?: Reach): ReturnType<ThrowWatch['heard']> & { isOurs: boolean } {
    if (this.engine.callTraces.hasOpenCalls) this.engine.stepper.settleWhenIdle();
    const isOurs = this.engine.muting.isOn || !!this.engine.host.evaluation?.isRunning();
    const [thrower] = (!isOurs && !reach?.onlyRejects && reach?.frames) || [];
    const call = this.engine.stack.current;
    if (thrower && call?.key === thrower.key && call.file?.isRecorded)
      this.engine.recorder?.thrown(call, error, thrower.site);
    return { ...this.engine.throws.heard(error, isOurs ? undefined : reach), isOurs };
  }

  /** An error may leave the stepped call, which then has no way to tell of its end. */
  widenStep(): void {
    this.engine.stepper.widen();
  }

  /** Lets the program run, with the stopped call parked, until an evaluation has its result. */
  waitForEvaluation(site: number, frame?: unknown): void {
    this.parking.wait(frame, site);
    this.excusePause();
  }

  private excusePause(): void {
    if (this.pausedAt !== undefined) this.engine.host.excuse?.(Date.now() - this.pausedAt);
    this.pausedAt = undefined;
  }

  /** Brings the parked call back on the stack, where it stops once more. */
  unpark(): void {
    this.parking.release(true);
    this.excusePause();
  }

  /** Unmuting also takes `$value` away. */
  mute(isMuting: boolean): void {
    if (isMuting !== this.isMuting) this.engine.muting.change(isMuting ? 1 : -1);
    this.isMuting = isMuting;
    if (isMuting || !this.definesValue) return;
    for (const global of this.globals()) Reflect.deleteProperty(global, VALUE_NAME);
    this.definesValue = false;
  }

  /** Makes the value `$value` until the program runs again. */
  expose(value: unknown): ValueInfo {
    for (const global of this.globals()) {
      if (!this.definesValue && Object.hasOwn(global, VALUE_NAME)) continue;
      Reflect.defineProperty(global, VALUE_NAME, { value, configurable: true });
      this.definesValue = true;
    }
    return this.values.describe(value);
  }

  describeError(error: unknown): string {
    return printError(error, this.engine.host);
  }

  inject(value: unknown): ValueInfo {
    const { recorder, halter } = this.engine;
    if (halter.inject(value).reason !== 'exception' && recorder) this.past.replacePresent(value);
    return this.expose(value);
  }

  /** `frame` is the paused function's own frame variable, needed if the runtime did not make the stop. */
  resume(how: Resume, frame?: unknown): void {
    this.mute(false);
    this.values.clear();
    this.reader = undefined;
    this.excusePause();
    this.parking.release(false);
    this.engine.resume(how, frame);
  }

  pause(): void {
    if (!this.engine.halter.stop) this.engine.stepper.ask({ reason: 'pause' });
  }

  cancelPause(): void {
    const { stepper } = this.engine;
    if (stepper.pendingRequest?.reason === 'pause') stepper.ask(undefined);
  }

  abandonHalt(): void {
    this.engine.abandonHalt();
  }

  abandonStack(): void {
    this.parking.forget();
    this.resume('continue');
    this.engine.abandonStack();
  }

  /** A debugger takes over a runtime that had none. A page that is about to load waits for it to bind. */
  attach(halt: () => void, notify: () => void, waits: boolean): void {
    Object.assign(this.engine.host, { halt, notify, write: undefined, writeValue: undefined });
    this.resume('continue');
    if (waits) this.engine.halter.halt({ kind: 'hello' });
  }

  /** The program runs on alone. */
  detach(): void {
    this.resume('continue-all');
    this.configure({ wantedPaths: [], breakpoints: [], catches: false });
    this.watching.keepOnly([]);
    this.engine.host.halt = this.engine.host.notify = undefined;
    this.engine.host.write = () => {};
  }

  asyncCallers(): Caller[] {
    return asyncCallers();
  }

  describe(value: unknown, length?: number): ValueInfo {
    return this.values.describe(value, length);
  }

  variables(...scopes: object[]): Child[][] {
    return scopes.map((scope) =>
      this.values.variables(scope, (name) => !name.startsWith(PREFIX) && name !== VALUE_NAME),
    );
  }

  /** Code that mentions these names is about to be evaluated. The record must not take its work for the past. */
  expectChanges(names: string[], receiver: unknown, ...scopes: object[]): void {
    const values = names.map((name) =>
      ownValue(scopes.find((scope) => Object.hasOwn(scope, name)) ?? {}, name, undefined),
    );
    this.engine.recorder?.expectChanges([receiver, ...values]);
  }

  keepLogged(...values: unknown[]): number | undefined {
    return this.engine.tracer.logged.keep(values);
  }

  describeLogged(id: number): ValueInfo {
    return this.values.describe(this.engine.tracer.logged.get(id));
  }

  /** Those of the names that one of V8's scope objects has. */
  namesAmong(names: string[], ...scopes: object[]): string[] {
    return names.filter((name) => scopes.some((scope) => name in scope));
  }

  assign(ref: number, name: string, value: unknown): ValueInfo {
    this.engine.recorder?.expectChanges([this.values.get(ref)]);
    this.values.assign(ref, name, value);
    return this.values.describe(value);
  }

  annotate(variables: [name: string, ref: number | undefined][]): NameCandidate[] {
    return variables.map(([name, ref]) => this.names.describe(name, ref && this.values.get(ref), false));
  }

  /** A call of the resident's, which has a typed interface of its own. */
  ask(method: string, ...args: unknown[]): unknown {
    const resident = this.engine.host.resident as Record<string, () => unknown> | undefined;
    if (!resident) throw new Error('this program was not started for live evaluation');
    return Reflect.apply(resident[method]!, resident, args);
  }

  /** With `differences`, finds the assignments that an optimised frame dropped. */
  expect(...values: unknown[]): void {
    this.expected = values;
  }

  differences(...values: unknown[]): number[] {
    return values.flatMap((value, index) => (Object.is(value, this.expected[index]) ? [] : [index]));
  }
}

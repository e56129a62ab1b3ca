// Puts the runtime into a realm: the two globals that instrumented code looks for, and the patches that
// hide the instrumentation from the program.
import type { Call } from './calls.js';
import { ARMED, RUNTIME } from './contract.js';
import { Control } from './control.js';
import { Engine } from './engine.js';
import type { Host } from './host.js';
import type { BreakpointTest } from './stopping/breakpoint-tests.js';
import { Guard, ShownErrors } from './throws/guard.js';
import { installFunctionText } from './transparency/function-text.js';
import { asyncIterable, iterable } from './transparency/iterables.js';
import type { StackMapper } from './transparency/stack-trace.js';

export type Realm = typeof globalThis;

/** A realm's global that arms the probes. */
export interface ArmedGlobal {
  set(hit: unknown): void;
  renew?(): void;
}

/** Makes the two globals. */
export type Declare = (entryPoints: object) => ArmedGlobal;

function declareOn(realm: Realm): Declare {
  const renew = (): void => {
    Reflect.deleteProperty(realm, ARMED);
    Reflect.defineProperty(realm, ARMED, { value: undefined, writable: true, configurable: true });
  };
  return (entryPoints) => {
    Reflect.defineProperty(realm, RUNTIME, { value: entryPoints, configurable: true });
    renew();
    return { set: (hit) => void Reflect.set(realm, ARMED, hit), renew };
  };
}

export class Runtime {
  readonly engine: Engine;
  readonly control: Control;
  readonly stacks: StackMapper;
  /** The time spent at stops, in milliseconds. */
  pausedFor = 0;
  /** Called as a test runner that makes realms of its own is loaded. */
  onSandboxes: (() => void) | undefined;
  /** Weak, because a test runner makes a realm for each file. */
  private realms: WeakRef<Realm>[] = [];
  private readonly armers = new WeakMap<Realm, ArmedGlobal>();
  private readonly followers = new Set<WeakRef<(hit: unknown) => void>>();
  private isArmed = false;
  private readonly hit: Engine['hit'];
  private readonly shownErrors: ShownErrors;

  constructor(host: Host) {
    this.engine = new Engine(host, {
      set: (armed) => this.setArmed(armed),
      renew: () => this.liveRealms().forEach((realm) => this.armers.get(realm)!.renew?.()),
    });
    this.hit = this.engine.hit.bind(this.engine);
    this.stacks = this.engine.stacks;
    this.control = new Control(this.engine, () => this.liveRealms());
    this.shownErrors = new ShownErrors(this.engine.stack);
  }

  /** Defines the globals alone, which is all that a program without probes needs. */
  expose(realm: Realm, declare: Declare = declareOn(realm)): void {
    this.realms = [...this.realms.filter((known) => known.deref()), new WeakRef(realm)];
    this.armers.set(realm, declare(this.entryPoints(realm)));
    if (this.isArmed) this.arm(realm);
  }

  install(realm: Realm, declare?: Declare): void {
    this.expose(realm, declare);
    if (this.engine.host.recordSize) this.engine.builtIns.learn(realm);
    installFunctionText(realm.Function.prototype, this.engine.files);
    this.stacks.install(realm.Error);
  }

  /** Keeps a local copy of the second global up to date, for as long as `arm` lives. */
  follow(arm: (hit: unknown) => void): void {
    this.followers.add(new WeakRef(arm));
    if (this.isArmed) arm(this.hit);
  }

  private setArmed(armed: boolean): void {
    this.isArmed = armed;
    for (const realm of this.liveRealms()) this.arm(realm);
    for (const follower of this.followers) {
      const arm = follower.deref();
      if (arm) arm(armed ? this.hit : undefined);
      else this.followers.delete(follower);
    }
  }

  private liveRealms(): Realm[] {
    return this.realms.flatMap((known) => known.deref() ?? []);
  }

  private arm(realm: Realm): void {
    this.armers.get(realm)!.set(this.isArmed ? this.hit : undefined);
  }

  /** What instrumented code calls. `shapes.ts` in the instrumenter writes the calls. */
  private entryPoints(realm: Realm): object {
    const { engine, control } = this;
    const { breakpoints, stepper } = engine;
    const points = {
      control,
      hit: this.hit,
      apply: realm.Reflect.apply,
      resident: () => engine.host.resident,
      pausedFor: () => this.pausedFor,
      expectSandboxes: () => this.onSandboxes?.(),
      iterable: iterable.bind(undefined, realm),
      asyncIterable: asyncIterable.bind(undefined, realm),
      load(...args: Parameters<Engine['load']>): void {
        engine.load(...args);
        points.record = engine.recorder;
      },
      start: engine.start.bind(engine),
      enter: engine.enter.bind(engine),
      track: engine.track.bind(engine),
      arming: stepper.arming,
      catching: engine.catching.bind(engine),
      watches: engine.watches,
      // With a getter here, V8 would look up each of these in a dictionary.
      record: engine.recorder,
      guard: (call: Call) => new Guard(engine, this.shownErrors, call),
      wants: engine.conditions.wants.bind(engine.conditions),
      breaks: engine.conditions.breaks.bind(engine.conditions),
      watch: stepper.watch.bind(stepper),
      debugger(): boolean {
        if (!stepper.acceptsStops || !engine.host.halt) return false;
        stepper.askThisProbe(stepper.pendingRequest ?? { reason: 'breakpoint' });
        return true;
      },
      throwing(key: string, site: number, value: unknown): void {
        engine.throwMemory.noteStatement(key, site, value);
        engine.throws.note(value);
        const call = engine.stack.current;
        if (call?.key === key && call.file?.isRecorded) engine.recorder?.throwing(call, value, site);
      },
      /** From a probe, which then reports if this is true. */
      breaksAt: ((id, condition, acceptsHit, log, value) => {
        const request = breakpoints.test(id, condition, acceptsHit, log, value);
        if (request) stepper.askThisProbe(request);
        return !!request;
      }) satisfies BreakpointTest<boolean>,
      /** From V8, just before a probe. V8 never pauses; the probe does. */
      beforeProbe: ((...args) => {
        const request = breakpoints.test(...args);
        if (request) stepper.ask(request);
        return false;
      }) satisfies BreakpointTest<boolean>,
      /** From V8, in code without probes. */
      pausesAt: ((...args) => {
        const request = breakpoints.test(...args);
        control.nativeRequest ??= request;
        return !!request;
      }) satisfies BreakpointTest<boolean>,
    };
    return points;
  }
}

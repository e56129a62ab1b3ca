// Writes the record: references to values, and what each change has overwritten. The methods that take a
// `Call` are hooks, which `instrument/recording/` writes the calls of.
import type { Call } from '../calls.js';
import type { LoadedFile } from '../files/loaded-files.js';
import type { Host } from '../host.js';
import { ignore } from '../ignore.js';
import type { Muting } from '../stopping/muting.js';
import { isObject } from '../values/reflect.js';
import { CallHooks } from './call-hooks.js';
import { Boundary } from './changes/boundary.js';
import type { BuiltIns } from './changes/built-ins.js';
import { Mutations } from './changes/mutations.js';
import { ownList } from './changes/state.js';
import { MemoryGuard } from './memory-guard.js';
import { Entry, KIND_BITS, Ring } from './ring.js';
import { newVisit, type Visit } from './visit.js';

/** Of the heap, at most this share goes to the ring itself, which takes about this much for each value. */
const RING_SHARE = 1 / 4;
const BYTES_A_VALUE = 20;
const MAX_CALLERS = 50;
const NOTHING: unknown[] = [];

export type TopLevel = Record<string, () => unknown>;

export class Recorder {
  /** The call whose probes need no more than an entry each. */
  quiet: Call | undefined = undefined;
  readonly ring: Ring;
  readonly boundary: Boundary;
  /** For each file: a reader for each of its top-level variables. */
  readonly topLevels = new WeakMap<LoadedFile, TopLevel>();
  /** For `array` and for `collection`: the last entry at which one was changed that could not be identified. */
  readonly blindAt = { array: -1, collection: -1 };
  private readonly mutations: Mutations;
  private readonly calls: CallHooks;
  private readonly guard: MemoryGuard | undefined;
  /** The error that is on its way, which each call that it passes would report again. */
  private flying: { error: unknown } | undefined;

  constructor(
    readonly capacity: number,
    host: Host,
    readonly builtIns: BuiltIns,
    private readonly muting: Muting,
  ) {
    const memory = host.memory?.();
    const room = ((memory?.heapCeiling ?? Infinity) * RING_SHARE) / BYTES_A_VALUE;
    this.ring = new Ring(Math.min(capacity, room), () => this.guard?.check());
    const isProxy = host.isProxy ?? ((value: object): boolean => host.kindOf(value) === 'proxy');
    this.boundary = new Boundary(this.ring, host, builtIns, isProxy);
    this.mutations = new Mutations(this.ring, host, this.boundary, builtIns);
    this.calls = new CallHooks(host, builtIns, this.boundary, this.mutations);
    this.guard = memory && new MemoryGuard(memory, this.ring, this.boundary);
  }

  /** Makes the call the one that entries belong to. `given` is what it has just got, perhaps from outside. */
  private enter(call: Call, given: unknown[]): Visit {
    const { ring, boundary } = this;
    const isNew = call.visit === undefined;
    const visit = call.visit ?? this.visitOf(call);
    if (ring.visit !== visit) {
      ring.add(Entry.visit, visit);
      ring.visit = visit;
      this.quiet = undefined;
    }
    if (boundary.isOpen) {
      boundary.isOpen = false;
      visit.isFromOutside ||= isNew;
      boundary.cross([...given, ...((isNew ? visit.parent : visit)?.handed ?? NOTHING)]);
      this.guard?.check();
    }
    return visit;
  }

  private visitOf(call: Call): Visit {
    const caller = call.parent;
    const above = caller?.file ? (caller.visit ?? this.visitOf(caller)) : undefined;
    const visit = (call.visit = newVisit(call.file!, above, this.ring.end, call.canSuspend));
    if (!above) return visit;
    visit.from = caller!.lastSite;
    if (above.callingAfter === visit.from) visit.action = above.calling;
    return visit;
  }

  /** Undefined if nothing is to be recorded now. */
  private visitFor(call: Call): Visit | undefined {
    if (this.muting.isOn) return undefined;
    return call === this.quiet ? call.visit : call.file && this.enter(call, NOTHING);
  }

  /** Once a hook has opened the boundary or left work for later, the call's next probe must attend to that. */
  private noteOpening(visit: Visit): void {
    if (this.boundary.isOpen || visit.afterCall) this.quiet = undefined;
  }

  probe(call: Call, site: number, value: unknown, isMarked: boolean): void {
    const visit = this.enter(call, this.boundary.isOpen ? [value] : NOTHING);
    visit.afterCall?.();
    visit.afterCall = visit.handed = undefined;
    this.ring.add((site << KIND_BITS) | (isMarked ? Entry.marked : Entry.probe), value);
  }

  /** The parameters' variables are numbered from `first`. `receiver` holds `this`, if that is of use. */
  began(call: Call, site: number, first: number, args: unknown[], outer?: Visit, receiver?: [unknown]): void {
    const { ring } = this;
    const given = this.boundary.isOpen ? [...ownList(args), receiver?.[0]] : NOTHING;
    const visit = this.enter(call, given);
    if (given !== NOTHING) visit.given = given;
    const { parent } = visit;
    visit.owner = site;
    visit.outer = outer || undefined;
    if (parent && visit.action >= 0) {
      visit.shift = parent.callingShift;
      parent.callingShift = -1;
    }
    if (receiver) ring.add(Entry.receiver, receiver[0]);
    for (let index = 0; index < args.length; index++)
      ring.add(((first + index) << KIND_BITS) | Entry.variable, args[index]);
  }

  variable(call: Call, variable: number, value: unknown): void {
    if (call !== this.quiet) this.enter(call, [value]);
    this.ring.add((variable << KIND_BITS) | Entry.variable, value);
  }

  result(call: Call, variable: number, value: unknown): void {
    const visit = call === this.quiet ? call.visit! : this.enter(call, NOTHING);
    this.ring.add(((variable + 1) << KIND_BITS) | Entry.result, value);
    if (visit.isFromOutside || call.canSuspend) this.boundary.cross([value]);
  }

  /** The call has ended, or is suspended. */
  left(call: Call, hasEnded: boolean): void {
    const { visit } = call;
    if (!visit) return;
    this.quiet = undefined;
    if (hasEnded) {
      // What its caller does to these next must not blur what they were during the call.
      if (visit.given) this.boundary.cross(visit.given);
      visit.given = undefined;
      visit.last = this.ring.end;
    }
    if (visit.isFromOutside || call.canSuspend) this.boundary.open([call.value]);
  }

  /** Without a site, it is the call that was being made, or else the latest statement. */
  thrown(call: Call, error: unknown, site?: number): void {
    if (this.flying && Object.is(this.flying.error, error)) return;
    const { isOpen } = this.boundary;
    const visit = this.visitFor(call);
    if (!visit) return;
    this.flying = { error };
    const { sites, asRun } = visit.file.table;
    site ??=
      visit.callingAfter === call.lastSite
        ? asRun.action(visit.calling).site
        : sites[call.lastSite]!.statement;
    this.boundary.cross([error]);
    // A throw is where users look at a request.
    for (let at: Visit | undefined = visit, depth = 0; at && depth < MAX_CALLERS; at = at.parent, depth++)
      if (at.given) this.boundary.cross(at.given);
    this.ring.add((site << KIND_BITS) | Entry.thrown, error);
    // The code that has thrown still has its `finally` to run.
    if (isOpen) this.boundary.open(NOTHING);
    this.noteOpening(visit);
  }

  /** A `throw` is news even if its error is not. */
  throwing(call: Call, error: unknown, site: number): void {
    this.flying = undefined;
    this.thrown(call, error, site);
  }

  caught(call: Call, error: unknown): void {
    this.thrown(call, error);
    this.flying = undefined;
  }

  /** `this` of a derived constructor. */
  receiver(call: Call, value: unknown): void {
    if (this.visitFor(call)) this.ring.add(Entry.receiver, value);
  }

  /** The names in `foreign` are imports from packages. */
  topLevel(call: Call, readers: TopLevel, foreign: string[]): void {
    if (!this.visitFor(call)) return;
    this.topLevels.set(call.file!, readers);
    try {
      this.boundary.cross(ownList(foreign).map((name) => readers[name]!()));
    } catch (error) {
      // An import is not initialised yet, or a test's mock lacks it.
      ignore(error);
    }
  }

  write(call: Call, action: number, target: unknown, key: unknown): void {
    const visit = this.visitFor(call);
    if (!visit) return;
    if (this.mutations.hasForeignSetter(target, key)) this.boundary.open((visit.handed = [target]));
    else this.mutations.write(action, target, key);
    this.noteOpening(visit);
  }

  writePrivate(call: Call, action: number, target: object, name: string, old: unknown): void {
    if (this.visitFor(call)) this.mutations.writePrivate(action, target, name, old);
  }

  delete(call: Call, action: number, target: unknown, key: unknown): void {
    const visit = this.visitFor(call);
    if (!visit) return;
    this.mutations.delete(action, target, key);
    this.noteOpening(visit);
  }

  /** Fields may be defined next. At the end of a constructor, that is only so if a class extends its own. */
  define(call: Call, action: number, target: unknown, newTarget?: unknown): void {
    if (typeof newTarget === 'function' && !this.boundary.isProxy(newTarget))
      if (this.builtIns.of(Reflect.getPrototypeOf(newTarget)).kind !== 'probed') return;
    const visit = this.visitFor(call);
    if (!visit) return;
    this.mutations.define(action, target);
    this.noteOpening(visit);
  }

  /** The value goes where any code can reach it. */
  share(call: Call, value: unknown): void {
    if (this.visitFor(call)) this.boundary.cross([value]);
  }

  /** The complement of an action means that some of the arguments are spread. */
  call(call: Call, action: number, callee: unknown, receiver: unknown, args: unknown[], isNew = false): void {
    const visit = this.visitFor(call);
    if (!visit || !this.calls.before(call, visit, action, callee, receiver, args, isNew)) return;
    // A built-in can fill much memory in one call.
    if (isNew || typeof receiver === 'function') this.guard?.check();
    this.noteOpening(visit);
  }

  /** For a method that only the call itself may read. With `isSuper`, it is the one that is furthest up. */
  callOn(
    call: Call,
    action: number,
    receiver: unknown,
    name: unknown,
    args: unknown[],
    isSuper = false,
  ): void {
    if (this.muting.isOn || !isObject(receiver)) return;
    this.call(call, action, this.calls.propertyOf(receiver, name, isSuper), receiver, args);
  }

  /** A method with the name of a built-in's is about to be called, on an object that cannot be read. */
  blind(call: Call, kind: keyof Recorder['blindAt']): void {
    if (this.visitFor(call)) this.blindAt[kind] = this.ring.end;
  }

  peek(holder: unknown, key: unknown, isEntry?: boolean): unknown {
    return this.calls.peek(holder, key, isEntry);
  }

  /** The user is about to run code at a stop, which may change these. */
  expectChanges(values: unknown[]): void {
    this.boundary.open(values);
    this.quiet = undefined;
  }
}

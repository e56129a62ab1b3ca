// Sees each call just before it is made, and prepares for what the callee can change.
import type { Call } from '../calls.js';
import type { Introspection } from '../values/introspection.js';
import { isObject, mapEntry } from '../values/reflect.js';
import type { Boundary } from './changes/boundary.js';
import { type BuiltIns, type CalleeEffect, FOREIGN, PROBED } from './changes/built-ins.js';
import type { Mutations } from './changes/mutations.js';
import { elementsOf, ownList, slotOf, valueIn } from './changes/state.js';
import type { Visit } from './visit.js';

/** How many actions remember their latest callee. */
const CACHE_SIZE = 1024;
const MAX_APPLIED = 1000;

export class CallHooks {
  private readonly callees = Array<unknown>(CACHE_SIZE).fill(undefined);
  private readonly kinds = Array<CalleeEffect>(CACHE_SIZE).fill(FOREIGN);

  constructor(
    private readonly host: Introspection,
    private readonly builtIns: BuiltIns,
    private readonly boundary: Boundary,
    private readonly mutations: Mutations,
  ) {}

  /** `true` as the callee is a function that is written in place. Gives false for a callee with probes. */
  before(
    call: Call,
    visit: Visit,
    action: number,
    callee: unknown,
    receiver: unknown,
    args: unknown[],
    isNew: boolean,
  ): boolean {
    const isExact = action >= 0;
    visit.calling = isExact ? action : ~action;
    visit.callingAfter = call.lastSite;
    const slot = visit.calling & (CACHE_SIZE - 1);
    if (this.callees[slot] !== callee) {
      this.kinds[slot] =
        callee === true ? PROBED : isNew ? this.builtIns.ofConstructor(callee) : this.builtIns.of(callee);
      this.callees[slot] = callee;
    }
    const kind = this.kinds[slot]!;
    visit.callingShift = kind === PROBED && isExact ? 0 : -1;
    if (kind !== PROBED) this.prepare(visit, kind, receiver, ownList(args), isExact);
    return kind !== PROBED;
  }

  private prepare(
    visit: Visit,
    callee: CalleeEffect,
    receiver: unknown,
    args: unknown[],
    isExact: boolean,
  ): void {
    if (callee.kind === 'forwards') return this.forward(visit, callee, receiver, args, isExact);
    if (callee.kind === 'changes')
      visit.afterCall = this.mutations.call(visit.calling, callee, receiver, args, isExact);
    if (callee === FOREIGN || this.callsForeign(callee, args))
      this.boundary.open((visit.handed = [receiver, ...args]));
  }

  /** As in `list.forEach(seen.add, seen)`. */
  private callsForeign({ owner }: CalleeEffect, args: unknown[]): boolean {
    const [first] = args;
    if (typeof first !== 'function' || !owner.endsWith('.prototype')) return false;
    const { kind } = this.builtIns.of(first);
    return kind !== 'probed' && kind !== 'reads';
  }

  private forward(
    visit: Visit,
    { owner, name }: CalleeEffect,
    receiver: unknown,
    args: unknown[],
    isExact: boolean,
  ): void {
    const [target, self, ...rest] = owner === 'Reflect' ? args : [receiver, ...args];
    const callee = this.builtIns.of(target);
    if (callee === PROBED) return void (visit.callingShift = name === 'call' && isExact ? 1 : -1);
    if (name === 'call') return this.prepare(visit, callee, self, rest, isExact);
    const [list = []] = rest;
    const isList = name === 'apply' && isObject(list) && !this.boundary.isProxy(list) && Array.isArray(list);
    if (isList && list.length <= MAX_APPLIED) this.prepare(visit, callee, self, elementsOf(list), isExact);
    else this.prepare(visit, name === 'bind' ? FOREIGN : callee, self, rest, false);
  }

  /** Reads a property, or with `isEntry` an entry of a Map, if that takes none of the program's code. */
  peek(holder: unknown, key: unknown, isEntry = false): unknown {
    if (!isObject(holder)) return undefined;
    if (isEntry) return this.host.kindOf(holder) === 'map' ? mapEntry(holder, key) : undefined;
    return this.propertyOf(holder, key);
  }

  /** The nearest along the prototypes, or else the one that is furthest up. */
  propertyOf(holder: object, key: unknown, isFurthest = false): unknown {
    if (isObject(key) || key === 'stack') return undefined;
    let value: unknown;
    for (let at: object | null = holder; at && !this.boundary.isProxy(at); at = Reflect.getPrototypeOf(at)) {
      if (!Object.hasOwn(at, key as PropertyKey)) continue;
      value = valueIn(slotOf(at, key as PropertyKey));
      if (!isFurthest) break;
    }
    return value;
  }
}

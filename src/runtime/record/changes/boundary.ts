// Watches the objects that code without probes can reach. Each gets a shadow: a copy of its state, made as it
// crosses over. Comparing the two at later crossings finds the changes that no hook has seen.
import type { Introspection } from '../../values/introspection.js';
import { bytesOf } from '../../values/reflect.js';
import { Entry, type Ring } from '../ring.js';
import type { BuiltIns } from './built-ins.js';
import { Change, logChange } from './change.js';
import { childrenOf, isSameState, shareBytes, sizeOf, type State, stateOf } from './state.js';

export interface Shadow {
  /** Missing if the object is too large, or too far in, to be watched. */
  state: State | undefined;
  /** The entry before which the object was last known to be in that state. */
  since: number;
  /** Probed code has changed it since, so it must be copied again before other code runs. */
  isStale: boolean;
}

// These count the parts of objects.
const MAX_NEW_PARTS = 50_000;
/** A request or a socket leads to all of a framework, which is rarely of interest. */
const MAX_MACHINERY_PARTS = 400;
/** Comparing is paid for from a credit, so that a loop which passes a large object stays linear. */
const CREDIT_A_CROSSING = 100;
const MAX_CREDIT = 200_000;
const MAX_UNWATCHED = 2000;
const MAX_VIEWS = 8;

const partsOf = ({ properties, elements, entries, bytes }: State): number =>
  1 + properties.size + (elements?.length ?? 0) + (entries?.size ?? 0) + ((bytes?.length ?? 0) >> 6);

export class Boundary {
  /** Code without probes is running, or has been since the last entry. */
  isOpen = false;
  /**
   * Objects that are not watched, and through which other code may reach more. A `WeakRef` would keep each one
   * until the event loop turns, with no way to let go.
   */
  unwatched: { object: object; since: number }[] = [];
  /** The shadows have been dropped once, so an object without one may have crossed too. */
  hasForgotten = false;
  private shadows = new WeakMap<object, Shadow>();
  /** For each buffer, the latest of its views that have a shadow. */
  private views: WeakMap<object, object[]> | undefined;
  private stale: object[] = [];
  private openedAt = -1;
  private credit = MAX_CREDIT;

  constructor(
    private readonly ring: Ring,
    private readonly host: Introspection,
    private readonly builtIns: BuiltIns,
    readonly isProxy: (value: object) => boolean,
  ) {}

  shadowOf(object: object): Shadow | undefined {
    return this.shadows.get(object);
  }

  isForeign(object: object): boolean {
    return (
      typeof object === 'object' && this.builtIns.isForeignClass(Reflect.getPrototypeOf(object), this.isProxy)
    );
  }

  dropBefore(index: number): void {
    this.ring.dropBefore(index);
    this.unwatched = this.unwatched.filter(({ since }) => since > index);
  }

  forgetAll(): void {
    this.shadows = new WeakMap();
    this.views = undefined;
    this.stale = [];
    this.hasForgotten = true;
  }

  /** Code without probes is about to run, and gets these. */
  open(values: unknown[]): void {
    if (this.stale.length > 0) this.cross(this.stale.splice(0));
    this.cross(values);
    if (this.isOpen) return;
    this.isOpen = true;
    this.openedAt = this.ring.end;
    this.ring.add(Entry.outside, undefined);
  }

  /** Probed code is about to change the object. */
  beforeChange(object: object): void {
    this.makeStale(object);
    if (this.views && ArrayBuffer.isView(object))
      for (const alias of this.aliasesOf(object)) this.makeStale(alias);
  }

  /** The other views with a shadow that show some of the same bytes. */
  aliasesOf(view: object): object[] {
    const views = this.views?.get(bytesOf(view)?.buffer ?? view) ?? [];
    return views.filter((other) => other !== view && shareBytes(view, other));
  }

  private makeStale(object: object): void {
    const shadow = this.shadows.get(object);
    if (!shadow?.state || shadow.isStale) return;
    if (shadow.since <= this.openedAt && !this.renew(object, shadow)) return this.giveUp(object, shadow);
    shadow.isStale = true;
    this.stale.push(object);
  }

  /** Brings the shadows of these values, and of what they hold, up to date. */
  cross(values: unknown[]): void {
    this.credit = Math.min(MAX_CREDIT, this.credit + CREDIT_A_CROSSING);
    for (const value of values) if (this.hasState(value)) this.walk(value);
  }

  private hasState(value: unknown): value is object {
    return typeof value === 'object' && value !== null && !this.isProxy(value);
  }

  private walk(root: object): void {
    const queue = [root];
    let newParts = this.isForeign(root) ? MAX_MACHINERY_PARTS : MAX_NEW_PARTS;
    let comparedParts = Math.min(this.credit / 8, newParts);
    for (const object of queue) {
      const shadow = this.shadows.get(object);
      if (shadow && !shadow.isStale && shadow.since > this.openedAt) continue;
      if (shadow && object !== root && (comparedParts <= 0 || !shadow.state)) continue;
      const isTooFar = object !== root && (newParts <= 0 || this.isMachinery(object, root));
      const state = shadow ? this.renew(object, shadow) : this.shadow(object, isTooFar);
      if (!state) continue;
      if (shadow) comparedParts -= partsOf(state);
      else newParts -= partsOf(state);
      for (const child of childrenOf(state)) if (this.hasState(child)) queue.push(child);
    }
  }

  /** A framework's own request is no emitter, and wraps Node's, which is of interest. Its socket is not. */
  private isMachinery(object: object, root: object): boolean {
    if (!this.isForeign(object) || !Object.hasOwn(object, '_events')) return false;
    return Object.hasOwn(root, '_events') || !Object.hasOwn(object, 'rawHeaders');
  }

  private read(object: object, maxParts: number): State | undefined {
    return sizeOf(object, this.host) > maxParts
      ? undefined
      : stateOf(object, this.host, this.isForeign(object));
  }

  private shadow(object: object, isTooFar: boolean): State | undefined {
    const state = isTooFar ? undefined : this.read(object, MAX_NEW_PARTS);
    // Its own class may have been at work on it all along.
    if (state && this.isForeign(object)) logChange(this.ring, Change.found, 0, object, 0, undefined);
    if (!state) this.leaveUnwatched(object);
    else if (ArrayBuffer.isView(object)) {
      const { buffer } = bytesOf(object)!;
      (this.views ??= new WeakMap()).set(
        buffer,
        [object, ...(this.views.get(buffer) ?? [])].slice(0, MAX_VIEWS),
      );
    }
    this.shadows.set(object, { state, since: this.ring.end, isStale: false });
    return state;
  }

  private renew(object: object, shadow: Shadow): State | undefined {
    const { state: before, since, isStale } = shadow;
    const state = this.read(object, Math.min(MAX_NEW_PARTS, Math.max(this.credit, CREDIT_A_CROSSING)));
    if (state) this.credit = Math.max(0, this.credit - partsOf(state));
    if (!state) return isStale ? void this.giveUp(object, shadow) : undefined;
    // A stale shadow differs only by changes that are in the record.
    if (!isStale && (!before || !isSameState(before, state)))
      logChange(this.ring, Change.found, 0, object, since, before);
    Object.assign(shadow, { state, since: this.ring.end, isStale: false });
    return state;
  }

  /** The object changes too often, for its size, to be watched. */
  private giveUp(object: object, shadow: Shadow): void {
    if (shadow.isStale) logChange(this.ring, Change.whole, 0, object, undefined, stateOf(object, this.host));
    else logChange(this.ring, Change.found, 0, object, shadow.since, shadow.state);
    Object.assign(shadow, { state: undefined, since: this.ring.end, isStale: false });
    this.leaveUnwatched(object);
  }

  private leaveUnwatched(object: object): void {
    if (this.unwatched.push({ object, since: this.ring.end }) > 2 * MAX_UNWATCHED)
      this.unwatched.splice(0, MAX_UNWATCHED);
  }
}

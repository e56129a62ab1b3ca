// The record: a ring of the latest values. It is bounded both by their number and by their size.
import type { Call } from '../calls.js';
import type { Site } from '../files/source-file.js';
import type { Introspection } from '../values/introspection.js';
import { isObject } from '../values/reflect.js';
import { Snapshot, Snapshots } from './snapshot.js';
import { Visit } from './visit.js';

export const Entry = {
  /** An entry that is neither of these is an expression's. */
  variable: 1,
  statement: 2,
  /** Its value is in `numbers`, not in `stored`. */
  number: 4,
  /** Its value was an object, whose identity is in `numbers`. */
  object: 8,
  /** The first value of its statement. */
  opening: 16,
  /** A run of a mark began here, or a breakpoint stopped. */
  marked: 32,
  /** It has something in `stored` or `costs`. */
  holds: 64,
} as const;

/** Variables and statements take entries too. */
const ENTRIES_A_VALUE = 1.5;
const SPARE_ENTRIES = 256;
const BYTES_A_VALUE = 30;
const MIN_BYTES = 4 << 20;
const VISIT_BYTES = 80;
/** An async function that calls itself for ever must not keep all its callers. */
const MAX_AWAITS = 100;

export class Recorder {
  /** Entries are numbered from 0 for ever. This is the next one's. */
  end = 0;
  readonly size: number;
  readonly flags: Uint8Array;
  /** A site, or a variable. */
  readonly places: Int32Array;
  readonly numbers: Float64Array;
  readonly stored: unknown[];
  readonly visits: (Visit | undefined)[];
  readonly snapshots: Snapshots;
  private readonly costs: Uint16Array;
  private readonly maxBytes: number;
  private head = 0;
  /** The entries before this were dropped to save memory. */
  private trimmed = 0;
  private counted = { end: 0, start: 0 };
  private bytes = 0;
  private lastIdentity = 0;
  /** The entry that last paid for a copy of each object. Two generations, so that neither grows for ever. */
  private latest = new WeakMap<object, number>();
  private earlier = new WeakMap<object, number>();
  private rotatedAt = 0;

  constructor(
    private readonly capacity: number,
    host: Introspection,
  ) {
    const size = (this.size = Math.ceil(capacity * ENTRIES_A_VALUE) + SPARE_ENTRIES);
    this.flags = new Uint8Array(size);
    this.places = new Int32Array(size);
    this.numbers = new Float64Array(size);
    this.costs = new Uint16Array(size);
    this.stored = Array<unknown>(size).fill(undefined);
    this.visits = Array<Visit | undefined>(size).fill(undefined);
    this.snapshots = new Snapshots(host);
    this.maxBytes = Math.max(MIN_BYTES, capacity * BYTES_A_VALUE);
  }

  /** The first entry that is still in the ring. */
  private get oldest(): number {
    return Math.max(this.trimmed, this.end - this.size);
  }

  /** The first entry of the record. The values are counted only now, which makes recording them faster. */
  get start(): number {
    const { end, oldest, flags, size } = this;
    if (this.counted.end === end) return Math.max(oldest, this.counted.start);
    let start = end;
    for (let values = 0; start > oldest; start--)
      if (!(flags[(start - 1) % size]! & (Entry.variable | Entry.statement)) && ++values > this.capacity)
        break;
    this.counted = { end, start };
    return start;
  }

  probe(call: Call, site: Site, value: unknown, isMarked: boolean): void {
    let flags = isMarked ? Entry.marked : 0;
    if (site.kind === 'point' && !isMarked) return;
    if (site.kind !== 'expression') this.add(call, site.id, flags | Entry.statement);
    else {
      // Most statements go straight on to a value, which then stands for both.
      const last = (this.head || this.size) - 1;
      const follows =
        this.flags[last]! & Entry.statement &&
        this.places[last] === site.statement &&
        this.visits[last] === call.visit;
      if (follows) {
        flags |= Entry.opening | (this.flags[last]! & (Entry.marked | Entry.holds));
        this.places[last] = site.id;
        this.flags[last] = flags;
      }
      const slot = follows ? last : this.add(call, site.id, flags);
      this.store(slot, value);
    }
    call.lastSite = site.id;
  }

  variable(call: Call, variable: number, value: unknown): void {
    const last = (this.head || this.size) - 1;
    // Mostly the object has just been copied as the value of the initialiser.
    const isCopied =
      (this.flags[last]! & (Entry.object | Entry.variable)) === Entry.object &&
      value === call.value &&
      this.visits[last] === call.visit;
    if (!isCopied) return this.changed(call, variable, value);
    const slot = this.add(call, variable, Entry.variable | Entry.object | Entry.holds);
    this.numbers[slot] = this.numbers[last]!;
    this.stored[slot] = this.stored[last];
  }

  changed(call: Call, variable: number, value: unknown): void {
    this.store(this.add(call, variable, Entry.variable), value);
  }

  /** Whether the latest entry is that of this probe. */
  endsWith(call: Call, site: Site): boolean {
    const last = (this.head || this.size) - 1;
    return (
      this.end > 0 &&
      this.visits[last] === call.visit &&
      this.places[last] === site.id &&
      !(this.flags[last]! & Entry.variable)
    );
  }

  /** After `inject`. */
  replaceLatest(value: unknown): void {
    const last = (this.head || this.size) - 1;
    this.flags[last]! &= ~(Entry.number | Entry.object);
    this.store(last, value);
  }

  /** Undefined for an object that is not in the record. */
  identityOf(object: object): number | undefined {
    const index = this.latest.get(object) ?? this.earlier.get(object) ?? -1;
    return index >= this.oldest ? this.numbers[index % this.size] : undefined;
  }

  private add(call: Call, place: number, flags: number): number {
    const slot = this.head;
    this.head = slot + 1 === this.size ? 0 : slot + 1;
    this.end++;
    if (this.flags[slot]! & Entry.holds) this.release(slot);
    this.places[slot] = place;
    this.flags[slot] = flags;
    if (call.visit !== undefined) this.visits[slot] = call.visit;
    else {
      this.visits[slot] = this.visit(call);
      this.pay(slot, VISIT_BYTES);
    }
    return slot;
  }

  private visit(call: Call): Visit {
    const caller = call.parent;
    const above = caller?.file ? (caller.visit ?? this.visit(caller)) : undefined;
    const parent = above && above.awaits < MAX_AWAITS ? above : undefined;
    return (call.visit = new Visit(call.file!, parent, caller?.lastSite ?? 0, this.end - 1, call.canSuspend));
  }

  private store(slot: number, value: unknown): void {
    if (typeof value === 'number') {
      this.numbers[slot] = value;
      this.flags[slot]! |= Entry.number;
    } else {
      this.flags[slot]! |= Entry.holds;
      if (isObject(value)) this.storeObject(slot, value);
      else if (typeof value === 'string' || typeof value === 'bigint') {
        this.stored[slot] = this.snapshots.take(value);
        this.pay(slot, this.snapshots.bytes);
      } else this.stored[slot] = value;
    }
  }

  private storeObject(slot: number, object: object): void {
    const { oldest: start, end, size } = this;
    const fresh = this.snapshots.take(object) as Snapshot;
    const index = this.latest.get(object) ?? this.earlier.get(object) ?? -1;
    const known = index >= start ? index % size : -1;
    this.flags[slot]! |= Entry.object;
    this.numbers[slot] = known < 0 ? ++this.lastIdentity : this.numbers[known]!;
    // A copy counts against the entry that made it, so it is shared only while that entry is young.
    const old = known >= 0 && end - index <= (end - start) / 4 ? this.stored[known] : undefined;
    if (old instanceof Snapshot && fresh.equals(old)) {
      this.stored[slot] = old;
      return;
    }
    this.stored[slot] = fresh;
    this.pay(slot, this.snapshots.bytes + 32);
    if (start > this.rotatedAt)
      [this.earlier, this.latest, this.rotatedAt] = [this.latest, new WeakMap(), end];
    this.latest.set(object, end - 1);
  }

  private pay(slot: number, bytes: number): void {
    const cost = Math.min(bytes, 0xffff - this.costs[slot]!);
    this.costs[slot]! += cost;
    this.flags[slot]! |= Entry.holds;
    this.bytes += cost;
    while (this.bytes > this.maxBytes) {
      const dropped = (this.trimmed = this.oldest + 1) - 1;
      this.release(dropped % this.size);
      this.visits[dropped % this.size] = undefined;
    }
  }

  private release(slot: number): void {
    this.bytes -= this.costs[slot]!;
    this.costs[slot] = 0;
    this.stored[slot] = undefined;
  }
}

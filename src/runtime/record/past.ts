// Reads the record for the debugger.
import type { Call } from '../calls.js';
import type { Site } from '../files/source-file.js';
import type { Introspection } from '../values/introspection.js';
import { print } from '../values/print.js';
import { isObject } from '../values/reflect.js';
import { standIns } from '../values/stand-ins.js';
import { Entries } from './entries.js';
import { OriginSearch } from './origin.js';
import { PastVariables } from './past-variables.js';
import { Entry, type Recorder } from './recorder.js';
import { replicaOf } from './replica.js';
import { Snapshot } from './snapshot.js';
import type { Visit } from './visit.js';

export type Spot = Pick<Site, 'start' | 'end' | 'kind'> & { path: string };

/** Which entries a move through the record stops at. */
export type Goal =
  | { kind: 'value' | 'statement' | 'caller' }
  /** `marks` adds the runs of marks, and the breakpoints that did stop. */
  | { kind: 'spots'; spots: Spot[]; marks?: boolean };

export interface Moment {
  index: number;
  /** How many values lie between it and the present, itself included. */
  age: number;
  /** No value is older. */
  isOldest: boolean;
  isMarked: boolean;
  /** It stands before the statement that this entry's value opens. */
  isBefore: boolean;
  /** `origin` found it only by an equal value. */
  isGuess?: boolean;
  /** Innermost first. A caller's site is its latest before the call. `call` is the same for all of one call. */
  frames: { key: string; site: number; call: number }[];
}

const MAX_HISTORY = 10_000;
const MAX_FRAMES = 1000;

export class Past extends Entries {
  private readonly identities = new WeakMap<object, number>();

  constructor(
    record: Recorder,
    private readonly host: Introspection,
    /** Where the program stands, if at a probe. */
    private readonly halted: () => { call: Call; site: Site } | undefined,
  ) {
    super(record);
  }

  /** The entries before this one are the past. */
  private get present(): number {
    const at = this.halted();
    return this.record.end - Number(!!at && this.record.endsWith(at.call, at.site));
  }

  valueAt(index: number): unknown {
    const replica = replicaOf(this.storedAt(index));
    const identity = this.identityAt(index);
    if (identity !== undefined) this.identities.set(replica as object, identity);
    return replica;
  }

  /** `from` is an entry, or else the present. Going forward, the present itself is the last that can match. */
  seek(from: number | undefined, step: 1 | -1, goal: Goal, isBefore = false): Moment | 'present' | undefined {
    const { present } = this;
    const { start, end } = this.record;
    const own =
      from === undefined ? (this.halted()?.call.visit ?? this.visitAt(end - 1)) : this.visitAt(from);
    const callers = new Set<Visit>();
    for (let visit: Visit | undefined = own; visit; visit = visit.parent) callers.add(visit);
    if (goal.kind === 'caller') callers.delete(own);
    const first = (from ?? present) + (isBefore && goal.kind === 'value' ? 0 : step);
    for (let index = first; index >= start && index < end; index += step)
      if (this.meets(index, goal, callers))
        return index < present ? this.momentAt(index, goal.kind === 'statement') : 'present';
    return undefined;
  }

  private meets(index: number, goal: Goal, callers: Set<Visit>): boolean {
    if (this.has(index, Entry.variable)) return false;
    if (goal.kind === 'value') return this.isValue(index);
    if (goal.kind !== 'spots') {
      const fits =
        goal.kind === 'caller' ? this.isValue(index) : this.has(index, Entry.statement | Entry.opening);
      return fits && callers.has(this.visitAt(index));
    }
    if (goal.marks && this.has(index, Entry.marked)) return true;
    const { path, table } = this.visitAt(index).file;
    return goal.spots.some((spot) => {
      if (spot.path !== path) return false;
      const own = this.siteAt(index);
      const site =
        spot.kind === 'statement' && this.has(index, Entry.opening) ? table.sites[own.statement]! : own;
      return site.kind === spot.kind && site.start === spot.start && site.end === spot.end;
    });
  }

  /** The oldest value, if it is before `from`. */
  oldest(from: number | undefined): Moment | undefined {
    for (let index = this.record.start; index < (from ?? this.present); index++)
      if (this.isValue(index)) return this.momentAt(index);
    return undefined;
  }

  private momentAt(index: number, atStatement = false): Moment {
    let age = 0;
    for (let later = index, { present } = this; later < present; later++) if (this.isValue(later)) age++;
    let older = index - 1;
    while (older >= this.record.start && !this.isValue(older)) older--;
    const frames: Moment['frames'] = [];
    let site = this.siteAt(index)[atStatement ? 'statement' : 'id'];
    for (
      let visit: Visit | undefined = this.visitAt(index);
      visit && frames.length < MAX_FRAMES;
      visit = visit.parent
    ) {
      frames.push({ key: visit.file.key, site, call: -1 - visit.first });
      site = visit.from;
    }
    return {
      index,
      age,
      isOldest: older < this.record.start,
      isMarked: this.has(index, Entry.marked),
      isBefore: atStatement && this.isValue(index),
      frames,
    };
  }

  /** The variables of the frame `depth` calls out from that entry, each as it was last recorded. */
  scope(index: number, depth: number, isLocal: boolean): object {
    let [visit, site] = [this.visitAt(index), this.siteAt(index)];
    for (let level = 0; level < depth; level++)
      [visit, site] = [visit.parent!, visit.parent!.file.table.sites[visit.from]!];
    const found = new PastVariables(this.record).at(index, visit, site, isLocal);
    const scope = Object.create(null) as Record<string, unknown>;
    for (const [name, entry] of found) scope[name] = this.valueAt(entry);
    if (!isLocal && depth === 0 && this.isValue(index)) scope.$value = this.valueAt(index);
    return scope;
  }

  /** The latest values of an expression, oldest first, and how many older ones are left out. */
  history(key: string, site: number): { values: string[]; more: number } {
    const indexes: number[] = [];
    const { start, end } = this.record;
    for (let index = start; index < end; index++)
      if (this.placeAt(index) === site && this.isValue(index) && this.visitAt(index).file.key === key)
        indexes.push(index);
    const values = indexes.slice(-MAX_HISTORY).map((index) => print(this.valueAt(index), this.host));
    return { values, more: indexes.length - values.length };
  }

  /** `value` is that of `code`, or without any, of the entry itself. It may be one from the past. */
  origin(from: number | undefined, value: unknown, code: string): Moment | 'here' | undefined {
    const { record } = this;
    const here = from ?? this.present;
    const standIn = standIns.get(value as object);
    const identity = isObject(value) ? (this.identities.get(value) ?? record.identityOf(value)) : undefined;
    const sought =
      identity === undefined && standIn?.text !== undefined
        ? { copy: new Snapshot(standIn.text, undefined, undefined, undefined, standIn.omitted) }
        : isObject(value)
          ? { identity }
          : { copy: record.snapshots.take(value) };
    const found = new OriginSearch(record, sought).from(here, code);
    if (!found) return undefined;
    return found.index === here
      ? 'here'
      : { ...this.momentAt(found.index, found.isStatement), isGuess: found.isGuess };
  }
}

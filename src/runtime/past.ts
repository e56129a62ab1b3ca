// Reads the record for the debugger.
import type { Call } from './calls.js';
import type { Introspection } from './host.js';
import { print } from './print.js';
import { Entry, type Recorder, type Visit } from './recorder.js';
import { isObject } from './reflect.js';
import { replicaOf, Snapshot } from './snapshot.js';
import { contains, type Site } from './source-file.js';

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
  /** Innermost first. A caller's site is its latest before the call. `call` is the same for all of one call. */
  frames: { key: string; site: number; call: number }[];
}

const MAX_HISTORY = 10_000;
const MAX_FRAMES = 1000;

export class Past {
  private readonly identities = new WeakMap<object, number>();

  constructor(
    private readonly record: Recorder,
    private readonly host: Introspection,
    /** Where the program stands, if at a probe. */
    private readonly halted: () => { call: Call; site: Site } | undefined,
  ) {}

  /** The entries before this one are the past. */
  private get present(): number {
    const at = this.halted();
    return this.record.end - Number(!!at && this.record.endsWith(at.call, at.site));
  }

  private flagsAt(index: number): number {
    return this.record.flags[index % this.record.size]!;
  }

  private visitAt(index: number): Visit {
    return this.record.visits[index % this.record.size]!;
  }

  private siteAt(index: number): Site {
    return this.visitAt(index).file.table.sites[this.record.places[index % this.record.size]!]!;
  }

  private isValue(index: number): boolean {
    return !(this.flagsAt(index) & (Entry.variable | Entry.statement));
  }

  private storedAt(index: number): unknown {
    const slot = index % this.record.size;
    return this.flagsAt(index) & Entry.number ? this.record.numbers[slot] : this.record.stored[slot];
  }

  valueAt(index: number): unknown {
    const replica = replicaOf(this.storedAt(index));
    if (this.flagsAt(index) & Entry.object)
      this.identities.set(replica as object, this.record.numbers[index % this.record.size]!);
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
    const flags = this.flagsAt(index);
    if (flags & Entry.variable) return false;
    if (goal.kind === 'value') return this.isValue(index);
    if (goal.kind !== 'spots') {
      const fits = goal.kind === 'caller' ? this.isValue(index) : flags & (Entry.statement | Entry.opening);
      return !!fits && callers.has(this.visitAt(index));
    }
    if (goal.marks && flags & Entry.marked) return true;
    const { path, table } = this.visitAt(index).file;
    return goal.spots.some((spot) => {
      if (spot.path !== path) return false;
      const own = this.siteAt(index);
      const site = spot.kind === 'statement' && flags & Entry.opening ? table.sites[own.statement]! : own;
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
      isMarked: !!(this.flagsAt(index) & Entry.marked),
      isBefore: atStatement && this.isValue(index),
      frames,
    };
  }

  /** The variables of the frame `depth` calls out from that entry, each as it was last recorded. */
  scope(index: number, depth: number, isLocal: boolean): object {
    let [visit, site] = [this.visitAt(index), this.siteAt(index)];
    for (let level = 0; level < depth; level++)
      [visit, site] = [visit.parent!, visit.parent!.file.table.sites[visit.from]!];
    const { table } = visit.file;
    const own = table.sites[site.owner]!;
    const found = new Map<string, { index: number; declaredAt: number | undefined }>();
    const names = new Map<number, string | undefined>();
    const visible = table.variablesAt(site);
    const first = Math.max(visit.first, this.record.start);
    for (let at = index; at >= first; at--) {
      if (this.visitAt(at) !== visit || this.flagsAt(at) & Entry.statement) continue;
      const isVariable = this.flagsAt(at) & Entry.variable;
      const place = this.record.places[at % this.record.size]!;
      const id = isVariable ? ~place : place;
      if (!names.has(id)) {
        // Reading a variable records it too, if that is the same variable as here.
        const span = isVariable ? table.variable(place) : table.sites[place]!;
        const name = table.text(span);
        const isSame =
          /^[\p{ID_Continue}$]+$/u.test(name) &&
          table.variablesAt(span).get(name)?.start === visible.get(name)?.start;
        names.set(id, isSame ? name : undefined);
      }
      const name = names.get(id);
      if (!name || found.has(name)) continue;
      const variable = visible.get(name);
      found.set(name, {
        index: at,
        declaredAt: variable && contains(own, variable.scope) ? variable.start : undefined,
      });
    }
    const wanted = [...found].filter(([, { declaredAt }]) => (declaredAt !== undefined) === isLocal);
    const latest = this.latestCopies(
      wanted.map(([, entry]) => entry.index),
      index,
    );
    const scope = Object.create(null) as Record<string, unknown>;
    for (const [name, entry] of wanted.sort(([, a], [, b]) => (a.declaredAt ?? 0) - (b.declaredAt ?? 0)))
      scope[name] = this.valueAt(latest(entry.index));
    if (!isLocal && depth === 0 && this.isValue(index)) scope.$value = this.valueAt(index);
    return scope;
  }

  /** For these entries, the last one up to `until` that holds the same object, in whichever call. */
  private latestCopies(indexes: number[], until: number): (index: number) => number {
    const { numbers, size } = this.record;
    const objects = indexes.filter((index) => this.flagsAt(index) & Entry.object);
    const latest = new Map(objects.map((index) => [numbers[index % size]!, index]));
    for (let at = Math.min(...objects); at <= until; at++)
      if (this.flagsAt(at) & Entry.object && latest.has(numbers[at % size]!))
        latest.set(numbers[at % size]!, at);
    return (index) => (this.flagsAt(index) & Entry.object ? latest.get(numbers[index % size]!)! : index);
  }

  /** The latest values of an expression, oldest first, and how many older ones are left out. */
  history(key: string, site: number): { values: string[]; more: number } {
    const indexes: number[] = [];
    const { start, end, places, size } = this.record;
    for (let index = start; index < end; index++)
      if (places[index % size] === site && this.isValue(index) && this.visitAt(index).file.key === key)
        indexes.push(index);
    const values = indexes.slice(-MAX_HISTORY).map((index) => print(this.valueAt(index), this.host));
    return { values, more: indexes.length - values.length };
  }

  /**
   * The earliest expression that gave this object, or an equal primitive; for a literal, which is not recorded,
   * the statement that put it in a variable. `value` may be one from the past.
   */
  origin(from: number | undefined, value: unknown): Moment | 'here' | undefined {
    const { record, present } = this;
    const identity = isObject(value) ? (this.identities.get(value) ?? record.identityOf(value)) : undefined;
    const text = isObject(value) ? print(value, this.host) : undefined;
    const copy = isObject(value) ? undefined : record.snapshots.take(value);
    const isSame = (index: number): boolean => {
      if (this.flagsAt(index) & Entry.object) return record.numbers[index % record.size] === identity;
      const stored = this.storedAt(index);
      // A long string is kept as its printed start and its length.
      if (stored instanceof Snapshot)
        return identity === undefined && stored.text === (copy instanceof Snapshot ? copy.text : text);
      return !isObject(value) && Object.is(stored, copy);
    };
    // Each call with an argument left out would count for `undefined`.
    const mayBeLiteral = value !== undefined && value !== null && typeof value !== 'boolean';
    const here = from ?? present;
    for (let index = record.start; index <= here && index < record.end; index++) {
      const isValue = this.isValue(index);
      if (!(isValue || (mayBeLiteral && this.flagsAt(index) & Entry.variable)) || !isSame(index)) continue;
      const found = isValue ? index : this.statementBinding(index);
      if (found !== undefined) return found === here ? 'here' : this.momentAt(found, !isValue);
    }
    return undefined;
  }

  /** The entry of the statement that gave a variable its value; for a parameter, of the caller's statement. */
  private statementBinding(index: number): number | undefined {
    const own = this.visitAt(index);
    const { table } = own.file;
    const variable = table.variable(this.record.places[index % this.record.size]!);
    for (let at = index - 1, { start } = this.record; at >= start; at--) {
      if (!(this.flagsAt(at) & (Entry.statement | Entry.opening))) continue;
      const visit = this.visitAt(at);
      if (visit === own && contains(table.sites[this.siteAt(at).statement]!, variable)) return at;
      if (at < own.first && (!own.parent || visit === own.parent)) return own.parent && at;
    }
    return undefined;
  }
}

// Moves through the record, and describes the entries that it can stop at.
import type { Call } from '../../calls.js';
import type { Site } from '../../files/source-file.js';
import type { ValueChange } from '../../stopping/halts.js';
import { Entry } from '../ring.js';
import type { Visit } from '../visit.js';
import type { Entries } from './entries.js';

export type Spot = Pick<Site, 'start' | 'end' | 'kind'> & { path: string };

/** Which entries a move through the record stops at. */
export type Goal =
  | { kind: 'value' | 'statement' | 'caller' }
  /** `marks` adds the runs of marks, the breakpoints that did stop, and the changes that a watchpoint looks for. */
  | { kind: 'spots'; spots: Spot[]; marks?: boolean };

export interface Moment {
  index: number;
  /** How many values lie between it and the present, itself included. */
  age: number;
  /** No value is older. */
  isOldest: boolean;
  /** The entry is an expression's value. */
  hasValue: boolean;
  /** What was thrown here. */
  thrown?: string;
  change?: ValueChange;
  /** `origin` found it only by an equal value. */
  isGuess?: boolean;
  /**
   * Innermost first. `call` is the same for all of one call. Unless `isExact`, a caller's site is its latest
   * before the call.
   */
  frames: { key: string; site: number; call: number; isExact: boolean }[];
}

const MAX_FRAMES = 1000;

export class Moments {
  /** The entries before this one are the past. */
  readonly present: number;

  /** `halted` is where the program stands, if at a probe. */
  constructor(
    private readonly entries: Entries,
    private readonly halted: { call: Call; site: Site } | undefined,
  ) {
    const last = entries.latest(entries.end, (at) => !!entries.probeAt(at));
    const isHere =
      last !== undefined &&
      entries.visitAt(last) === halted?.call.visit &&
      entries.probeAt(last) === halted.site;
    this.present = isHere ? last : entries.end;
  }

  /** `from` is an entry, or else the present. */
  visitAt(from: number | undefined): Visit {
    if (this.entries.start === this.entries.end) throw new Error('the record is empty');
    return from === undefined
      ? (this.halted?.call.visit ?? this.entries.visitAt(this.entries.end - 1))
      : this.entries.visitAt(from);
  }

  siteAt(index: number): Site {
    const { entries } = this;
    const visit = entries.visitAt(index);
    const { sites } = visit.file.table;
    if (entries.kindAt(index) === Entry.thrown) return sites[entries.numberAt(index)]!;
    const probe = entries.latestOf(
      visit,
      index + 1,
      (at) => !!entries.probeAt(at) && entries.probeAt(at)!.kind !== 'hidden',
    );
    const site = probe === undefined ? sites[Math.max(0, visit.owner)]! : entries.probeAt(probe)!;
    return probe === index ? site : sites[site.statement]!;
  }

  /** Most statements go straight on to a value, which then stands for both at a breakpoint. */
  private valueOpening(statement: number): number | undefined {
    const { entries } = this;
    const next = entries.earliest(statement + 1, (at) => entries.kindAt(at) < Entry.outside);
    return next !== undefined &&
      entries.isValue(next) &&
      entries.probeAt(next)!.statement === entries.probeAt(statement)!.id
      ? next
      : undefined;
  }

  /** Going forward, the present itself is the last that can match. */
  seek(from: number | undefined, step: 1 | -1, goal: Goal): number | undefined {
    const { entries } = this;
    const origin = from ?? this.present;
    const callers = new Set<Visit>();
    for (let visit: Visit | undefined = this.visitAt(from); visit; visit = visit.parent) callers.add(visit);
    if (goal.kind === 'caller') callers.delete(this.visitAt(from));
    for (let index = origin + step; index >= entries.start && index < entries.end; index += step) {
      if (!this.meets(index, goal, callers)) continue;
      const opening = entries.isStatement(index) ? this.valueOpening(index) : undefined;
      if (opening !== origin || step > 0) return goal.kind === 'spots' ? (opening ?? index) : index;
    }
    // No caller has gone on, as after a throw, so it is whatever ran next.
    const { last } = this.visitAt(from);
    return goal.kind === 'caller' && last !== undefined
      ? entries.earliest(last, (at) => entries.isValue(at))
      : undefined;
  }

  private meets(index: number, goal: Goal, callers: Set<Visit>): boolean {
    const { entries } = this;
    const site = entries.probeAt(index);
    if (!site) return false;
    if (goal.kind === 'value') return site.kind === 'expression';
    if (goal.kind !== 'spots')
      return (
        callers.has(entries.visitAt(index)) &&
        (goal.kind === 'caller' ? site.kind === 'expression' : entries.isStatement(index))
      );
    if (goal.marks && entries.kindAt(index) === Entry.marked) return true;
    const { path } = entries.visitAt(index).file;
    return goal.spots.some(
      (spot) =>
        spot.path === path && site.kind === spot.kind && site.start === spot.start && site.end === spot.end,
    );
  }

  /** The calls at an entry, innermost first, each with its site. */
  *framesAt(index: number): Generator<[Visit, Site, isExact: boolean]> {
    let [visit, site, isExact] = [this.entries.visitAt(index), this.siteAt(index), true];
    for (let depth = 0; depth < MAX_FRAMES; depth++) {
      yield [visit, site, isExact];
      const { parent, action, from } = visit;
      if (!parent) return;
      const { sites, asRun } = parent.file.table;
      const call = action >= 0 ? sites[asRun.action(action).site]! : undefined;
      isExact = !!call?.isCall;
      [visit, site] = [parent, isExact ? call! : sites[from]!];
    }
  }

  at(index: number): Moment {
    const { entries } = this;
    let age = 0;
    for (let later = index; later < this.present; later++) if (entries.isValue(later)) age++;
    return {
      index,
      age,
      isOldest: entries.latest(index, (at) => entries.isValue(at)) === undefined,
      hasValue: entries.isValue(index),
      frames: Array.from(this.framesAt(index), ([{ file, first }, { id }, isExact]) => ({
        key: file.key,
        site: id,
        call: -1 - first,
        isExact,
      })),
    };
  }
}

// Reads the record for the debugger. One of these serves for as long as nothing is added to it.
import type { Call } from '../../calls.js';
import type { Flow } from '../../files/flows.js';
import type { Site } from '../../files/source-file.js';
import type { WatchedPlaces } from '../../stopping/watchpoints.js';
import type { Introspection } from '../../values/introspection.js';
import { print, printError } from '../../values/print.js';
import { originalOf, unguarded } from '../../values/stand-ins.js';
import type { Values } from '../../values/values.js';
import type { Recorder } from '../recorder.js';
import { Entry } from '../ring.js';
import type { Visit } from '../visit.js';
import { callTree } from './call-tree.js';
import { Entries } from './entries.js';
import { type Goal, type Moment, Moments } from './moments.js';
import { OriginSearch } from './origin.js';
import { PastObjects } from './past-objects.js';
import { PastVariables } from './past-variables.js';
import { Rewinder } from './rewinder.js';
import { changesOf } from './watched-changes.js';

/** A throw or a call. `index` is the entry to go to, which a call that began before the record may lack. */
export interface Recorded {
  index: number | undefined;
  key: string;
  site: number;
}

export interface PastCall extends Recorded {
  depth: number;
  /** Missing if it began before the record. */
  args?: string[];
  result?: string;
  threw?: string;
  isCurrent: boolean;
  before: number;
  after: number;
}

const MAX_HISTORY = 10_000;
const MAX_THROWS = 1000;
const SHORT = 60;

export class Past {
  readonly entries: Entries;
  private readonly moments: Moments;
  private readonly rewinder: Rewinder;
  private readonly variables: PastVariables;
  private objects: { index: number; of: PastObjects['of'] } | undefined;

  constructor(
    record: Recorder,
    private readonly host: Introspection,
    private readonly values: Values,
    private readonly watchpoints: WatchedPlaces,
    private readonly textOf: (fn: unknown) => string,
    readonly halted: { call: Call; site: Site } | undefined,
  ) {
    this.entries = new Entries(record);
    this.moments = new Moments(this.entries, halted);
    this.rewinder = new Rewinder(this.entries, host);
    this.variables = new PastVariables(this.entries);
  }

  /** The value as it was at an entry. Within one entry, an object always has the same stand-in. */
  private asAt(index: number, value: unknown): unknown {
    if (this.objects?.index !== index)
      this.objects = {
        index,
        of: new PastObjects(index, this.rewinder, this.host, this.entries.record.builtIns, this.textOf).of,
      };
    return this.objects.of(value);
  }

  valueAt(index: number): unknown {
    return this.asAt(index, this.entries.valueAt(index));
  }

  /** After `inject`. */
  replacePresent(value: unknown): void {
    const { ring } = this.entries.record;
    if (this.moments.present < ring.end) ring.values[this.moments.present % ring.size] = value;
  }

  private printed(index: number, length?: number): string {
    return this.values.printed(this.valueAt(index), length);
  }

  private errorAt(index: number): string {
    return printError(unguarded(this.valueAt(index)), this.host);
  }

  momentAt(index: number): Moment {
    const thrown = this.entries.kindAt(index) === Entry.thrown ? this.errorAt(index) : undefined;
    return { ...this.moments.at(index), thrown };
  }

  /** `from` is an entry, or else the present. */
  seek(from: number | undefined, step: 1 | -1, goal: Goal): Moment | 'present' | undefined {
    const { present } = this.moments;
    const index = this.moments.seek(from, step, goal);
    const changed =
      goal.kind === 'spots' && goal.marks ? this.nearestChange(from ?? present, step) : undefined;
    if (changed && (index === undefined || (changed.index - index) * step <= 0)) return changed;
    return index === undefined ? undefined : index < present ? this.momentAt(index) : 'present';
  }

  private nearestChange(from: number, step: 1 | -1): Moment | undefined {
    const all = this.watchpoints.all.flatMap(({ id, expression, watched }) =>
      changesOf(watched, this.entries, this.rewinder, this.variables).map((change) => ({
        ...change,
        id,
        expression,
      })),
    );
    // At the stop for a change, that change is the present.
    const { entries, halted, moments } = this;
    const changer = halted && 'change' in halted ? halted.call.visit : undefined;
    const end =
      (changer && entries.latestOf(changer, moments.present, (at) => entries.isStatement(at))) ??
      moments.present;
    const [nearest] = all
      .filter(({ index }) => (index - from) * step > 0 && index < end)
      .sort((a, b) => (a.index - b.index) * step);
    if (!nearest) return undefined;
    const { index, id, expression } = nearest;
    const shown = (value: unknown): string => this.values.printed(this.asAt(index, value));
    return {
      ...this.momentAt(index),
      change: { id, expression, from: shown(nearest.from), to: shown(nearest.to) },
    };
  }

  /** The oldest value, if it is before `from`. */
  oldest(from: number | undefined): Moment | undefined {
    const index = this.entries.earliest(0, (at) => this.entries.isValue(at), from ?? this.moments.present);
    return index === undefined ? undefined : this.momentAt(index);
  }

  /** The call `depth` calls out from that entry, and its site. */
  frameAt(index: number, depth: number): [Visit, Site] {
    const [visit, site] = [...this.moments.framesAt(index)][depth]!;
    return [visit, site];
  }

  scope(index: number, depth: number, isLocal: boolean): object {
    const scope = Object.create(null) as Record<string, unknown>;
    for (const [name, value] of this.variables.at(index, ...this.frameAt(index, depth), isLocal))
      scope[name] = this.asAt(index, value);
    const hasValue = this.entries.isValue(index) || this.entries.kindAt(index) === Entry.thrown;
    if (!isLocal && depth === 0 && hasValue) scope.$value = this.valueAt(index);
    return scope;
  }

  /** A list that holds `this`, or is empty. */
  receiver(index: number, depth: number): unknown[] {
    const found = this.variables.receiverOf(this.frameAt(index, depth)[0], index);
    return found === undefined ? [] : [this.asAt(index, this.entries.valueAt(found))];
  }

  private all(test: (at: number) => boolean): number[] {
    const indexes: number[] = [];
    for (let index = this.entries.start; index < this.entries.end; index++)
      if (test(index)) indexes.push(index);
    return indexes;
  }

  /** The latest values of an expression, oldest first, and how many older ones are left out. */
  history(key: string, site: number): { values: string[]; more: number } {
    const { entries } = this;
    const indexes = this.all(
      (at) => entries.numberAt(at) === site && entries.isValue(at) && entries.visitAt(at).file.key === key,
    );
    // Newest first, so that each undoing goes on from the one before.
    const values = indexes
      .slice(-MAX_HISTORY)
      .reverse()
      .map((index) => print(this.valueAt(index), this.host));
    return { values: values.reverse(), more: indexes.length - values.length };
  }

  /** The latest throws, oldest first, and how many older ones are left out. */
  throws(): { throws: (Recorded & { error: string })[]; more: number } {
    const { entries } = this;
    const indexes = this.all((at) => entries.kindAt(at) === Entry.thrown);
    const throws = indexes.slice(-MAX_THROWS).map((index) => ({
      index,
      key: entries.visitAt(index).file.key,
      site: entries.numberAt(index),
      error: this.errorAt(index),
    }));
    return { throws, more: indexes.length - throws.length };
  }

  calls(from: number | undefined): PastCall[] {
    const { entries, variables } = this;
    const here = this.moments.visitAt(from);
    const isCall = (visit: Visit): boolean =>
      variables.ownerOf(visit) === 0 || visit.file.table.asRun.sites[visit.owner]!.isFunction;
    return callTree(entries, here, from ?? entries.end, isCall).map(({ visit, ...row }) => {
      const index = entries.earliest(
        visit.first,
        (at) => entries.visitAt(at) === visit && entries.isStatement(at),
        visit.last,
      );
      const args = visit.first >= entries.start && visit.owner > 0 ? this.argumentsOf(visit) : undefined;
      return {
        ...row,
        ...this.outcomeOf(visit),
        index,
        key: visit.file.key,
        site: visit.owner,
        args,
        isCurrent: visit === here,
      };
    });
  }

  private argumentsOf(visit: Visit): string[] {
    const { entries } = this;
    const end =
      entries.earliest(visit.first, (at) => !!entries.probeAt(at) || entries.kindAt(at) === Entry.result) ??
      entries.end;
    const table = visit.file.table.asRun;
    const args: string[] = [];
    for (let at = visit.first; at < end; at++) {
      if (entries.kindAt(at) !== Entry.variable) continue;
      // A name from a pattern is only a part of an argument.
      const isWhole = /^(argument|any)$/.test(table.flows.variables[entries.numberAt(at)]?.[0] ?? '');
      args.push(
        `${isWhole ? '' : `${table.variable(entries.numberAt(at)).name} = `}${this.printed(at, SHORT)}`,
      );
    }
    return args;
  }

  private outcomeOf(visit: Visit): Pick<PastCall, 'result' | 'threw'> {
    const { entries } = this;
    if (visit.last === undefined || visit.owner === 0) return {};
    const result = entries.latestOf(visit, visit.last, (at) => entries.kindAt(at) === Entry.result);
    const thrown = entries.latest(
      visit.last,
      (at) => entries.kindAt(at) === Entry.thrown,
      result ?? visit.first,
    );
    const isOwn = thrown !== undefined && (result === undefined || entries.visitAt(thrown) === visit);
    if (isOwn) return { threw: this.errorAt(thrown) };
    return result === undefined ? {} : { result: this.printed(result, SHORT) };
  }

  /**
   * Without `name`, the value is that of the entry itself. Otherwise it was read from that variable, or from
   * `this`, in the frame `depth` calls out, and then along `path`, in which holders and keys take turns.
   */
  origin(
    from: number | undefined,
    depth: number,
    name: string | undefined,
    value: unknown,
    ...path: unknown[]
  ): Moment | 'here' | undefined {
    const { entries, moments } = this;
    const here = from ?? moments.present;
    let visit = moments.visitAt(from);
    const at = entries.latestOf(visit, here + 1, () => true);
    const site = at === undefined ? undefined : [...moments.framesAt(at)][depth]?.[1];
    for (let level = 0; level < depth && visit.parent; level++) visit = visit.parent;
    let flow = name === undefined ? undefined : this.flowOfName(name, visit, site, here + 1);
    for (let step = 0; step < path.length; step += 2)
      flow = ['get', ['given', originalOf(path[step]), flow ?? null], ['given', path[step + 1], null]];
    const found = new OriginSearch(entries, this.variables, this.rewinder).from(
      here,
      visit,
      originalOf(value),
      flow,
    );
    if (!found) return undefined;
    return found.index === here ? 'here' : { ...this.momentAt(found.index), isGuess: found.isGuess };
  }

  /** For any other text than a name: the latest expression that is written so. */
  private flowOfName(text: string, visit: Visit, site: Site | undefined, before: number): Flow {
    const { table } = visit.file;
    if (text === 'this') return ['this'];
    const variable = site && table.asRun.variableNamed(text, table.asRun.sites[site.id]!);
    if (variable) return ['variable', text, variable.scope.start, variable.scope.end];
    const sites = table.sites.filter(
      (each) => each.kind === 'expression' && each.owner === site?.owner && table.text(each) === text,
    );
    const index = this.entries.latestOf(visit, before, (at) => sites.includes(this.entries.probeAt(at)!));
    return index === undefined ? null : ['entry', index];
  }
}

// Finds the entries that hold a call's variables.
import { contains, type Site, type SourceFile, type Span, type Variable } from '../../files/source-file.js';
import { ignore } from '../../ignore.js';
import { Entry } from '../ring.js';
import type { Visit } from '../visit.js';
import type { Entries } from './entries.js';

const NAME = /^[\p{ID_Continue}$]+$/u;

/** A variable of one call. Without `activation`, it belongs to the whole file. */
export interface PastBinding {
  name: string;
  scope: Span;
  /** The site of the function that declares it. */
  holder: number;
  activation: Visit | undefined;
  /** The call that looks at it. */
  viewer: Visit;
  /** Each pass of a loop has its own, so what other calls have written may be about another. */
  isPrivateToViewer: boolean;
}

export class PastVariables {
  constructor(private readonly entries: Entries) {}

  /** The function that a call runs. */
  ownerOf(visit: Visit): number {
    const { entries } = this;
    if (visit.owner >= 0) return visit.owner;
    const probe = entries.earliest(
      visit.first,
      (at) => entries.visitAt(at) === visit && !!entries.probeAt(at),
    );
    return (visit.owner = probe === undefined ? 0 : entries.probeAt(probe)!.owner);
  }

  private activationOf(visit: Visit, holder: number): Visit | undefined {
    let at: Visit | undefined = visit;
    while (at && this.ownerOf(at) !== holder) at = at.outer;
    return at;
  }

  /** `variable` is one of `table`, which is the file as it is written or as it runs. */
  binding(viewer: Visit, table: SourceFile, { name, scope }: Pick<Variable, 'name' | 'scope'>): PastBinding {
    const around = table.sites.filter((site) => contains(site, scope));
    const holder = around.findLast(({ kind }) => kind === 'function')?.id ?? 0;
    const activation = holder === 0 ? undefined : this.activationOf(viewer, holder);
    const isInLoop = around.some((site) => site.isLoop && site.owner === holder);
    const isPrivateToViewer = (holder !== 0 && !activation) || (isInLoop && this.ownerOf(viewer) !== holder);
    return { name, scope, holder, activation, viewer, isPrivateToViewer };
  }

  named(viewer: Visit, site: Site, name: string): PastBinding | undefined {
    const { table } = viewer.file;
    const variable = table.variableNamed(name, site);
    return variable && this.binding(viewer, table, variable);
  }

  /** Gives the test for whether an entry sets the variable. */
  writesTo(
    { name, scope, holder, activation, viewer, isPrivateToViewer }: PastBinding,
    table: SourceFile,
  ): (at: number) => boolean {
    const { entries } = this;
    const places = table.placesOf(name, scope);
    return (at) => {
      if (entries.kindAt(at) !== Entry.variable || !places.has(entries.numberAt(at))) return false;
      const writer = entries.visitAt(at);
      if (writer === viewer || writer.file !== viewer.file || isPrivateToViewer) return writer === viewer;
      return holder === 0 || this.activationOf(writer, holder) === activation;
    };
  }

  /** The entry that holds `this`. An arrow function has that of the call which made it. */
  receiverOf(visit: Visit, index: number): number | undefined {
    const { entries } = this;
    const found = entries.latestOf(visit, index + 1, (at) => entries.kindAt(at) === Entry.receiver);
    const isArrow = visit.file.table.asRun.sites[this.ownerOf(visit)]!.isArrow;
    return found ?? (isArrow && visit.outer ? this.receiverOf(visit.outer, index) : undefined);
  }

  /** Of the local variables at a site, or else of the outer ones: those whose value at `index` the record has. */
  at(index: number, visit: Visit, site: Site, isLocal: boolean): Map<string, unknown> {
    const { entries } = this;
    const { table } = visit.file;
    const reads = this.readsOf(index, visit, site);
    const readers = entries.record.topLevels.get(visit.file) ?? {};
    const found: [start: number, name: string, value: unknown][] = [];
    const lastWrites = this.lastWrites(index, visit, site);
    for (const name of new Set([...table.variableNames, ...reads.keys(), ...Object.keys(readers)])) {
      const variable = table.variableNamed(name, site);
      if ((!!variable && contains(table.sites[site.owner]!, variable.scope)) !== isLocal) continue;
      const at = Math.max(lastWrites.get(name) ?? -1, reads.get(name) ?? -1);
      const isTopLevel =
        Object.hasOwn(readers, name) && (!variable || contains(variable.scope, table.sites[0]!));
      const value =
        at >= 0 ? [entries.valueAt(at)] : isTopLevel && !lastWrites.has(name) && readSafely(readers[name]!);
      if (value) found.push([variable?.start ?? 0, name, value[0]]);
    }
    return new Map(found.sort((a, b) => a[0] - b[0]).map(([, name, value]) => [name, value]));
  }

  /** For each variable that is written anywhere in the record: its last write up to `index`, or -1. */
  private lastWrites(index: number, visit: Visit, site: Site): Map<string, number> {
    const { entries } = this;
    const { table } = visit.file;
    const tests = new Map<number, { name: string; test: ((at: number) => boolean) | undefined }>();
    const found = new Map<string, number>();
    for (let at = entries.end - 1; at >= entries.start; at--) {
      if (entries.kindAt(at) !== Entry.variable || entries.visitAt(at).file !== visit.file) continue;
      const place = entries.numberAt(at);
      if (!tests.has(place)) {
        const { name } = table.variable(place);
        const binding = this.named(visit, site, name);
        tests.set(place, { name, test: binding && this.writesTo(binding, table) });
      }
      const { name, test } = tests.get(place)!;
      if ((found.get(name) ?? -1) < 0 && test?.(at)) found.set(name, at <= index ? at : -1);
    }
    return found;
  }

  /** Reading a variable records it too, which serves for one whose writes are not in the record. */
  private readsOf(index: number, visit: Visit, site: Site): Map<string, number> {
    const { entries } = this;
    const { table } = visit.file;
    const reads = new Map<string, number>();
    const seen = new Set<Site>();
    for (let at = index; at >= Math.max(visit.first, entries.start); at--) {
      const read = entries.visitAt(at) === visit && entries.probeAt(at);
      if (!read || read.kind !== 'expression' || seen.has(read)) continue;
      seen.add(read);
      const name = table.text(read);
      const isSame =
        NAME.test(name) &&
        name !== 'this' &&
        table.variableNamed(name, read) === table.variableNamed(name, site);
      if (isSame && !reads.has(name)) reads.set(name, at);
    }
    return reads;
  }
}

function readSafely(read: () => unknown): [unknown] | undefined {
  try {
    return [read()];
  } catch (error) {
    // It is not initialised.
    return ignore(error);
  }
}

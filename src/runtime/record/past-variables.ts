// Works out a call's variables at an entry of the record.
import { contains, type Site } from '../files/source-file.js';
import { Entries } from './entries.js';
import { Entry } from './recorder.js';
import type { Visit } from './visit.js';

export class PastVariables extends Entries {
  /** For each place that sets a variable: the function that declares it, and the one that the place is in. */
  private readonly owners = new Map<number, [number, number]>();

  /** For each local or else each outer variable, the last entry up to `index` that has its value. */
  at(index: number, visit: Visit, site: Site, isLocal: boolean): [name: string, entry: number][] {
    const { table } = visit.file;
    const found = new Map<string, number>();
    const names = new Map<number, string | undefined>();
    const first = Math.max(visit.first, this.record.start);
    for (let at = index; at >= first; at--) {
      const isOwn = this.visitAt(at) === visit;
      const isVariable = this.has(at, Entry.variable);
      if (this.has(at, Entry.statement) || !(isOwn || (isVariable && this.visitAt(at).file === visit.file)))
        continue;
      const id = isVariable ? ~this.placeAt(at) : this.placeAt(at);
      if (!names.has(id)) {
        // Reading a variable records it too, if that is the same variable as here.
        const span = isVariable ? this.variableAt(at) : this.siteAt(at);
        const name = table.text(span);
        const isSame =
          /^[\p{ID_Continue}$]+$/u.test(name) &&
          table.variableNamed(name, span) === table.variableNamed(name, site);
        names.set(id, isSame ? name : undefined);
      }
      const name = names.get(id);
      if (name && !found.has(name) && (isOwn || this.isShared(at, visit))) found.set(name, at);
    }
    const declaredAt = (name: string): number | undefined => {
      const variable = table.variableNamed(name, site);
      return variable && contains(table.sites[site.owner]!, variable.scope) ? variable.start : undefined;
    };
    const wanted = [...found].filter(([name]) => (declaredAt(name) !== undefined) === isLocal);
    wanted.sort(([a], [b]) => (declaredAt(a) ?? 0) - (declaredAt(b) ?? 0));
    return this.withLatestCopies(wanted, index);
  }

  /** Whether another call has assigned the variable that `visit` sees, and not that of a call of its own. */
  private isShared(index: number, visit: Visit): boolean {
    const { table } = visit.file;
    const place = this.placeAt(index);
    if (!this.owners.has(place)) {
      const { start, scope } = table.variable(place);
      const declaring = table.sites.findLast((site) => site.kind === 'function' && contains(site, scope));
      this.owners.set(place, [declaring?.id ?? 0, table.innermostSite(start).owner]);
    }
    const [holder, writer] = this.owners.get(place)!;
    if (holder === 0) return true;
    if (writer === holder) return false;
    for (let callee = this.visitAt(index); callee.parent; callee = callee.parent) {
      if (callee.parent === visit) return true;
      if (callee.parent.file === visit.file && table.sites[callee.from]!.owner === holder) break;
    }
    return false;
  }

  /** Any call may have copied an object since. */
  private withLatestCopies(variables: [string, number][], until: number): [string, number][] {
    const objects = variables.map(([, entry]) => entry).filter((entry) => this.has(entry, Entry.object));
    const latest = new Map(objects.map((entry) => [this.identityAt(entry), entry]));
    for (let at = Math.min(...objects); at <= until; at++)
      if (latest.has(this.identityAt(at))) latest.set(this.identityAt(at), at);
    return variables.map(([name, entry]) => [name, latest.get(this.identityAt(entry)) ?? entry]);
  }
}

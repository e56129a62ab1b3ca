// What the debugger calls to set watchpoints.
import { Call } from './calls.js';
import type { Engine } from './engine.js';
import type { Past } from './record/reading/past.js';
import { isObject } from './values/reflect.js';
import { originalOf } from './values/stand-ins.js';

export class WatchpointControl {
  constructor(
    private readonly engine: Engine,
    private readonly past: () => Past,
  ) {}

  property(id: number, expression: string, given: unknown, key: unknown): void {
    const holder = originalOf(given);
    if (!isObject(holder)) throw new Error('it does not belong to an object');
    if (isObject(key)) throw new Error('its key is an object');
    this.engine.watchpoints.add(id, expression, { holder, key: typeof key === 'symbol' ? key : String(key) });
  }

  /** `frame` is the frame variable of the call that sees it, at this site of this file. */
  variable(
    id: number,
    name: string,
    read: () => unknown,
    frame: unknown,
    at?: { key: string; site: number; isLocal: boolean },
  ): void {
    const call = frame instanceof Call ? frame : undefined;
    const site = at && this.engine.files.get(at.key)!.table.sites[at.site]!;
    const local = at?.isLocal ? { call, key: at.key, owner: site!.owner } : undefined;
    this.engine.watchpoints.add(id, name, { name, visit: call?.visit, site }, read, local);
  }

  /** Of the frame `depth` calls out from an entry. Only one at the top of a file can be watched in the present too. */
  pastVariable(id: number, name: string, index: number, depth: number): void {
    const [visit, site] = this.past().frameAt(index, depth);
    const { table } = visit.file;
    const isTopLevel = table.variableNamed(name, site) === table.variableNamed(name, table.sites[0]!);
    const read = isTopLevel ? this.engine.recorder!.topLevels.get(visit.file)?.[name] : undefined;
    this.engine.watchpoints.add(id, name, { name, visit, site }, read);
  }

  tell(value: unknown): void {
    this.engine.changeStops.tell(value);
  }

  keepOnly(ids: number[]): void {
    this.engine.watchpoints.keepOnly(ids);
  }
}

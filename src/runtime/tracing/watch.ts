// One file's switches, and the way from its hooks to whatever they have turned on. `rules/watches.ts` in the
// instrumenter writes the calls.
import type { Call, CallOrKey } from '../calls.js';
import type { Core } from '../core.js';
import type { LoadedFile } from '../files/loaded-files.js';
import type { Recorder } from '../record/recorder.js';
import type { Visit } from '../record/visit.js';
import type { CallTraces } from './call-traces.js';
import type { LitFileSlots, LitValues, Slot } from './lights.js';

/** What the user has switched on. A path is that of a file, or of the module that a snippet was evaluated in. */
export interface Switches {
  lit: string[];
  /** Without a name, every function that has one. A class stands for its methods. */
  traced: { path: string; name?: string }[];
}

interface WatchContext extends Pick<Core, 'files' | 'muting'> {
  readonly callTraces: CallTraces;
  readonly lights: LitValues;
  readonly recorder: Recorder | undefined;
  enter(key: string, canSuspend: boolean): Call;
}

function isNamed(written: string, wanted: string | undefined): boolean {
  if (wanted === undefined) return !written.startsWith('(');
  return written === wanted || written.endsWith(`.${wanted}`) || written.startsWith(`${wanted}.`);
}

class Watch implements LitFileSlots {
  /** The hooks test this before they call. */
  on = false;
  readonly slots: (Slot | undefined)[] = [];
  private isLit = false;
  private tracedSites = new Set<number>();

  constructor(
    private readonly core: WatchContext,
    readonly file: LoadedFile,
  ) {}

  follow({ lit, traced }: Switches): void {
    const { file } = this;
    const isHere = (path: string): boolean => path === file.path || path === file.home;
    const names = traced.filter(({ path }) => isHere(path)).map(({ name }) => name);
    const sites = names.length > 0 ? file.table.sites.filter(({ kind }) => kind === 'function') : [];
    this.tracedSites = new Set(
      sites.filter((site) => names.some((name) => isNamed(site.name!, name))).map(({ id }) => id),
    );
    this.isLit = lit.some(isHere);
    this.on = this.isLit || this.tracedSites.size > 0 || file.isRecorded;
  }

  /** `lit` is a run of a `#light`, if there is one. The parameters' variables are numbered from `first`. The last two are for the record. */
  entered(
    frame: CallOrKey,
    site: number,
    first: number,
    values: unknown[],
    lit: unknown,
    outer?: Visit,
    receiver?: [unknown],
  ): CallOrKey {
    const { core } = this;
    if (core.muting.isOn) return frame;
    if (this.tracedSites.size > 0 && this.tracedSites.has(site)) {
      core.callTraces.catchUp(Watch.prototype.entered);
      frame = typeof frame === 'string' ? core.enter(frame, false) : frame;
      core.callTraces.began(frame, this.file.table.sites[site]!, values, Watch.prototype.entered);
    }
    if (this.file.isRecorded && typeof frame !== 'string')
      core.recorder?.began(frame, site, first, values, outer, receiver);
    if (lit || this.isLit)
      for (let index = 0; index < values.length; index++)
        core.lights.note(this, first + index, values[index]);
    return frame;
  }

  bound(frame: CallOrKey, variable: number, value: unknown, lit: unknown): void {
    const { core } = this;
    if (core.muting.isOn) return;
    if (this.file.isRecorded && typeof frame !== 'string') core.recorder?.variable(frame, variable, value);
    if (lit || this.isLit) core.lights.note(this, variable, value);
  }

  /** `variable` is -1 if the function returns nothing. */
  returns(frame: CallOrKey, variable: number, value: unknown, lit: unknown): void {
    if (this.core.muting.isOn) return;
    const { traceNode } = frame as Partial<Call>;
    if (traceNode) traceNode.result = { value };
    if (this.file.isRecorded && typeof frame !== 'string') this.core.recorder?.result(frame, variable, value);
    if (variable >= 0 && (lit || this.isLit)) this.core.lights.note(this, variable, value);
  }
}

/** The watch of each file that has asked for one. */
export class Watches {
  /** Whether a watch has ever been on. The hooks test this first. */
  isAnyOn = false;
  private readonly byKey = new Map<string, Watch>();
  private switches: Switches = { lit: [], traced: [] };

  constructor(private readonly core: WatchContext) {}

  of(key: string): object | false {
    const file = this.core.files.get(key);
    if (file && !this.byKey.has(key)) {
      const watch = new Watch(this.core, file);
      this.update(watch);
      this.byKey.set(key, watch);
    }
    return this.byKey.get(key) ?? false;
  }

  follow(switches: Switches): void {
    this.switches = switches;
    for (const watch of this.byKey.values()) this.update(watch);
  }

  private update(watch: Watch): void {
    watch.follow(this.switches);
    if (watch.on) this.isAnyOn = true;
  }
}

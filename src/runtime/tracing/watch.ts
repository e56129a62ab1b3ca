// One file's switches, and the way from its hooks to whatever they have turned on. `rules/watches.ts` in the
// instrumenter writes the calls.
import type { Call } from '../calls.js';
import type { Engine, CallOrKey } from '../engine.js';
import type { LoadedFile } from '../files/loaded-files.js';
import type { Slot } from './lights.js';

/** What the user has switched on. A path is that of a file, or of the module that a snippet was evaluated in. */
export interface Switches {
  lit: string[];
  /** Without a name, every function that has one. A class stands for its methods. */
  traced: { path: string; name?: string }[];
}

function isNamed(written: string, wanted: string | undefined): boolean {
  if (wanted === undefined) return !written.startsWith('(');
  return written === wanted || written.endsWith(`.${wanted}`) || written.startsWith(`${wanted}.`);
}

export class Watch {
  /** The hooks test this before they call. */
  on = false;
  readonly slots: (Slot | undefined)[] = [];
  private isLit = false;
  private tracedSites = new Set<number>();

  constructor(
    private readonly engine: Engine,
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

  /** `lit` is a run of a `#light`, if there is one. The parameters' variables are numbered from `first`. */
  entered(frame: CallOrKey, site: number, first: number, values: unknown[], lit: unknown): CallOrKey {
    const { engine } = this;
    if (engine.muted > 0) return frame;
    if (this.tracedSites.has(site)) {
      frame = typeof frame === 'string' ? engine.enter(frame, false) : frame;
      engine.callTraces.began(frame, this.file.table.sites[site]!, values);
    }
    for (let index = 0; index < values.length; index++) this.bound(frame, first + index, values[index], lit);
    return frame;
  }

  bound(frame: CallOrKey, variable: number, value: unknown, lit: unknown): void {
    const { engine } = this;
    if (engine.muted > 0) return;
    if (this.file.isRecorded && typeof frame !== 'string') engine.recorder?.variable(frame, variable, value);
    if (lit || this.isLit) engine.lights.note(this, variable, value);
  }

  /** The variable's object may have been changed. */
  changed(frame: CallOrKey, variable: number, value: unknown): void {
    if (this.engine.muted === 0 && typeof frame !== 'string' && typeof value === 'object')
      this.engine.recorder?.changed(frame, variable, value);
  }

  /** `variable` is -1 if the function returns nothing. */
  returns(frame: CallOrKey, variable: number, value: unknown, lit: unknown): void {
    if (this.engine.muted > 0) return;
    const { traceNode } = frame as Partial<Call>;
    if (traceNode) traceNode.result = { value };
    if (variable >= 0 && (lit || this.isLit)) this.engine.lights.note(this, variable, value);
  }
}

// Binds the breakpoints in one thread. Each becomes a V8 breakpoint whose condition asks the runtime.
// In instrumented code that condition never pauses V8: it makes the probe that follows stop.
import path from 'node:path';
import { isDependency } from '../../loader/paths.js';
import { RUNTIME, TEMP } from '../../runtime/contract.js';
import type { Site } from '../../runtime/source-file.js';
import { type Cdp, unlessClosed } from '../../target/cdp.js';
import { type Breakpoint, type Breakpoints, sitesIn } from './breakpoints.js';
import { statementAround } from './placement.js';
import { probePositions } from './probe-positions.js';
import type { Remote } from '../remote.js';
import type { Instrumented, Script, Scripts } from '../scripts.js';
import type { ScriptPosition } from '../source-maps.js';

type Where = ScriptPosition & ({ scriptId: string } | { urlRegex: string });

/** V8 allows one breakpoint at a place, so the conditions there are joined. Keys are a `Where` as JSON. */
type Wanted = Map<string, Question[]>;

interface Question {
  call: string;
  quickTest?: string;
}

function want(wanted: Wanted, places: Where[], question: Question): void {
  for (const key of places.map((where) => JSON.stringify(where)))
    wanted.set(key, [...(wanted.get(key) ?? []), question]);
}

function ask(
  entry: 'beforeProbe' | 'pausesAt',
  { id, tests, quickTest }: Breakpoint,
  value = 'void 0',
): Question {
  const call = `${RUNTIME}.${entry}(${id},${tests},${value})`;
  // Code without probes may run in a realm without the runtime.
  return { call: entry === 'pausesAt' ? `(typeof ${RUNTIME}!="object"||${call})` : call, quickTest };
}

/** V8 compiles this at each hit, and a false test is quickest if it makes no function. */
function conditionOf(questions: Question[]): string {
  const calls = questions.map(({ call }) => call).join('|');
  if (questions.some(({ quickTest }) => !quickTest)) return calls;
  // A test that throws is run again by the runtime, which reports the error.
  return `b:{try{if(!(${questions.map(({ quickTest }) => quickTest).join('||')}))break b}catch{}${calls}}`;
}

export class Binder {
  private readonly bound = new Map<string, { condition: string; id: string | undefined }>();
  private readonly probes = new Map<string, Promise<Where[]>>();
  private pausesBeforeScripts = false;
  private latest: Promise<void> = Promise.resolve();

  constructor(
    private readonly cdp: Cdp,
    private readonly remote: Remote,
    private readonly scripts: Scripts,
    private readonly breakpoints: Breakpoints,
    /** Whether the loader will give the file probes. */
    private readonly getsProbes: (file: string) => boolean,
    private readonly isPage: boolean,
  ) {}

  /** Makes V8's breakpoints match the user's, in the scripts that have loaded so far. */
  sync(): Promise<void> {
    const next = this.latest.then(() => this.update()).catch(unlessClosed);
    this.latest = next.catch(() => {});
    return next;
  }

  /** Whether a script that has just loaded could hold a breakpoint that only its source map reveals. */
  concerns(script: Script): boolean {
    return script.hasMap && this.breakpoints.all.length > 0;
  }

  private async update(): Promise<void> {
    const all = this.breakpoints.all;
    // A page has no runtime until it has loaded; it is configured again then.
    await this.remote
      .call('configure', {
        wantedPaths: all.map((breakpoint) => breakpoint.path ?? '*'),
        breakpoints: all.map(({ id }) => id),
      })
      .catch(() => {});
    await this.pauseBeforeMappedScripts(all.length > 0);
    const wanted: Wanted = new Map();
    for (const breakpoint of all) await this.collect(breakpoint, wanted);

    for (const [where, { condition, id }] of this.bound) {
      if (wanted.has(where) && conditionOf(wanted.get(where)!) === condition) continue;
      this.bound.delete(where);
      if (id) await this.cdp.send('Debugger.removeBreakpoint', { breakpointId: id });
    }
    for (const [where, questions] of wanted) {
      const condition = conditionOf(questions);
      if (!this.bound.has(where))
        this.bound.set(where, { condition, id: await this.set(JSON.parse(where) as Where, condition) });
    }
  }

  /** Gives time to bind a breakpoint through a script's source map. It does not fire for CommonJS. */
  private async pauseBeforeMappedScripts(isWanted: boolean): Promise<void> {
    // During that pause a page answers too few requests.
    if (!isWanted || this.pausesBeforeScripts || this.isPage) return;
    this.pausesBeforeScripts = true;
    await this.cdp.send('Debugger.setInstrumentationBreakpoint', {
      instrumentation: 'beforeScriptWithSourceMapExecution',
    });
  }

  private async set(where: Where, condition: string): Promise<string | undefined> {
    const request =
      'scriptId' in where
        ? this.cdp.send('Debugger.setBreakpoint', { location: where, condition })
        : this.cdp.send('Debugger.setBreakpointByUrl', { ...where, condition });
    // V8 has collected the script, or has no place to pause there.
    return (await request.catch(() => undefined))?.breakpointId;
  }

  private async collect(breakpoint: Breakpoint, wanted: Wanted): Promise<void> {
    const { path: file, place } = breakpoint;
    const name = file && path.parse(file).name;
    const { paths, upcoming } = this.scripts;
    let isBound = false;
    let isLoadedPlain = false;
    for (const script of [...this.scripts.user(), ...upcoming.values()]) {
      const mayHoldIt = !name || script.path.includes(name) || (script.hasMap && !isDependency(script.path));
      if (mayHoldIt && (await script.hasProbes())) {
        for (const instrumented of await script.instrumented()) {
          if (file && instrumented.table.path !== file) continue;
          isBound ||= !instrumented.table.isSnippet;
          await this.collectProbes(breakpoint, script, instrumented, wanted);
        }
      } else if (file && !(script.id && upcoming.has(script.path))) {
        const mapped = (await script.sourceMap())?.generated(file, place!);
        const whose = script.id ? { scriptId: script.id } : { urlRegex: paths.toUrlPattern(script.path) };
        if (mapped && !(await script.hasProbes()))
          want(wanted, [{ ...whose, ...mapped }], ask('pausesAt', breakpoint));
        if (script.path !== file) continue;
        isBound ||= !!mapped;
        isLoadedPlain = true;
      }
    }
    if (!file || isBound || (this.getsProbes(file) && !isLoadedPlain)) return;
    const where = {
      urlRegex: this.scripts.paths.toUrlPattern(file),
      lineNumber: place!.line - 1,
      columnNumber: place!.column - 1,
    };
    want(wanted, [where], ask('pausesAt', breakpoint));
  }

  private async collectProbes(
    breakpoint: Breakpoint,
    script: Script,
    { key, table }: Instrumented,
    wanted: Wanted,
  ): Promise<void> {
    if (table.hasCompiledIn(breakpoint.id)) return;
    if (breakpoint.hasMoved && !table.isSnippet && table.source !== breakpoint.source) return;
    const sites = sitesIn(table, breakpoint).filter(
      ({ start }) =>
        !!breakpoint.functionName ||
        !table.isSnippet ||
        table.lines.position(start).line === breakpoint.place!.line,
    );
    for (const site of sites) {
      this.breakpoints.place(breakpoint, table, site);
      if (site.kind !== 'expression')
        want(wanted, await this.probe(script, key, site), ask('beforeProbe', breakpoint));
      else {
        // An expression's probe calls the runtime only while it is armed.
        want(wanted, await this.probe(script, key, statementAround(site)), { call: `${RUNTIME}.watch()` });
        want(
          wanted,
          await this.probe(script, key, site),
          ask('beforeProbe', breakpoint, site.owner === 0 ? `${TEMP}_${key}` : TEMP),
        );
      }
    }
  }

  private probe(script: Script, key: string, site: Site): Promise<Where[]> {
    const name = `${script.id} ${key} ${site.id}`;
    if (!this.probes.has(name)) this.probes.set(name, probePositions(this.cdp, script, key, site));
    return this.probes.get(name)!;
  }
}

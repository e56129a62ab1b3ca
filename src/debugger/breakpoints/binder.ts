// Binds the breakpoints in one thread. Each becomes a V8 breakpoint whose condition asks the runtime.
// In instrumented code that condition never pauses V8: it makes the probe that follows stop.
import path from 'node:path';
import { isComponent } from '../../instrument/dialect.js';
import { isDependency } from '../../project/paths.js';
import { RUNTIME, TEMP } from '../../runtime/contract.js';
import type { Site } from '../../runtime/files/source-file.js';
import { ignore } from '../../system/log.js';
import { type Cdp, unlessClosed } from '../../target/cdp.js';
import { plainTests, testsAsCompiled } from '../evaluation/compiled-names.js';
import type { MarkBook } from '../marks/mark-book.js';
import { DIRECTIVE_ID, type PlainDirective, plainDirectives } from '../marks/plain-directives.js';
import type { Remote } from '../remote-control.js';
import type { ProbedFile, Script, Scripts } from '../scripts/scripts.js';
import type { ScriptPosition } from '../scripts/source-maps.js';
import { type Breakpoint, type Breakpoints, sitesIn } from './breakpoints.js';
import { statementAround } from './placement.js';
import { probePositions } from './probe-positions.js';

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
  { id, tests, quickTest }: Pick<Breakpoint, 'id' | 'tests' | 'quickTest'>,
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

const NO_CODE =
  'cannot stop, because the build has no code, or no map, for this line; build without minifying';
const BUILT_FILE =
  'cannot stop, because this file runs with the probes of its sources; set it in a source, or restart';

interface Context {
  breakpoints: Breakpoints;
  marks: MarkBook;
  /** Whether the loader will give the file probes. */
  getsProbes(file: string): boolean;
}

export class Binder {
  private readonly directives = new Map<Script, Promise<PlainDirective[]>>();
  private readonly bound = new Map<string, { condition: string; id: string | undefined }>();
  private readonly probes = new Map<string, Promise<Where[]>>();
  private pausesBeforeScripts = false;
  private latest: Promise<void> = Promise.resolve();

  constructor(
    private readonly cdp: Cdp,
    private readonly remote: Remote,
    private readonly scripts: Scripts,
    private readonly context: Context,
    private readonly isPage: boolean,
  ) {}

  /** Makes V8's breakpoints match the user's, in the scripts that have loaded so far. */
  sync(): Promise<void> {
    const next = this.latest.then(() => this.update()).catch(unlessClosed);
    this.latest = next.catch(ignore);
    return next;
  }

  /** Whether a script that has just loaded could hold a breakpoint that only its source map reveals. */
  concerns(script: Script): boolean {
    const { all } = this.context.breakpoints;
    return (
      script.hasMap && all.some(({ path: file }) => !isDependency(script.path) || isDependency(file ?? ''))
    );
  }

  /** Binds what a script that has just loaded needs. */
  async follow(script: Script): Promise<void> {
    const found = plainDirectives(script, this.context.marks).catch((error: unknown) => ignore(error) ?? []);
    this.directives.set(script, found);
    if (this.concerns(script)) await this.sync();
    if ((await found).length === 0) this.directives.delete(script);
    else await this.sync();
  }

  private async update(): Promise<void> {
    const { all } = this.context.breakpoints;
    // A page has no runtime until it has loaded; it is configured again then.
    await this.remote
      .call('configure', {
        wantedPaths: all.map((breakpoint) => breakpoint.path ?? '*'),
        breakpoints: [DIRECTIVE_ID, ...all.map(({ id }) => id)],
      })
      .catch(ignore);
    await this.pauseBeforeMappedScripts(all.length > 0);
    const wanted: Wanted = new Map();
    for (const breakpoint of all) await this.collect(breakpoint, wanted);
    for (const [{ id: scriptId }, found] of this.directives)
      for (const { at, tests } of await found)
        want(wanted, [{ scriptId, ...at }], ask('pausesAt', { id: DIRECTIVE_ID, tests }));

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
    return (await request.catch(ignore))?.breakpointId;
  }

  private async collect(breakpoint: Breakpoint, wanted: Wanted): Promise<void> {
    const { path: file, place } = breakpoint;
    const { marks, getsProbes } = this.context;
    const name = file && path.parse(file).name;
    const { paths, upcoming } = this.scripts;
    let isBound = false;
    let isLoadedPlain = false;
    let obstacle: string | undefined;
    for (const script of [...this.scripts.user(), ...upcoming.values()]) {
      const isMapped = script.hasMap && (!isDependency(script.path) || isDependency(file ?? ''));
      if (name && !script.path.includes(name) && !isMapped) continue;
      // Asked first: a bundle that is still running goes on announcing its files, and the next may be the one.
      const isWhole = await script.isAnnounced();
      const probed = await script.instrumented();
      const own = probed.filter(({ table }) => !file || table.path === file);
      for (const each of own) {
        const hasSite = await this.collectProbes(breakpoint, script, each, wanted);
        isBound ||= !each.table.isSnippet;
        if (hasSite) marks.breakpointIs(breakpoint, 'probes');
        else if (file && each.table.names && isWhole) obstacle = NO_CODE;
      }
      if (!file || own.length > 0 || (script.id && upcoming.has(script.path))) continue;
      if (await script.hasProbes()) {
        if (script.path === file && probed.length > 0) obstacle = BUILT_FILE;
        // Its probes may yet prove to be this file's.
        if (probed.length === 0 || (getsProbes(file) && !probed[0]!.placement)) continue;
      } else isLoadedPlain ||= script.path === file;
      const mapped = await script.generated(file, place!);
      const whose = script.id ? { scriptId: script.id } : { urlRegex: paths.toUrlPattern(script.path) };
      if (mapped)
        want(
          wanted,
          [{ ...whose, ...mapped }],
          ask('pausesAt', await plainTests(breakpoint, script, mapped)),
        );
      if (mapped || (script.path === file && isLoadedPlain)) marks.breakpointIs(breakpoint, 'statement');
      else if (isWhole && (await script.sourceMap())?.source(file)) obstacle = NO_CODE;
      isBound ||= !!mapped && script.path === file;
    }
    // A component is compiled in pieces, of which the right one may be still to come.
    if (obstacle && !isComponent(file!)) marks.breakpointIs(breakpoint, 'failed', obstacle);
    if (!file || isBound || (getsProbes(file) && !isLoadedPlain)) return;
    const where = {
      urlRegex: paths.toUrlPattern(file),
      lineNumber: place!.line - 1,
      columnNumber: place!.column - 1,
    };
    want(wanted, [where], ask('pausesAt', breakpoint));
  }

  /** False if the file has no site for the breakpoint. */
  private async collectProbes(
    breakpoint: Breakpoint,
    script: Script,
    file: ProbedFile,
    wanted: Wanted,
  ): Promise<boolean> {
    const { key, table } = file;
    if (table.hasCompiledIn(breakpoint.id)) return true;
    if (breakpoint.hasMoved && !table.isSnippet && table.source !== breakpoint.source) return false;
    // Where only some of a file's forms are present, the next one after the line is not the one that was meant.
    const isPartial = !breakpoint.functionName && (table.isSnippet || !!table.names);
    const request =
      isPartial && !table.isSnippet ? { ...breakpoint, line: breakpoint.place!.line } : breakpoint;
    const sites = sitesIn(table, request).filter(
      ({ start }) => !isPartial || table.lines.position(start).line === breakpoint.place!.line,
    );
    for (const site of sites) {
      this.context.breakpoints.place(breakpoint, table, site);
      const compiled = await testsAsCompiled(breakpoint, script, file, site);
      if (site.kind !== 'expression')
        want(wanted, await this.probe(script, file, site), ask('beforeProbe', compiled));
      else {
        // An expression's probe calls the runtime only while it is armed.
        want(wanted, await this.probe(script, file, statementAround(table.asRun.sites[site.id]!)), {
          call: `${RUNTIME}.watch()`,
        });
        want(
          wanted,
          await this.probe(script, file, site),
          ask('beforeProbe', compiled, site.owner === 0 ? `${TEMP}_${key}` : TEMP),
        );
      }
    }
    return sites.length > 0;
  }

  private probe(script: Script, file: ProbedFile, site: Site): Promise<Where[]> {
    const name = `${script.id} ${file.key} ${site.id}`;
    if (!this.probes.has(name)) this.probes.set(name, probePositions(this.cdp, script, file, site));
    return this.probes.get(name)!;
  }
}

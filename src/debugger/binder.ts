// Binds the breakpoints in one thread. Each becomes a V8 breakpoint whose condition asks the runtime.
// In instrumented code that condition never pauses V8: it makes the probe that follows stop.
import path from 'node:path';
import { ARMED, FRAME, RUNTIME, TEMP } from '../runtime/contract.js';
import { Lines, SCRIPT_BREAK } from '../runtime/lines.js';
import type { Site } from '../runtime/source-file.js';
import { type Cdp, unlessClosed } from '../target/cdp.js';
import { type Breakpoint, type Breakpoints, placeIn } from './breakpoints.js';
import { functionEntries, statementAround } from './placement.js';
import type { Remote } from './remote.js';
import type { Instrumented, Script, Scripts } from './scripts.js';
import type { ScriptPosition } from './source-maps.js';

type Where = ScriptPosition & ({ scriptId: string } | { urlRegex: string });

/** V8 allows one breakpoint at a place, so the conditions there are joined. Keys are a `Where` as JSON. */
type Wanted = Map<string, string[]>;

function want(wanted: Wanted, where: Where | undefined, condition: string): void {
  const key = where && JSON.stringify(where);
  if (key) wanted.set(key, [...(wanted.get(key) ?? []), condition]);
}

function ask(entry: 'beforeProbe' | 'pausesAt', { id, tests }: Breakpoint, value = 'void 0'): string {
  return `${RUNTIME}.${entry}(${id}, ${tests}, ${value})`;
}

const escaped = (name: string): string => name.replace('$', '\\$');

/** Finds a probe by its text, which survives whatever a bundler or test runner does to the layout. */
async function probePosition(script: Script, site: Site): Promise<Where | undefined> {
  const code = await script.generatedCode();
  const hit = new RegExp(`(?:${escaped(ARMED)}|(?<=${escaped(RUNTIME)}\\.)hit)\\(\\s*${site.id}\\s*,`).exec(
    code,
  );
  if (!hit) return undefined;
  // A statement's probe is `var FRAME = TEST ? HIT(…) : FRAME`, and must be reached before its test.
  const offset = site.kind === 'statement' ? code.lastIndexOf(FRAME, hit.index) : hit.index;
  const { line, column } = new Lines(code.slice(0, offset), SCRIPT_BREAK).position(offset);
  return { scriptId: script.id, lineNumber: line - 1 + script.lineOffset, columnNumber: column - 1 };
}

export class Binder {
  private readonly bound = new Map<string, { condition: string; id: string | undefined }>();
  private readonly probes = new Map<string, Promise<Where | undefined>>();
  private latest: Promise<void> = Promise.resolve();

  constructor(
    private readonly cdp: Cdp,
    private readonly remote: Remote,
    private readonly scripts: Scripts,
    private readonly breakpoints: Breakpoints,
    /** Whether the loader will give the file probes. */
    private readonly getsProbes: (file: string) => boolean,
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
    const wanted: Wanted = new Map();
    for (const breakpoint of all) await this.collect(breakpoint, wanted);

    for (const [where, { condition, id }] of this.bound) {
      if (wanted.get(where)?.join(' | ') === condition) continue;
      this.bound.delete(where);
      if (id) await this.cdp.send('Debugger.removeBreakpoint', { breakpointId: id });
    }
    for (const [where, conditions] of wanted) {
      const condition = conditions.join(' | ');
      if (!this.bound.has(where))
        this.bound.set(where, { condition, id: await this.set(JSON.parse(where) as Where, condition) });
    }
  }

  private async set(where: Where, test: string): Promise<string | undefined> {
    const condition = `typeof ${RUNTIME} != "object" || ${test}`;
    const request =
      'scriptId' in where
        ? this.cdp.send('Debugger.setBreakpoint', { location: where, condition })
        : this.cdp.send('Debugger.setBreakpointByUrl', { ...where, condition });
    // V8 has collected the script, or has no place to pause there.
    return (await request.catch(() => undefined))?.breakpointId;
  }

  private async collect(breakpoint: Breakpoint, wanted: Wanted): Promise<void> {
    const { path: file, place } = breakpoint;
    const name = file && path.basename(file);
    let isBound = false;
    let isLoadedPlain = false;
    for (const script of this.scripts.user()) {
      const isNamesake = !name || script.path.includes(name);
      if (isNamesake && (await script.fileKey())) {
        const instrumented = await script.instrumented();
        if (!instrumented || (file && instrumented.table.path !== file)) continue;
        isBound = true;
        await this.collectProbes(breakpoint, script, instrumented, wanted);
      } else if (file) {
        const mapped = (await script.sourceMap())?.generated(file, place!);
        if (mapped && !(await script.fileKey()))
          want(wanted, { scriptId: script.id, ...mapped }, ask('pausesAt', breakpoint));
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
    want(wanted, where, ask('pausesAt', breakpoint));
  }

  private async collectProbes(
    breakpoint: Breakpoint,
    script: Script,
    { key, table }: Instrumented,
    wanted: Wanted,
  ): Promise<void> {
    if (table.hasCompiledIn(breakpoint.id)) return;
    const { functionName } = breakpoint;
    const sites = functionName
      ? functionEntries(table, functionName)
      : [placeIn(table, breakpoint) ?? []].flat();
    for (const site of sites) {
      this.breakpoints.place(breakpoint, table, site);
      const statement = await this.probe(script, statementAround(site));
      if (site.kind === 'statement') want(wanted, statement, ask('beforeProbe', breakpoint));
      else {
        // An expression's probe calls the runtime only while it is armed.
        want(wanted, statement, `${RUNTIME}.watch()`);
        want(
          wanted,
          await this.probe(script, site),
          ask('beforeProbe', breakpoint, site.owner === 0 ? `${TEMP}_${key}` : TEMP),
        );
      }
    }
  }

  private probe(script: Script, site: Site): Promise<Where | undefined> {
    const key = `${script.id} ${site.id}`;
    if (!this.probes.has(key)) this.probes.set(key, probePosition(script, site));
    return this.probes.get(key)!;
  }
}

// The user's breakpoints, whichever threads they are bound in.
import { EventEmitter } from 'node:events';
import { scriptsOf } from '../../instrument/components.js';
import { isComponent } from '../../instrument/dialect.js';
import { Analysis, TooLargeError } from '../../loader/analysis.js';
import { displayPath } from '../../project/paths.js';
import { PREFIX } from '../../runtime/contract.js';
import type { Range } from '../../runtime/files/lines.js';
import type { Site, SourceFile } from '../../runtime/files/source-file.js';
import { ignore } from '../../system/log.js';
import { mayAssign, toExpression } from '../evaluation/snippets.js';
import { entryOf, functionsNamed, lineAfterEdit, siteAtColumn, sitesAtLine } from './placement.js';

export interface BreakpointRequest {
  /** An absolute path, and a line or a function's full name. With no path, the name is of a function in any file. */
  path?: string;
  line?: number;
  column?: number;
  functionName?: string;
  condition?: string;
  /** `5`, `>= 5`, `% 5` and the like. */
  hitCondition?: string;
  /** Printed instead of stopping. `{EXPR}` stands for its value. */
  logMessage?: string;
}

export interface Breakpoint extends BreakpointRequest {
  id: number;
  /** Where it really stops. A function breakpoint has none until a file with that function has loaded. */
  place?: Range & { path: string };
  /** Its sites in the file as it is on disk. */
  sites?: [Site, ...Site[]];
  /** The text of the file that its line refers to, and whether it has followed an edit. */
  source?: string;
  hasMoved?: boolean;
  /** The condition, hit test and log parts, as arguments of a call. */
  tests: string;
  /** The condition, if it calls and changes nothing, and so may be tested twice. */
  quickTest?: string;
}

export function sitesIn(table: SourceFile, request: BreakpointRequest): Site[] {
  const { path, line, column, functionName, condition = '', logMessage = '' } = request;
  if (functionName) {
    const functions = functionsNamed(table, functionName).filter(
      ({ name }) => !path || name === functionName,
    );
    return functions.flatMap((site) => entryOf(table, site) ?? []);
  }
  if (column === undefined) return sitesAtLine(table, line!, `${condition} ${logMessage}`);
  return [siteAtColumn(table, line!, column) ?? []].flat();
}

/** A name that no compiler has a say in. */
const HITS = `${PREFIX}Hits`;

function hitTest(text: string): string {
  const [, operator = '==', count] = /^\s*(===?|=|>=?|<=?|%)?\s*(\d+)\s*(?:===?\s*0\s*)?$/.exec(text) ?? [];
  if (!count) throw new Error(`the hit count "${text}" is not a number, alone or after =, >, >=, <, <= or %`);
  return operator === '%'
    ? `${HITS} => ${HITS} % ${count} === 0`
    : `${HITS} => ${HITS} ${operator.startsWith('=') ? '===' : operator} ${Number(count)}`;
}

/** Splits `a {b} c` into text and expressions. Braces nest; `\{` is a brace itself. */
async function logParts(message: string, file: string): Promise<string[]> {
  const parts: string[] = [];
  let text = '';
  for (let index = 0; index < message.length; index++) {
    if (message[index] === '\\' && /[{}]/.test(message[index + 1] ?? '')) text += message[++index];
    else if (message[index] !== '{') text += message[index];
    else {
      const { code, end } = await expressionFrom(message, index + 1, file);
      parts.push(JSON.stringify(text), `$value => ${code}`);
      [text, index] = ['', end];
    }
  }
  return [...parts, JSON.stringify(text)];
}

/** The expression ends at the first closing brace before which it parses. */
async function expressionFrom(
  message: string,
  start: number,
  file: string,
): Promise<{ code: string; end: number }> {
  let failure: unknown = new Error(`the log message has a "{" at ${start} that is never closed`);
  for (let end = message.indexOf('}', start); end >= 0; end = message.indexOf('}', end + 1)) {
    try {
      return { code: await toExpression(message.slice(start, end), file), end };
    } catch (error) {
      failure = error;
    }
  }
  throw failure;
}

async function testsOf({
  path = '',
  condition,
  hitCondition,
  logMessage,
}: BreakpointRequest): Promise<string> {
  const asCondition = (error: Error): never => {
    throw new Error(`the condition ${error.message}`);
  };
  const tests = [
    condition?.trim() && `$value => ${await toExpression(condition, path).catch(asCondition)}`,
    hitCondition?.trim() && hitTest(hitCondition),
    logMessage && `[${(await logParts(logMessage, path)).join(', ')}]`,
  ];
  return tests.map((test) => test || 'void 0').join(',');
}

export class Breakpoints extends EventEmitter<{ placed: [Breakpoint] }> {
  private readonly byId = new Map<number, Breakpoint>();
  private lastId = 0;

  readonly analysis: Analysis;

  constructor(private readonly cwd: string) {
    super();
    this.analysis = new Analysis(cwd);
  }

  get all(): Breakpoint[] {
    return [...this.byId.values()];
  }

  nextId(): number {
    return ++this.lastId;
  }

  get(id: number): Breakpoint | undefined {
    return this.byId.get(id);
  }

  at(path: string, line: number): Breakpoint[] {
    return this.all.filter(({ place }) => place?.path === path && place.line === line);
  }

  /** Throws an error that names the place if the breakpoint can never stop. */
  async add(request: BreakpointRequest): Promise<Breakpoint> {
    const { path, line, column } = request;
    const where = path
      ? [displayPath(path, this.cwd), line ?? request.functionName, column]
          .filter((part) => part !== undefined)
          .join(':')
      : request.functionName;
    const { place, sites, source } = path ? this.locate(path, request, where!) : {};
    const tests = await testsOf(request).catch((error: Error) => {
      throw new Error(`${where}: ${error.message}`);
    });
    const { condition = '' } = request;
    const isPlain =
      !!condition.trim() && !/[(`]|\$value|\b(new|delete)\b/.test(condition) && !mayAssign(condition);
    const quickTest = isPlain ? await toExpression(condition, path ?? '') : undefined;
    const breakpoint = { ...request, id: this.nextId(), place, sites, source, tests, quickTest };
    this.byId.set(breakpoint.id, breakpoint);
    return breakpoint;
  }

  private locate(
    path: string,
    request: BreakpointRequest,
    where: string,
  ): Pick<Breakpoint, 'place' | 'sites' | 'source'> {
    const { line = 1, column } = request;
    let table: SourceFile;
    try {
      table = this.analysis.sitesOf(path);
    } catch (error) {
      if (!(error instanceof TooLargeError)) throw error;
      // V8 will find the place.
      return { place: { path, line, column: column ?? 1, endLine: line, endColumn: column ?? 1 } };
    }
    const lastLine = table.lines.position(table.source.trimEnd().length).line;
    if (line > lastLine)
      throw new Error(`${where}: the file has only ${lastLine} line${lastLine === 1 ? '' : 's'}`);
    const [from, to] = [table.lines.offset(line), table.lines.offset(line + 1)];
    if (
      request.line &&
      isComponent(path) &&
      !scriptsOf(table.source, path).some(({ start, end }) => start < to && from <= end)
    )
      throw new Error(`${where}: only the scripts of a component can stop, and this line is outside them`);
    const [site, ...others] = sitesIn(table, request);
    if (site)
      return { place: { path, ...table.range(site) }, sites: [site, ...others], source: table.source };
    const missing =
      column === undefined ? 'statement on or after this line, outside other functions,' : 'expression here';
    throw new Error(`${where}: there is no ${request.functionName ? 'such function' : missing} to stop at`);
  }

  /** Moves the file's breakpoints along with their lines. One whose line is gone goes to what took its place. */
  async followEdit(file: string): Promise<void> {
    for (const breakpoint of this.all) {
      if (breakpoint.path !== file || breakpoint.source === undefined) continue;
      try {
        const line = await lineAfterEdit(
          breakpoint.source,
          this.analysis.sitesOf(file).source,
          breakpoint.place!.line,
        );
        Object.assign(breakpoint, this.locate(file, { ...breakpoint, line }, file), { line, hasMoved: true });
      } catch (error) {
        // The file, or all code from there on, is gone; it may come back.
        ignore(error);
      }
    }
  }

  /** False if the file has been edited since the breakpoint was placed. */
  isUpToDate({ path, sites }: Breakpoint): boolean {
    try {
      return !sites || this.analysis.sitesOf(path!).sites[sites[0].id] === sites[0];
    } catch (error) {
      ignore(error);
      return false;
    }
  }

  /** For each file, the starts of the nested functions that hold a breakpoint. */
  get keeps(): Record<string, number[]> {
    const keeps: Record<string, number[]> = {};
    for (const { path, sites } of this.all) {
      let owner = sites?.[0];
      while (owner && owner.kind !== 'function') owner = owner.parent;
      // A function that is declared at the top has no outer variables to lose, and its file's cached code stays valid.
      if (owner?.parent && owner.parent.id > 0) (keeps[path!] ??= []).push(owner.start);
    }
    return keeps;
  }

  delete(id: number): boolean {
    return this.byId.delete(id);
  }

  /** A function breakpoint has found a function. */
  place(breakpoint: Breakpoint, table: SourceFile, site: Site): void {
    if (breakpoint.place) return;
    breakpoint.place = { path: table.path, ...table.range(site) };
    this.emit('placed', breakpoint);
  }
}

// What has become of each directive and breakpoint, so that none fails in silence.
import path from 'node:path';
import { sourceMapUrl } from '../../instrument/inline-map.js';
import { holdsDirective } from '../../instrument/marks/directive-words.js';
import type { Problem } from '../../instrument/problem.js';
import { textOnDisk } from '../../loader/built/sources.js';
import { type Notice, warningText } from '../../loader/notices.js';
import type { FileSelection } from '../../project/file-selection.js';
import { displayPath, isDependency, projectRoot } from '../../project/paths.js';
import { sourceFiles } from '../../project/source-files.js';
import type { EncodedMark } from '../../runtime/contract.js';
import { traitsOf } from '../../runtime/directives.js';
import { contains, type SourceFile } from '../../runtime/files/source-file.js';
import { ignore } from '../../system/log.js';
import type { Breakpoint, Breakpoints } from '../breakpoints/breakpoints.js';
import type { Frame } from '../frames.js';
import type { MarkInfo, MarkState } from '../machine/events.js';
import type { Script } from '../scripts/scripts.js';
import { accountOf } from './mark-text.js';

interface Status {
  state: MarkState;
  note?: string;
}

/** A mark may be in several scripts and threads. The best that has become of it counts. */
const RANKS: MarkState[] = ['unloaded', 'failed', 'statement', 'probes', 'stopped'];
/** The working folder may be far larger than a project. */
const MAX_SEARCH_MS = 3000;
const OUTPUT_FOLDER = /(^|[\\/])(dist|build|out|lib)[\\/]/;

export class MarkBook {
  /** By a breakpoint's id, or for a directive by its file and offset. */
  private readonly statuses = new Map<number | string, Status>();
  /** The text of each file with probes, as it last loaded. */
  private readonly texts = new Map<string, string>();
  private readonly forPage = new Set<string>();
  private readonly large = new Set<string>();
  private readonly unmapped = new Set<string>();
  private readonly warned = new Set<string>();

  constructor(
    private readonly cwd: string,
    private readonly breakpoints: Breakpoints,
    private readonly selection: FileSelection | undefined,
    private readonly onWarning: (warning: Problem) => void,
  ) {}

  /** Whether the file's directives count. */
  isProjects(file: string): boolean {
    const probes = this.selection?.probesFor(file);
    return probes ? probes === 'always' || probes === 'marked' : !isDependency(file);
  }

  tableOf(file: string): SourceFile | undefined {
    try {
      return this.breakpoints.analysis.sitesOf(file);
    } catch (error) {
      // Whoever loads the file reports that.
      return ignore(error);
    }
  }

  /** The program starts again. */
  clear(): void {
    for (const each of [this.statuses, this.texts, this.forPage, this.large, this.unmapped, this.warned])
      each.clear();
  }

  sawScript({ path: file, hasMap }: Script): void {
    if (!hasMap && path.isAbsolute(file) && this.isProjects(file)) this.unmapped.add(file);
  }

  take(notice: Notice): void {
    if ('warning' in notice) this.warn(notice.warning);
    else if ('large' in notice) this.large.add(notice.large);
    else this.forPage.add(notice.forPage);
  }

  /** The files that have loaded without probes for their size, as they are shown. */
  get largeFiles(): string[] {
    return [...this.large].map((file) => displayPath(file, this.cwd));
  }

  /** Each warning is given once, however many processes have the same to say. */
  warn(warning: Problem): void {
    const text = warningText(warning, this.cwd);
    if (!this.warned.has(text)) this.onWarning(warning);
    this.warned.add(text);
  }

  get hasWarned(): boolean {
    return this.warned.size > 0;
  }

  /** For a run that never stopped. */
  giveAccount(): void {
    for (const warning of accountOf(this.list())) this.warn(warning);
  }

  loaded(table: SourceFile): void {
    if (table.isSnippet) return;
    if (this.texts.get(table.path) !== table.source)
      for (const key of this.statuses.keys())
        if (String(key).startsWith(`${table.path}\0`)) this.statuses.delete(key);
    this.texts.set(table.path, table.source);
    for (const mark of table.marks) this.directiveIs(table, mark, 'probes');
  }

  /** With a note, the user is warned. */
  directiveIs(table: SourceFile, { at, kind }: EncodedMark, state: MarkState, note?: string): void {
    if (this.raise(`${table.path}\0${at}`, { state, note }) && note)
      this.warn({ file: table.path, ...table.lines.position(at), message: `#${kind} ${note}` });
  }

  breakpointIs({ id, place }: Breakpoint, state: MarkState, note?: string): void {
    if (this.raise(id, { state, note }) && note)
      this.warn({
        file: place?.path,
        line: place?.line,
        column: place?.column,
        message: `breakpoint ${id} ${note}`,
      });
  }

  stoppedAt({ source, range, probed }: Frame, breakpoint: number | undefined, isByDirective: boolean): void {
    if (breakpoint !== undefined) this.raise(breakpoint, { state: 'stopped' });
    const table = probed?.table ?? (isByDirective ? this.tableOf(source.path) : undefined);
    if (!table || table.isSnippet || breakpoint !== undefined) return;
    const start = table.lines.offset(range.line, range.column);
    for (const mark of table.marks)
      if (contains(mark, { start, end: start }) && traitsOf(mark).stops && !traitsOf(mark).isAssertion)
        this.directiveIs(table, mark, 'stopped');
  }

  private raise(key: number | string, status: Status): boolean {
    const isBetter = RANKS.indexOf(status.state) > RANKS.indexOf(this.statuses.get(key)?.state ?? 'unloaded');
    if (isBetter) this.statuses.set(key, status);
    return isBetter;
  }

  /** The directives of the project as it is on disk, and then the breakpoints. */
  list(): MarkInfo[] {
    const directives = this.markedFiles().flatMap((file) => {
      const table = this.tableOf(file);
      return (table?.marks ?? []).map(({ kind, at }) => {
        const isCurrent = (this.texts.get(file) ?? table!.source) === table!.source;
        const status = (isCurrent && this.statuses.get(`${file}\0${at}`)) || this.notInPlace(file, isCurrent);
        return { kind, file: displayPath(file, this.cwd), ...table!.lines.position(at), ...status };
      });
    });
    const breakpoints = this.breakpoints.all.map(({ id, place, functionName }) => ({
      kind: 'breakpoint',
      id,
      ...(place && { file: displayPath(place.path, this.cwd), line: place.line, column: place.column }),
      ...(this.statuses.get(id) ??
        (place
          ? this.unloaded(place.path)
          : { state: 'unloaded' as const, note: `no function named ${functionName} was loaded` })),
    }));
    return [...directives, ...breakpoints];
  }

  private notInPlace(file: string, isCurrent: boolean): Status {
    if (!isCurrent)
      return {
        state: 'unloaded',
        note: 'the program has an older text of its file; restart, or build again',
      };
    if (this.texts.has(file) && !this.forPage.has(file))
      return { state: 'failed', note: 'the build has left none of its code in what was loaded' };
    if (this.isProjects(file)) return this.unloaded(file);
    return {
      state: 'failed',
      note: `its file gets no probes, because ${this.selection?.reasonFor(file) ?? 'it is a dependency'}`,
    };
  }

  private unloaded(file: string): Status {
    const state = 'unloaded';
    if (this.forPage.has(file))
      return {
        state,
        note: 'its file was not loaded here, but served to a page; attach cidre to the browser to stop there',
      };
    const { name } = path.parse(file);
    const outputs = [...this.unmapped]
      .map((each) => displayPath(each, this.cwd))
      .filter((each) => !each.startsWith('..') && OUTPUT_FOLDER.test(each));
    const output = outputs.find((each) => path.parse(each).name === name) ?? outputs[0];
    const hint =
      output && !this.unmapped.has(file) ? `; if ${output} was built from it, build with source maps` : '';
    return { state, note: `its file was not loaded${hint}` };
  }

  private markedFiles(): string[] {
    const deadline = Date.now() + MAX_SEARCH_MS;
    const files = new Set<string>();
    const consider = (file: string): void => {
      const text = textOnDisk(file);
      // A build may keep the comments of its sources.
      if (text && holdsDirective(text) && !sourceMapUrl(text)) files.add(file);
    };
    try {
      for (const file of sourceFiles(projectRoot(this.cwd), false)) {
        consider(file);
        if (Date.now() < deadline) continue;
        this.warn({ message: 'this folder is too large to search for directives, so some may be left out' });
        break;
      }
    } catch (error) {
      // The program may have removed its own folder.
      ignore(error);
    }
    for (const file of this.texts.keys()) if (!files.has(file)) consider(file);
    return [...files];
  }
}

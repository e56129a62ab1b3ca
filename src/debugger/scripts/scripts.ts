// The scripts of one thread, and the way from a place in one to the user's source.
import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { withoutByteOrderMark } from '../../instrument/dialect.js';
import { INTEGRATIONS } from '../../integrations/index.js';
import {
  type FileData,
  LOAD_CALL,
  OWN_URL,
  type Placement,
  RUNTIME,
  Stretch,
} from '../../runtime/contract.js';
import { identityOf } from '../../project/file-identity.js';
import { Lines, type Position, SCRIPT_BREAK } from '../../runtime/files/lines.js';
import { regionAt, shiftAt } from '../../runtime/files/regions.js';
import { type Site, SourceFile, type SourceOffset } from '../../runtime/files/source-file.js';
import { ignore } from '../../system/log.js';
import { DIST } from '../../system/own-files.js';
import type { Cdp, Protocol } from '../../target/cdp.js';
import type { Remote } from '../remote-control.js';
import type { PathMapping } from './path-mapping.js';
import { type ScriptPosition, SourceMap } from './source-maps.js';

export interface ProbedFile {
  key: string;
  table: SourceFile;
  /** Another tool has printed the code anew. */
  isReprinted?: boolean;
  /** Of a region of a bundle. */
  placement?: Placement;
}

/** A file as the user knows it. */
export interface Source {
  /** Absolute, or a name for code that has no file. */
  path: string;
  text(): Promise<string>;
  /** A source map says that it is not the user's code. */
  isIgnored?: boolean;
}

export interface Located extends Position {
  source: Source;
  /** Present in instrumented code. */
  probed?: ProbedFile & { offset: number; stretch: Stretch; site?: Site };
}

export class Script {
  readonly path: string;
  private keys: Promise<string[]> | undefined;
  private code: Promise<string> | undefined;
  private knownLines: Lines | undefined;
  private map: Promise<SourceMap | undefined> | undefined;

  constructor(
    private readonly scripts: Scripts,
    readonly id: string,
    readonly url: string,
    private readonly mapUrl = '',
    /** Where the script starts in V8's count of lines. */
    readonly lineOffset = 0,
  ) {
    this.path = url ? scripts.paths.toPath(url) : `<eval ${id}>`;
  }

  get source(): Source {
    return { path: this.path, text: () => this.generatedCode() };
  }

  /** Node's own code, or cidre's. */
  get isInternal(): boolean {
    return this.url.startsWith('node:') || this.isOwn;
  }

  get isOwn(): boolean {
    return this.url.startsWith(OWN_URL) || this.path.startsWith(path.join(identityOf(DIST), 'bundles'));
  }

  get hasMap(): boolean {
    return this.mapUrl !== '';
  }

  /** Known before the script has run. A bundle has a key for each instrumented file in it. */
  private fileKeys(): Promise<string[]> {
    const query = { scriptId: this.id, query: `${RUNTIME}.load(`, caseSensitive: true };
    const search = async (): Promise<string[]> => {
      const lines = (await this.scripts.cdp.send('Debugger.searchInContent', query)).result.map(
        ({ lineContent }) => lineContent,
      );
      // A tool may have put the key on the next line.
      const text = lines.some((line) => line.trimEnd().endsWith('('))
        ? await this.generatedCode()
        : lines.join('\n');
      return Array.from(text.matchAll(LOAD_CALL), ([, key]) => key!);
    };
    // It fails if V8 has collected the script, or has not seen it yet.
    return (this.keys ??= search().catch((error: unknown) => ignore(error) ?? []));
  }

  async hasProbes(): Promise<boolean> {
    return (await this.fileKeys()).length > 0;
  }

  /** The files in it that have announced themselves. */
  async instrumented(): Promise<ProbedFile[]> {
    const files = await Promise.all((await this.fileKeys()).map((key) => this.scripts.file(key)));
    return files.filter((file) => file !== undefined);
  }

  generatedCode(): Promise<string> {
    return (this.code ??= this.scripts.cdp
      .send('Debugger.getScriptSource', { scriptId: this.id })
      .then((got) => got.scriptSource));
  }

  async lines(): Promise<Lines> {
    return (this.knownLines ??= new Lines(await this.generatedCode(), SCRIPT_BREAK));
  }

  /** Where a position of V8's is in the generated code. */
  async offsetOf({
    lineNumber,
    columnNumber = 0,
  }: {
    lineNumber: number;
    columnNumber?: number;
  }): Promise<number> {
    return (await this.lines()).offset(Math.max(0, lineNumber - this.lineOffset) + 1, columnNumber + 1);
  }

  async sourceMap(): Promise<SourceMap | undefined> {
    if (!this.mapUrl) return undefined;
    const base = path.isAbsolute(this.url) ? pathToFileURL(this.url).href : this.url;
    return (this.map ??= SourceMap.load(this.mapUrl, base, this.scripts.paths));
  }

  /** Where V8 runs a place in one of the script's sources that has no probes. */
  async generated(file: string, place: Position): Promise<ScriptPosition | undefined> {
    const built = (await this.sourceMap())?.generated(file, place);
    if (!built) return undefined;
    const at = { line: built.lineNumber + 1, column: built.columnNumber + 1 };
    const files = await this.instrumented();
    const column = at.column + shiftAt(files, at, 'built');
    return regionAt(files, { ...at, column }) ? undefined : { ...built, columnNumber: column - 1 };
  }

  /** Whether each file in it that has probes has announced itself. */
  async isAnnounced(): Promise<boolean> {
    return (await this.instrumented()).length === (await this.fileKeys()).length;
  }

  async locate(at: ScriptPosition): Promise<Located> {
    let files = await this.instrumented();
    if (files[0]?.placement) {
      const running = { line: at.lineNumber + 1, column: at.columnNumber + 1 };
      const region = regionAt(files, running);
      const within = region?.file.table.offsetAt(region.line - 1, region.column - 1);
      if (within) return locateIn(region!.file, within);
      at = { ...at, columnNumber: at.columnNumber - shiftAt(files, running, 'running') };
      files = [];
    }
    const [only] = files.length === 1 ? files : [];
    const exact = only?.isReprinted ? undefined : only?.table.offsetAt(at.lineNumber, at.columnNumber);
    if (exact) return locateIn(only!, exact);
    const map = await this.sourceMap();
    const original = map?.original(at);
    const position = original ?? { line: at.lineNumber + 1, column: at.columnNumber + 1 };
    const file =
      map && map.paths.length > 1
        ? files.find(({ table }) => original && isSameFile(table.path, original.path))
        : only;
    if (file) {
      // If the code gives positions of its own, the other tool's map leads only as far as that code.
      const through = file.table.offsetAt(position.line - 1, position.column - 1);
      return locateIn(
        file,
        through ?? {
          offset: file.table.lines.offset(position.line, position.column),
          stretch: Stretch.copied,
        },
      );
    }
    const text = async (): Promise<string> =>
      withoutByteOrderMark(
        original
          ? (map!.source(original.path)?.content ??
              (await readFile(original.path, 'utf8').catch((error: unknown) => ignore(error) ?? '')))
          : await this.generatedCode(),
      );
    return {
      line: position.line,
      column: position.column,
      source: {
        path: original?.path ?? this.path,
        text,
        isIgnored: original && map!.source(original.path)?.isIgnored,
      },
    };
  }
}

/** A bundler's map may name a source by a URL of its own, such as `webpack://app/./src/a.js`. */
function isSameFile(file: string, mapped: string): boolean {
  return (
    file === mapped ||
    (!path.isAbsolute(mapped) &&
      file.replaceAll(path.sep, '/').endsWith(mapped.replace(/^\w+:\/\/[^/]*|\?.*/g, '')))
  );
}

export function locateIn(file: ProbedFile, at: number | SourceOffset): Located {
  const { table } = file;
  const inSource = typeof at === 'number' ? { offset: at, stretch: Stretch.copied } : at;
  const source = { path: table.path, text: async (): Promise<string> => table.source };
  return { ...table.lines.position(inSource.offset), source, probed: { ...file, ...inSource } };
}

const DECOYS = INTEGRATIONS.flatMap(({ decoys }) => decoys ?? []);

export class Scripts {
  /** Scripts that have a URL. V8 also reports each snippet that the debugger evaluates. */
  readonly byId = new Map<string, Script>();
  readonly upcoming = new Map<string, Script>();
  private readonly files = new Map<string, ProbedFile>();

  constructor(
    readonly cdp: Cdp,
    private readonly remote: Remote,
    readonly paths: PathMapping,
  ) {}

  add({ scriptId, url, sourceMapURL, startLine }: Protocol.Debugger.ScriptParsedEvent): Script | undefined {
    if (url && !DECOYS.some((decoy) => decoy.test(url)))
      this.byId.set(scriptId, new Script(this, scriptId, url, sourceMapURL, startLine));
    return this.byId.get(scriptId);
  }

  /** Stands in for a script that V8 is about to compile, so that breakpoints can be set by its URL. */
  expect(file: string, mapUrl: string): void {
    this.upcoming.set(file, new Script(this, '', pathToFileURL(file).href, mapUrl));
  }

  get(id: string): Script {
    return this.byId.get(id) ?? new Script(this, id, '');
  }

  /** `name` is from a stack trace: a URL, or a path. */
  named(name: string): Script | undefined {
    const wanted = this.paths.toPath(name);
    const scripts = this.user();
    return (
      scripts.findLast(({ url }) => url === name) ?? scripts.findLast((script) => script.path === wanted)
    );
  }

  user(): Script[] {
    return [...this.byId.values()].filter((script) => !script.isInternal);
  }

  async file(key: string): Promise<ProbedFile | undefined> {
    if (!this.files.has(key)) {
      const { json, ...rest } = (await this.remote.call('file', key)) ?? {};
      if (json) this.files.set(key, { key, table: new SourceFile(JSON.parse(json) as FileData), ...rest });
    }
    return this.files.get(key);
  }
}

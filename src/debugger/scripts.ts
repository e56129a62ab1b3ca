// The scripts of one thread, and the way from a place in one to the user's source.
import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { withoutByteOrderMark } from '../instrument/dialect.js';
import { DIST } from '../loader/own-files.js';
import { type FileData, LOAD_CALL, Origin, OWN_URL, RUNTIME } from '../runtime/contract.js';
import type { Position } from '../runtime/lines.js';
import { SourceFile } from '../runtime/source-file.js';
import type { Cdp, Protocol } from '../target/cdp.js';
import type { PathMapping } from './path-mapping.js';
import type { Remote } from './remote.js';
import { type ScriptPosition, SourceMap } from './source-maps.js';

export interface Instrumented {
  key: string;
  table: SourceFile;
}

/** A file as the user knows it. */
export interface Source {
  /** Absolute, or a name for code that has no file. */
  path: string;
  text(): Promise<string>;
}

export interface Located extends Position {
  source: Source;
  /** Present in instrumented code. */
  probed?: Instrumented & { offset: number; origin: Origin };
}

export class Script {
  readonly path: string;
  private key: Promise<string | undefined> | undefined;
  private code: Promise<string> | undefined;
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
    return this.url.startsWith(OWN_URL) || this.path.startsWith(path.join(DIST, 'bundles'));
  }

  get hasMap(): boolean {
    return this.mapUrl !== '';
  }

  /** Known before the script has run. */
  fileKey(): Promise<string | undefined> {
    const query = { scriptId: this.id, query: `${RUNTIME}.load(`, caseSensitive: true };
    return (this.key ??= this.scripts.cdp.send('Debugger.searchInContent', query).then(
      ({ result }) => result.map(({ lineContent }) => LOAD_CALL.exec(lineContent)?.[1]).findLast(Boolean),
      // V8 has collected the script.
      () => undefined,
    ));
  }

  /** Undefined for a script without probes, or one that has not announced itself yet. */
  async instrumented(): Promise<Instrumented | undefined> {
    const key = await this.fileKey();
    return key === undefined ? undefined : this.scripts.file(key);
  }

  generatedCode(): Promise<string> {
    return (this.code ??= this.scripts.cdp
      .send('Debugger.getScriptSource', { scriptId: this.id })
      .then((got) => got.scriptSource));
  }

  async sourceMap(): Promise<SourceMap | undefined> {
    if (!this.mapUrl) return undefined;
    const base = path.isAbsolute(this.url) ? pathToFileURL(this.url).href : this.url;
    return (this.map ??= SourceMap.load(this.mapUrl, base, (url) => this.scripts.paths.toPath(url)));
  }

  async locate(at: ScriptPosition): Promise<Located> {
    const file = await this.instrumented();
    const exact = file?.table.origin(at.lineNumber, at.columnNumber);
    if (file && exact) return locateIn(file, exact.offset, exact.origin);
    const map = await this.sourceMap();
    const original = map?.original(at);
    const position = original ?? { line: at.lineNumber + 1, column: at.columnNumber + 1 };
    if (file) return locateIn(file, file.table.lines.offset(position.line, position.column), Origin.copied);
    const text = async (): Promise<string> =>
      withoutByteOrderMark(
        original
          ? (map!.content(original.path) ?? (await readFile(original.path, 'utf8').catch(() => '')))
          : await this.generatedCode(),
      );
    return {
      line: position.line,
      column: position.column,
      source: { path: original?.path ?? this.path, text },
    };
  }
}

export function locateIn(file: Instrumented, offset: number, origin: Origin = Origin.copied): Located {
  const { table } = file;
  const source = { path: table.path, text: async (): Promise<string> => table.source };
  return { ...table.lines.position(offset), source, probed: { ...file, offset, origin } };
}

export class Scripts {
  /** Scripts that have a URL. V8 also reports each snippet that the debugger evaluates. */
  readonly byId = new Map<string, Script>();
  private readonly files = new Map<string, Instrumented>();

  constructor(
    readonly cdp: Cdp,
    private readonly remote: Remote,
    readonly paths: PathMapping,
  ) {}

  add({ scriptId, url, sourceMapURL, startLine }: Protocol.Debugger.ScriptParsedEvent): Script | undefined {
    if (url) this.byId.set(scriptId, new Script(this, scriptId, url, sourceMapURL, startLine));
    return this.byId.get(scriptId);
  }

  get(id: string): Script {
    return this.byId.get(id) ?? new Script(this, id, '');
  }

  /** `name` is from a stack trace: a URL, or a path. */
  named(name: string): Script | undefined {
    const wanted = this.paths.toPath(name);
    return this.user().findLast((script) => script.url === name || script.path === wanted);
  }

  user(): Script[] {
    return [...this.byId.values()].filter((script) => !script.isInternal);
  }

  async file(key: string): Promise<Instrumented | undefined> {
    if (!this.files.has(key)) {
      const json = await this.remote.call('file', key);
      if (json) this.files.set(key, { key, table: new SourceFile(JSON.parse(json) as FileData) });
    }
    return this.files.get(key);
  }
}

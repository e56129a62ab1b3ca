import type { FileData, FileHeader, Placement } from '../contract.js';
import { folded } from './folded-path.js';
import { SourceFile } from './source-file.js';

/** A file that has announced itself. Its table is decoded when something first needs it. */
export class LoadedFile {
  private decoded: SourceFile | undefined;

  readonly path: string;
  /** The file that V8 names in stack traces. */
  readonly runPath: string;
  readonly traced: boolean;
  readonly isRecorded: boolean;
  /** For a snippet: its module. */
  readonly home: string | undefined;
  readonly placement: Placement | undefined;

  constructor(
    readonly key: string,
    { path, runPath = path, traced = false, isRecorded = false, home, placement }: FileHeader,
    private readonly readJson: () => string,
    /** Another tool has printed the code anew, so its positions hold only after that tool's source map. */
    readonly isReprinted: boolean,
  ) {
    this.path = path;
    this.runPath = runPath;
    this.traced = traced;
    this.isRecorded = isRecorded;
    this.home = home;
    this.placement = placement;
  }

  get json(): string {
    return this.readJson();
  }

  get table(): SourceFile {
    return (this.decoded ??= new SourceFile(JSON.parse(this.json) as FileData));
  }
}

export class Files {
  private readonly byKey = new Map<string, LoadedFile>();
  /** The latest version of each script: one file, or the regions of a bundle. */
  private readonly byPath = new Map<string, LoadedFile[]>();
  /** Node names a script as the program has spelled it. */
  private readonly spellings = new Map<string, string>();
  private readonly keptData = new Map<string, string>();

  /** For a file whose loader has taken this string literal out of its code. */
  keepData(key: string, literal: string): void {
    this.keptData.set(key, literal);
  }

  keptJson(key: string): string {
    return JSON.parse(this.keptData.get(key)!) as string;
  }

  get(key: string): LoadedFile | undefined {
    return this.byKey.get(key);
  }

  add(file: LoadedFile): void {
    this.byKey.set(file.key, file);
    if (file.isReprinted) return;
    const isSibling = ({ placement }: LoadedFile): boolean =>
      !!placement && placement.bundle === file.placement?.bundle;
    const siblings = this.byPath.get(file.runPath)?.filter((other) => other !== file && isSibling(other));
    this.byPath.set(file.runPath, [...(siblings ?? []), file]);
    this.spellings.set(folded(file.runPath), file.runPath);
  }

  alias(scriptName: string, file: LoadedFile): void {
    this.byPath.set(scriptName, [file]);
  }

  /** `name` is a script's name in a stack trace: a path or a file URL. */
  byScriptName(name: string): LoadedFile[] | undefined {
    if (!name.startsWith('file://') || this.byPath.has(name)) return this.withPath(name);
    const path = decodeURIComponent(name.slice('file://'.length).replace(/[?#].*/, ''));
    // On Windows, it starts with a drive or with a server.
    return (
      this.withPath(path) ??
      this.withPath((path.startsWith('/') ? path.slice(1) : `//${path}`).replaceAll('/', '\\'))
    );
  }

  private withPath(path: string): LoadedFile[] | undefined {
    return this.byPath.get(path) ?? this.byPath.get(this.spellings.get(folded(path)) ?? path);
  }
}

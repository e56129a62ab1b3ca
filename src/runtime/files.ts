import type { FileData } from './contract.js';
import { SourceFile } from './source-file.js';

/** A file that has announced itself. Its table is decoded when something first needs it. */
export class LoadedFile {
  private decoded: SourceFile | undefined;

  constructor(
    readonly key: string,
    readonly path: string,
    readonly traced: boolean,
    readonly json: string,
  ) {}

  get table(): SourceFile {
    return (this.decoded ??= new SourceFile(JSON.parse(this.json) as FileData));
  }
}

export class Files {
  readonly byKey = new Map<string, LoadedFile>();
  /** The latest version of each file. */
  readonly byPath = new Map<string, LoadedFile>();

  add(file: LoadedFile): void {
    this.byKey.set(file.key, file);
    this.byPath.set(file.path, file);
  }

  /** `name` is a script's name in a stack trace: a path or a file URL. */
  byScriptName(name: string): LoadedFile | undefined {
    if (!name.startsWith('file://')) return this.byPath.get(name);
    const path = decodeURIComponent(name.slice('file://'.length).replace(/[?#].*/, ''));
    return this.byPath.get(path) ?? this.byPath.get(path.slice(1).replaceAll('/', '\\'));
  }
}

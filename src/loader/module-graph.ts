// Which of the project's files a live program has loaded, and what each imports. Node never forgets an
// ES module, so a file is loaded afresh under a URL with a new version.
import fs from 'node:fs';
import { MessageChannel, type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import { isDependency } from '../project/paths.js';
import { ignore } from '../system/log.js';
import { DIST } from '../system/own-files.js';

const { statSync } = fs;

export interface ModuleNode {
  file: string;
  /** Of the file just before it was read. */
  stamp: string | undefined;
  via: 'import' | 'require';
  imports: string[];
}

type Note = Omit<ModuleNode, 'imports'> | { importer: string; file: string };

/** Changes with each save, also one that renames a new file into place. Undefined if there is no file. */
export function stampOf(file: string): string | undefined {
  try {
    const { ino, size, mtimeNs } = statSync(file, { bigint: true });
    return `${ino} ${size} ${mtimeNs}`;
  } catch (error) {
    return ignore(error);
  }
}

/** The side of the graph that the module hooks see. */
export abstract class Tracker {
  protected abstract note(note: Note): void;
  abstract versionOf(file: string): number | undefined;

  loading(file: string, via: ModuleNode['via']): void {
    if (!isDependency(file) && !file.startsWith(DIST)) this.note({ file, via, stamp: stampOf(file) });
  }

  importing(importer: string, file: string): void {
    if (!isDependency(file)) this.note({ importer, file });
  }
}

/** In Node's thread for hooks. */
export class RemoteTracker extends Tracker {
  private readonly versions = new Map<string, number>();

  constructor(private readonly port: MessagePort) {
    super();
  }

  protected note(note: Note): void {
    this.port.postMessage(note);
  }

  versionOf(file: string): number | undefined {
    for (let next; (next = receiveMessageOnPort(this.port));) {
      const [files, version] = next.message as [string[], number];
      for (const each of files) this.versions.set(each, version);
    }
    return this.versions.get(file);
  }
}

export class ModuleGraph extends Tracker {
  private readonly byFile = new Map<string, ModuleNode>();
  private readonly versions = new Map<string, number>();
  private lastVersion = 0;
  private port: MessagePort | undefined;

  /** In the order in which the files were first asked for. */
  get nodes(): Map<string, ModuleNode> {
    for (let next; this.port && (next = receiveMessageOnPort(this.port));) this.apply(next.message as Note);
    return this.byFile;
  }

  /** For a `RemoteTracker`. */
  openPort(): MessagePort {
    const { port1, port2 } = new MessageChannel();
    this.port = port1;
    return port2;
  }

  protected note(note: Note): void {
    // What the other thread has seen came first.
    void this.nodes;
    this.apply(note);
  }

  private apply(note: Note): void {
    if (!('importer' in note)) return void this.byFile.set(note.file, { ...note, imports: [] });
    const imports = this.byFile.get(note.importer)?.imports;
    if (imports && !imports.includes(note.file)) imports.push(note.file);
  }

  versionOf(file: string): number | undefined {
    return this.versions.get(file);
  }

  /** The next import of each of these reads its file again. */
  outdate(files: string[]): void {
    const version = ++this.lastVersion;
    for (const file of files) this.versions.set(file, version);
    this.port?.postMessage([files, version]);
  }
}

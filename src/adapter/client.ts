// The client's conventions: where its lines and columns start, and how it names files.
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Source } from '../debugger/scripts/scripts.js';
import { isDependency, realPath } from '../project/paths.js';
import type { Position, Range } from '../runtime/files/lines.js';
import type { Arguments } from './arguments.js';

export class Client {
  readonly runsInTerminal: boolean;
  readonly takesInvalidation: boolean;
  private readonly lineBase: number;
  private readonly columnBase: number;
  private readonly usesUris: boolean;
  /** Real paths of files and folders that the client knows through a symbolic link. */
  private readonly aliases = new Map<string, string>();
  /** Code that has no file here. A source's reference is its index plus one. */
  private readonly unfiled: Source[] = [];

  constructor(initialize: Arguments) {
    this.lineBase = initialize.boolean('linesStartAt1') === false ? 0 : 1;
    this.columnBase = initialize.boolean('columnsStartAt1') === false ? 0 : 1;
    this.usesUris = initialize.string('pathFormat') === 'uri';
    this.runsInTerminal = initialize.boolean('supportsRunInTerminalRequest') ?? false;
    this.takesInvalidation = initialize.boolean('supportsInvalidatedEvent') ?? false;
  }

  line(clientLine: number): number {
    if (clientLine < this.lineBase) throw new Error(`lines start at ${this.lineBase}`);
    return clientLine + 1 - this.lineBase;
  }

  column(clientColumn: number): number {
    return Math.max(1, clientColumn + 1 - this.columnBase);
  }

  position({ line, column }: Position): Position {
    return { line: line - 1 + this.lineBase, column: column - 1 + this.columnBase };
  }

  range(range: Range): Range {
    const end = this.position({ line: range.endLine, column: range.endColumn });
    return { ...this.position(range), endLine: end.line, endColumn: end.column };
  }

  /** A path as the client wrote it, whether as a path or a URI. */
  spelledPath(text: string): string {
    return text.startsWith('file:') ? fileURLToPath(text) : text.replace(/^~(?=$|[\\/])/, homedir);
  }

  /** The real path. The client's own spelling is remembered, so that it is not shown a second copy of the file. */
  path(text: string, base = process.cwd()): string {
    const spelled = path.resolve(base, this.spelledPath(text));
    const real = realPath(spelled);
    if (real === spelled) return real;
    this.aliases.set(real, spelled);
    const folder = path.dirname(spelled);
    if (realPath(folder) !== folder) this.aliases.set(realPath(folder), folder);
    return real;
  }

  private spell(file: string): string {
    for (let known = file; known !== path.dirname(known); known = path.dirname(known)) {
      const alias = this.aliases.get(known);
      if (alias) return alias + file.slice(known.length);
    }
    return file;
  }

  fileSource(file: string): DebugProtocol.Source {
    const spelled = this.spell(file);
    return { name: path.basename(spelled), path: this.usesUris ? pathToFileURL(spelled).href : spelled };
  }

  source(source: Source): DebugProtocol.Source {
    const { path: file } = source;
    if (path.isAbsolute(file) && existsSync(file))
      return { ...this.fileSource(file), origin: isDependency(file) ? 'dependency' : undefined };
    const known = this.unfiled.findIndex((other) => other.path === file);
    if (known >= 0) this.unfiled[known] = source;
    return {
      name: path.basename(file),
      sourceReference: known >= 0 ? known + 1 : this.unfiled.push(source),
      origin: file,
    };
  }

  sourceText(reference: number): Promise<string> {
    const source = this.unfiled[reference - 1];
    if (!source) throw new Error(`there is no source ${reference}`);
    return source.text();
  }
}

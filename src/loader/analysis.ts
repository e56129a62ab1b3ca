// A file's sites, for questions asked before it has loaded. They match those of the running program.
import { describeProblem } from '../instrument/problem.js';
import { displayPath } from '../project/paths.js';
import { readSource, requireSourceFile } from '../project/text.js';
import type { FileData } from '../runtime/contract.js';
import { SourceFile } from '../runtime/files/source-file.js';
import { Compiler } from './compiler/compiler.js';

/** The file is sound, but gets no probes. */
export class TooLargeError extends Error {}

export class Analysis {
  private readonly compiler = new Compiler();
  private readonly latest = new Map<string, { source: string; table: SourceFile }>();

  constructor(private readonly cwd: string) {}

  /** Throws an error that names the place if the file cannot be read or instrumented. */
  sitesOf(file: string): SourceFile {
    const source = readSource(file, this.cwd);
    requireSourceFile(file, this.cwd);
    const known = this.latest.get(file);
    if (known?.source === source) return known.table;
    const outcome = this.compiler.compile(source, { filename: file, keepSyntax: true, dataOnly: true });
    if ('fault' in outcome) {
      const message = describeProblem(displayPath(file, this.cwd), outcome.problem);
      throw outcome.fault === 'limit' ? new TooLargeError(message) : new Error(message);
    }
    const table = new SourceFile(JSON.parse(outcome.code) as FileData);
    this.latest.set(file, { source, table });
    return table;
  }
}

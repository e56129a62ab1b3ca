// Finds the file that the end of a path means, and the function that a name means.
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { sourceMapUrl } from '../../instrument/inline-map.js';
import { Analysis } from '../../loader/analysis.js';
import { IGNORES_CASE } from '../../project/file-identity.js';
import { displayPath, isDependency, projectRoot, realPath } from '../../project/paths.js';
import { sourceFiles } from '../../project/source-files.js';
import { folded } from '../../runtime/files/folded-path.js';
import type { Site, SourceFile } from '../../runtime/files/source-file.js';
import { matching } from '../../runtime/values/members.js';
import { ignore } from '../../system/log.js';
import type { Completions } from '../evaluation/completion.js';
import { functionsNamed } from './placement.js';

export interface FoundFunction {
  path: string;
  /** With its owner's. */
  name: string;
  line: number;
}

const MAX_LISTED = 12;
/** Completing a name must not parse a whole large project. */
const MAX_PARSED_TO_COMPLETE = 20;

const slashed = (file: string): string => file.replaceAll(path.sep, '/');
const comparable = (file: string): string => (IGNORES_CASE ? folded(slashed(file)) : slashed(file));
const isNamed = ({ kind, name }: Site): boolean => kind === 'function' && !name!.startsWith('(');

function ambiguous(typed: string, noun: string, candidates: string[]): Error {
  const more = candidates.length > MAX_LISTED ? [`and ${candidates.length - MAX_LISTED} more`] : [];
  return new Error(
    `"${typed}" fits ${candidates.length} ${noun}s: ${[...candidates.slice(0, MAX_LISTED), ...more].join(', ')}`,
  );
}

export class Finder {
  constructor(
    private readonly cwd: string,
    private readonly analysis = new Analysis(cwd),
    /** The files that the program has loaded, dependencies included. */
    private readonly loaded: () => string[] = () => [],
  ) {}

  private get projectFiles(): string[] {
    const loaded = this.loaded().filter(
      (file) => !isDependency(file) && path.isAbsolute(file) && existsSync(file),
    );
    return [...new Set([...sourceFiles(projectRoot(this.cwd), false), ...loaded])];
  }

  /** A path from `base`, or the end of one. If nothing fits, it is left for its reader to report. */
  file(typed: string, base = this.cwd): string {
    const exact = realPath(typed, base);
    if (existsSync(exact) || path.isAbsolute(typed)) return exact;
    const fits = (file: string): boolean => comparable(file).endsWith(`/${comparable(typed)}`);
    const own = this.projectFiles.filter(fits);
    const found = own.length > 0 ? own : [...new Set(this.loaded().filter(fits))];
    if (found.length > 1)
      throw ambiguous(
        typed,
        'file',
        found.map((file) => displayPath(file, this.cwd)),
      );
    return found[0] ?? exact;
  }

  /** The project's files that hold the word. Compiled output would repeat its source's functions. */
  private *tablesWith(word: string): Generator<SourceFile> {
    for (const file of this.projectFiles) {
      try {
        const text = readFileSync(file, 'utf8');
        if (text.includes(word) && !sourceMapUrl(text)) yield this.analysis.sitesOf(file);
      } catch (error) {
        // A file that cannot be read or parsed has no function to stop in.
        ignore(error);
      }
    }
  }

  /** In that file, or else anywhere in the project. A full name goes before the methods of that name. */
  function(name: string, file?: string): FoundFunction {
    const word = name.split('.').at(-1)!;
    const tables = file ? [this.analysis.sitesOf(file)] : [...this.tablesWith(word)];
    const all = tables.flatMap((table) =>
      functionsNamed(table, name).map((site) => ({
        path: table.path,
        name: site.name!,
        line: table.range(site).line,
      })),
    );
    const exact = all.filter((each) => each.name === name);
    const found = exact.length > 0 ? exact : all;
    if (found.length === 1) return found[0]!;
    if (found.length > 1)
      throw ambiguous(
        name,
        'function',
        all.map((each) => `${each.name} at ${displayPath(each.path, this.cwd)}:${each.line}`),
      );
    const similar = file ? matching(word.slice(0, 3), this.namesIn(tables, word)).slice(0, MAX_LISTED) : [];
    const hint = similar.length > 0 ? ` (it has ${similar.map((each) => each.name).join(', ')})` : '';
    throw new Error(
      `${file ? displayPath(file, this.cwd) : 'the project'} has no function named "${name}"${hint}`,
    );
  }

  private namesIn(tables: SourceFile[], typed: string): Completions['candidates'] {
    const names = tables.flatMap(({ sites }) => sites.filter(isNamed).map(({ name }) => name!));
    // A method is offered without its class only to someone who has begun to type it so.
    const bare = typed ? names.map((name) => name.replace(/^.*\./, '')) : [];
    return [...names, ...bare].map((name) => ({ name, kind: 'function' }));
  }

  /** `typed` is the start of `FILE`, `FUNCTION` or `FILE:FUNCTION`. */
  complete(typed: string, currentFile?: string): Completions {
    const [, file, name = ''] = /^(.{2,}):([^:\\/]*)$/.exec(typed) ?? [];
    const tablesOf = (each: string | undefined): SourceFile[] => {
      try {
        return each ? [this.analysis.sitesOf(this.file(each))] : [];
      } catch (error) {
        // Running the command will say what is wrong with it.
        ignore(error);
        return [];
      }
    };
    if (file)
      return { start: file.length + 1, candidates: matching(name, this.namesIn(tablesOf(file), name)) };
    const tables = tablesOf(currentFile);
    for (const table of typed.length > 1 && !typed.includes('/') ? this.tablesWith(typed.split('.')[0]!) : [])
      if (tables.push(table) > MAX_PARSED_TO_COMPLETE) break;
    const files = this.projectFiles.flatMap((each) => {
      const parts = slashed(displayPath(each, this.cwd)).split('/');
      const ending = parts
        .map((_, index) => parts.slice(index).join('/'))
        .find((text) => text.startsWith(typed));
      return ending ? { name: `${ending}:`, kind: 'file' as const } : [];
    });
    const functions = this.namesIn(tables, typed).filter((each) => each.name.startsWith(typed));
    return { start: 0, candidates: matching(typed, [...functions, ...files]) };
  }
}

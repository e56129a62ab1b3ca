// Finds, before anything is unloaded, the faults that would keep the new code from loading.
import { createRequire, isBuiltin } from 'node:module';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isSourceFile, needsLowering, withoutByteOrderMark } from '../../instrument/dialect.js';
import type { Import, ModuleLinks } from '../../instrument/live/imports.js';
import { describeProblem, InstrumentError, problemAt } from '../../instrument/problem.js';
import { Loader } from '../../loader/loader.js';
import { stampOf } from '../../loader/module-graph.js';
import { displayPath, isDependency, realPath } from '../../project/paths.js';
import { firstFile, resolveFromTypeScript } from '../../project/resolve-imports.js';
import type { LoaderSettings } from '../../project/settings.js';
import { readSource } from '../../project/text.js';
import type { LoadedModule } from '../../resident/contract.js';
import { ignore } from '../../system/log.js';

type Parsed = ModuleLinks & { stamp: string | undefined; source: string };
const REQUIRED_ENDINGS = ['', '.js', '.json', '.node', '/index.js', '/index.json'];

export class ReloadCheck {
  private readonly parsed = new Map<string, Parsed>();
  private readonly loader: Loader;

  constructor(
    private readonly settings: LoaderSettings,
    private readonly linksOf: (source: string, file: string) => ModuleLinks,
  ) {
    this.loader = new Loader(settings, [], () => {});
  }

  /** One message for each fault in these modules, and in the new files that they import. */
  faults(modules: LoadedModule[], isLoaded: (file: string) => boolean): string[] {
    const faults: string[] = [];
    const queue = new Map(modules.map(({ file, via, stamp }) => [file, { via, stamp }]));
    for (const [file, { via, stamp }] of queue) {
      try {
        const { source, imports, metaAt, stamp: now } = this.parse(file);
        // This also leaves the compiled file in the cache, for the program.
        const loaded =
          now !== stamp &&
          isSourceFile(file) &&
          this.loader.load(file, readSource(file, this.settings.cwd), { via, isEntry: true });
        const fault = (offset: number, message: string): number =>
          faults.push(this.describe(file, source, offset, message));
        if (metaAt !== undefined && loaded && loaded.format === 'commonjs')
          fault(metaAt, 'this module is CommonJS, which has no import.meta; its hot is module.hot');
        for (const each of imports) {
          const target = this.resolve(each, file);
          if (target === undefined) fault(each.offset, `cannot find '${each.specifier}'`);
          if (!target || isDependency(target)) continue;
          if (!isLoaded(target) && !queue.has(target)) queue.set(target, { via, stamp: undefined });
          for (const { name, offset } of each.names)
            if (!this.mayExport(target, name)) fault(offset, `'${each.specifier}' does not export ${name}`);
        }
      } catch (error) {
        const isPlaced = error instanceof InstrumentError;
        faults.push(
          isPlaced
            ? describeProblem(displayPath(file, this.settings.cwd), error.problem)
            : (error as Error).message,
        );
      }
    }
    return faults;
  }

  private describe(file: string, source: string, offset: number, message: string): string {
    return describeProblem(displayPath(file, this.settings.cwd), problemAt(source, offset, message));
  }

  private parse(file: string): Parsed {
    const stamp = stampOf(file);
    const known = this.parsed.get(file);
    if (known && known.stamp === stamp) return known;
    const isJson = file.endsWith('.json');
    const isCode = isSourceFile(file) || !path.extname(file);
    const source = isJson || isCode ? withoutByteOrderMark(readSource(file, this.settings.cwd)) : '';
    if (isJson) this.parseJson(file, source);
    const links = isCode ? this.linksOf(source, file) : { imports: [], exports: undefined, reExports: [] };
    const parsed = { ...links, stamp, source };
    this.parsed.set(file, parsed);
    return parsed;
  }

  private parseJson(file: string, source: string): void {
    try {
      JSON.parse(source);
    } catch (error) {
      const { message } = error as Error;
      const offset = Number(
        /position (\d+)/.exec(message)?.[1] ?? (/end of/.test(message) ? source.length : 0),
      );
      throw new Error(this.describe(file, source, offset, message.replace(/ in JSON at position.*/, '')), {
        cause: error,
      });
    }
  }

  /** The file; null for a package or anything else that is Node's to find; undefined if there is nothing. */
  private resolve(
    { specifier, isRequire }: Pick<Import, 'specifier' | 'isRequire'>,
    importer: string,
  ): string | null | undefined {
    const typed = resolveFromTypeScript(specifier, importer, this.loader.project);
    if (typed) return realPath(typed);
    if (isBuiltin(specifier) || /^(?!file:)\w\w+:/.test(specifier)) return null;
    if (/^(\.\.?(\/|$)|\/|file:)/.test(specifier)) {
      if (needsLowering(importer) && !/[?#]|^file:/.test(specifier)) return undefined;
      const base = isRequire
        ? path.resolve(path.dirname(importer), specifier)
        : fileURLToPath(new URL(specifier, pathToFileURL(importer)));
      const file = firstFile(isRequire ? REQUIRED_ENDINGS.map((ending) => base + ending) : [base]);
      return file ? realPath(file) : isRequire && firstFile([`${base}/package.json`]) ? null : undefined;
    }
    try {
      createRequire(importer).resolve(specifier);
      return null;
    } catch (error) {
      // A package may have an entry for `import` alone.
      const name = /^(@[^/]+\/)?[^/]+/.exec(specifier)![0];
      const folders = createRequire(importer).resolve.paths(name) ?? [];
      const isInstalled = firstFile(folders.map((folder) => path.join(folder, name, 'package.json')));
      return isInstalled || (error as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND' ? null : undefined;
    }
  }

  private mayExport(file: string, name: string, seen = new Set<string>()): boolean {
    if (seen.has(file)) return false;
    seen.add(file);
    let links: ModuleLinks;
    try {
      links = this.parse(file);
    } catch (error) {
      // That is a fault of its own.
      ignore(error);
      return true;
    }
    if (!links.exports || links.exports.includes(name)) return true;
    return links.reExports.some((specifier) => {
      const target = this.resolve({ specifier, isRequire: false }, file);
      return name !== 'default' && (!target || isDependency(target) || this.mayExport(target, name, seen));
    });
  }
}

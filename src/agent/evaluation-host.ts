// What evaluating at a stop needs of Node. A Node that cidre attaches to loads this too, so it imports none of Node's modules.
import type { EvaluationHost } from '../runtime/host.js';
import { LateErrors } from './late-errors.js';
import type { NodeModules } from './values/node-modules.js';

export type Importer = (specifier: string, options?: object) => Promise<Record<string, unknown>>;

/** Gives `import()` as a file in that place would have it. Call this before the loader wraps Node's compiler. */
export function importers(builtin: NodeModules): (file: string) => Importer {
  const [Module, path] = [builtin('node:module'), builtin('node:path')];
  const { _compile: compile } = Module.prototype as unknown as {
    _compile(code: string, file: string): Importer;
  };
  const known = new Map<string, Importer>();
  return (file) => {
    // Under the file's own name, the debugger would take this for the file.
    const name = path.join(path.dirname(file), `[cidre]${path.extname(file).replace(/^\.[cm]/, '.')}`);
    if (!known.has(name))
      known.set(name, Reflect.apply(compile, new Module(name), ['return (s, o) => import(s, o)', name]));
    return known.get(name)!;
  };
}

export function evaluationHost(builtin: NodeModules): EvaluationHost {
  const importerAt = importers(builtin);
  let lateErrors: LateErrors | undefined;
  const late = (): LateErrors => (lateErrors ??= new LateErrors(builtin));
  return {
    moduleOf(name) {
      const path = builtin('node:path');
      const filename = path.isAbsolute(name) ? name : path.resolve('[evaluation].js');
      const dirname = path.dirname(filename);
      const require = builtin('node:module').createRequire(filename);
      const module = require.cache[filename];
      return {
        require,
        module,
        exports: module?.exports,
        __filename: filename,
        __dirname: dirname,
        import: (specifier: string, options?: object) => importerAt(filename)(specifier, options),
        meta: { url: builtin('node:url').pathToFileURL(filename).href, filename, dirname },
      };
    },
    begin: (id, report) => late().begin(id, report),
    end: () => lateErrors?.end(),
    isRunning: () => !!lateErrors?.running,
    whenStranded: (callback) => late().whenStranded(callback),
  };
}

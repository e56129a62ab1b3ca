// Instruments what `require` loads, and the entry of a CommonJS program.
import Module from 'node:module';
import { needsLowering } from '../instrument/dialect.js';
import type { Loader } from './loader.js';
import { resolveFromTypeScript } from './resolve.js';

interface Internals {
  prototype: { _compile(content: string, filename: string, format?: string): unknown };
  _resolveFilename(request: string, parent: { filename?: string } | undefined, ...rest: unknown[]): string;
}

/** `guarded` runs cidre's own work, so that the program's probes stay quiet and its errors are handled. */
export function hookRequire(loader: Loader, guarded: <Result>(work: () => Result) => Result): void {
  const internals = Module as unknown as Internals;
  const { _resolveFilename: resolveFilename } = internals;
  const { _compile: compile } = internals.prototype;

  internals.prototype._compile = function _compile(content, filename, format) {
    const known = format === 'module' || format === 'commonjs' ? format : undefined;
    const loaded = guarded(() => loader.load(filename, content, { via: 'require', format: known }));
    const finalFormat = loaded && needsLowering(filename) ? loaded.format : format;
    return Reflect.apply(compile, this, [loaded?.code ?? content, filename, finalFormat]);
  };

  internals._resolveFilename = function _resolveFilename(request, parent, ...rest) {
    const importer = parent?.filename;
    const file =
      importer &&
      !Module.isBuiltin(request) &&
      guarded(() => resolveFromTypeScript(request, importer, loader.project));
    return Reflect.apply(resolveFilename, this, [file || request, parent, ...rest]);
  };
}

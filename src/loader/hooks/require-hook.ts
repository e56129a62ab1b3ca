// Instruments what `require` loads, and the entry of a CommonJS program.
import fs from 'node:fs';
import Module from 'node:module';
import path from 'node:path';
import process from 'node:process';
import { isInstrumentedCode, isSourceFile, needsLowering } from '../../instrument/dialect.js';
import { sourceMapUrl } from '../../instrument/inline-map.js';
import { requireConditions, resolveFromTypeScript } from '../../project/resolve-imports.js';
import { LOADER } from '../../runtime/contract.js';
import type { Loader } from '../loader.js';
import type { Tracker } from '../module-graph.js';
import type { Rewriters } from '../patcher.js';
import { withoutData } from './file-data.js';

interface Internals {
  prototype: {
    id: string;
    exports: unknown;
    load(filename: string): void;
    _compile(content: string, filename: string, format?: string): unknown;
  };
  _extensions: Record<string, unknown>;
  _resolveFilename(request: string, parent: { filename?: string } | undefined, ...rest: unknown[]): string;
}

export interface RequireHost {
  graph?: Tracker;
  /** Runs cidre's own work, so that the program's probes stay quiet and its errors are handled. */
  asLoader<Result>(work: () => Result): Result;
  beforeCompile(code: string, format: string | undefined): void;
  /** A script that has a source map and no probes is about to run. */
  beforeMappedScript(file: string, mapUrl: string): void;
  /** The file's data will not come with its code. */
  keepData(key: string, literal: string): void;
}

const TS_NODE = Symbol.for('ts-node.register.instance');
const internals = Module as unknown as Internals;

/**
 * A compiler that hooks `require`, such as tsx, reads the file itself and would drop the directives.
 * So for one read, it is given the instrumented source. Gives the function that ends this.
 */
function feedOnce(file: string, instrument: (source: string) => string): () => void {
  const { readFileSync } = fs;
  const stop = (): void => {
    if (fs.readFileSync === feed) fs.readFileSync = readFileSync;
  };
  const feed = function (this: unknown, ...args: unknown[]) {
    const content: unknown = Reflect.apply(readFileSync, this, args);
    if (args[0] !== file || typeof content !== 'string') return content;
    stop();
    return instrument(content);
  } as typeof readFileSync;
  fs.readFileSync = feed;
  return stop;
}

export function hookRequire(
  loader: Loader,
  { asLoader, beforeCompile, beforeMappedScript, keepData, graph }: RequireHost,
): void {
  const { _resolveFilename: resolveFilename, _extensions: extensions } = internals;
  const { _compile: compile, load } = internals.prototype;
  const nodesOwn = new Set([undefined, ...Object.values(extensions)]);
  const forOtherCompiler = (file: string, source: string): string =>
    (isSourceFile(file) &&
      asLoader(() => loader.load(file, source, { via: 'require', keepSyntax: true }))?.code) ||
    source;
  const rewriters: Rewriters = {
    source: forOtherCompiler,
    output: (file, code) =>
      asLoader(() => loader.load(file, code, { via: 'require', isCompiled: true }))?.code ?? code,
  };
  const conditions = requireConditions();
  const compiledByTsNode = new Set<string>();
  let fed: { source: string; code: string } | undefined;
  let stopFeeding: (() => void) | undefined;

  internals.prototype.load = function (filename) {
    graph?.loading(filename, 'require');
    const hasOtherCompiler = !nodesOwn.has(extensions[path.extname(filename)]) && loader.concerns(filename);
    // It checks types and reads other files' types, so it must see the source as it is.
    if (hasOtherCompiler && TS_NODE in process && needsLowering(filename)) compiledByTsNode.add(filename);
    else if (hasOtherCompiler) {
      stopFeeding = feedOnce(
        filename,
        (source) => (fed = { source, code: forOtherCompiler(filename, source) }).code,
      );
    }
    try {
      Reflect.apply(load, this, [filename]);
    } finally {
      stopFeeding?.();
    }
    for (const { exports } of loader.patcher.integrations)
      if (exports?.file.test(filename)) this.exports = exports.wrap(this.exports as never, rewriters);
  };

  internals.prototype._compile = function (given, filename, format) {
    stopFeeding?.();
    // The other compiler has left the file alone, so it needs none of the care that it was given.
    const content = fed?.code === given ? fed.source : given;
    fed = undefined;
    const known = format === 'module' || format === 'commonjs' ? format : undefined;
    const loaded = asLoader(() =>
      loader.load(filename, content, {
        via: 'require',
        format: known,
        isMain: this.id === '.',
        isCompiled: compiledByTsNode.has(filename),
      }),
    );
    const code = loaded?.code ?? content;
    const mapUrl = asLoader(() =>
      loader.concerns(filename) && !isInstrumentedCode(code) ? sourceMapUrl(code) : undefined,
    );
    if (mapUrl) beforeMappedScript(filename, mapUrl);
    beforeCompile(
      needsLowering(filename) ? code.slice(0, code.indexOf(`function ${LOADER}`)) : content,
      loaded?.format ?? format,
    );
    return Reflect.apply(compile, this, [
      loaded ? withoutData(code, keepData) : code,
      filename,
      loaded && needsLowering(filename) ? loaded.format : format,
    ]);
  };

  internals._resolveFilename = function (request, parent, ...rest) {
    const importer = parent?.filename;
    const file =
      importer &&
      !Module.isBuiltin(request) &&
      asLoader(() => resolveFromTypeScript(request, importer, loader.project, conditions));
    return Reflect.apply(resolveFilename, this, [file || request, parent, ...rest]);
  };
}

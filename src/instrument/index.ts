// The public face of the instrumenter.
import type { Range } from '../runtime/files/lines.js';
import { SourceFile } from '../runtime/files/source-file.js';
import { compile } from './compile.js';
import type { EncodedSourceMap } from './inline-map.js';
import { toSourceMap } from './positions.js';

export interface InstrumentOptions {
  /** Chooses the syntax by its extension, and names the file in traces. */
  filename: string;
  /** By default, a file with `import` or `export` is a module. */
  sourceType?: 'module' | 'script' | 'commonjs' | 'unambiguous';
  /** Under a runtime, trace every expression, marked or not. */
  all?: boolean;
}

/** A place where the program can stop. */
export interface SiteInfo extends Range {
  kind: 'statement' | 'expression';
  /** The path of child indexes from the file's top to the form. */
  coordinate: number[];
  text: string;
}

export interface Instrumented {
  /** JavaScript, also for a TypeScript source. */
  code: string;
  map: EncodedSourceMap;
  sites: SiteInfo[];
}

/** Throws an error whose message starts with `FILE:LINE:COL` for bad syntax or a bad directive. */
export function instrument(source: string, options: InstrumentOptions): Instrumented {
  if (typeof source !== 'string') throw new TypeError('instrument: the source must be a string');
  if (typeof options?.filename !== 'string')
    throw new TypeError('instrument: options.filename must be a string');
  const { filename, sourceType, all } = options;
  const { code, positions, data } = compile(source, { filename, sourceType, traced: all });
  const file = new SourceFile(data);
  const sites = file.sites.flatMap((site): SiteInfo[] =>
    site.kind !== 'statement' && site.kind !== 'expression'
      ? []
      : [{ kind: site.kind, ...file.range(site), coordinate: file.coordinate(site), text: file.text(site) }],
  );
  return { code, map: toSourceMap(code, positions, data.source, filename), sites };
}

// Source maps of scripts that another tool compiled.
import { readFile } from 'node:fs/promises';
import type { TraceMap } from '@jridgewell/trace-mapping';
import { decodeDataUrl } from '../../instrument/inline-map.js';
import {
  type MapOutline,
  type MapSource,
  outlineOf,
  parseMap,
  type RawMap,
} from '../../loader/built/raw-map.js';
import type { Position } from '../../runtime/files/lines.js';
import { log } from '../../system/log.js';
import type { PathMapping } from './path-mapping.js';

export interface ScriptPosition {
  lineNumber: number;
  columnNumber: number;
}

type Library = typeof import('@jridgewell/trace-mapping');

export class SourceMap {
  private decoded: TraceMap | undefined;

  private constructor(
    private readonly library: Library,
    private readonly raw: RawMap,
    readonly outline: MapOutline,
    /** In the order of the map's sources. */
    readonly paths: string[],
  ) {}

  /** Undefined if the map is missing or broken: the script is then shown as it is. */
  static async load(mapUrl: string, scriptUrl: string, paths: PathMapping): Promise<SourceMap | undefined> {
    try {
      const library = await import('@jridgewell/trace-mapping');
      const isInline = mapUrl.startsWith('data:');
      const url = isInline ? scriptUrl : new URL(mapUrl, scriptUrl).href;
      const raw = parseMap(isInline ? decodeDataUrl(mapUrl) : await read(url, paths));
      const outline = outlineOf(raw);
      return new SourceMap(
        library,
        raw,
        outline,
        outline.sources.map(({ name }) => paths.sourcePath(name, url)),
      );
    } catch (error) {
      return void log('file', `${scriptUrl}: its source map cannot be read: ${(error as Error).message}`);
    }
  }

  /** Most maps are asked only for their sources. Here those are named by their indexes, as two may share a name. */
  private get map(): TraceMap {
    let count = 0;
    const numbered = (map: RawMap): object =>
      map.sections
        ? { sections: map.sections.map((section) => ({ ...section, map: numbered(section.map) })) }
        : { names: [], ...map, sourceRoot: undefined, sources: map.sources!.map(() => String(count++)) };
    return (this.decoded ??= new this.library.AnyMap(numbered(this.raw) as never));
  }

  original({ lineNumber, columnNumber }: ScriptPosition): (Position & { path: string }) | undefined {
    const { originalPositionFor, LEAST_UPPER_BOUND } = this.library;
    const at = { line: lineNumber + 1, column: columnNumber };
    let found = originalPositionFor(this.map, at);
    if (found.source === null) found = originalPositionFor(this.map, { ...at, bias: LEAST_UPPER_BOUND });
    if (found.source === null) return undefined;
    return { path: this.paths[Number(found.source)]!, line: found.line, column: found.column + 1 };
  }

  generated(file: string, { line, column }: Position): ScriptPosition | undefined {
    const { generatedPositionFor, LEAST_UPPER_BOUND, GREATEST_LOWER_BOUND } = this.library;
    for (const [index, each] of this.paths.entries()) {
      // A map that gives only lines has nothing after the column.
      for (const bias of each === file ? ([LEAST_UPPER_BOUND, GREATEST_LOWER_BOUND] as const) : []) {
        const found = generatedPositionFor(this.map, {
          source: String(index),
          line,
          column: column - 1,
          bias,
        });
        if (found.line !== null) return { lineNumber: found.line - 1, columnNumber: found.column };
      }
    }
    return undefined;
  }

  source(file: string): MapSource | undefined {
    return this.outline.sources[this.paths.indexOf(file)];
  }
}

async function read(url: string, paths: PathMapping): Promise<string> {
  const { protocol, hostname } = new URL(url);
  // A script names its own map, so only this machine's servers are asked for one.
  if (protocol === 'file:' || !['localhost', '127.0.0.1', '[::1]'].includes(hostname))
    return readFile(paths.toPath(url), 'utf8');
  return (await fetch(url, { signal: AbortSignal.timeout(3000), redirect: 'error' })).text();
}

// Source maps of scripts that another tool compiled.
import { readFile } from 'node:fs/promises';
import type { TraceMap } from '@jridgewell/trace-mapping';
import { decodeDataUrl } from '../instrument/inline-map.js';
import type { Position } from '../runtime/lines.js';

export interface ScriptPosition {
  lineNumber: number;
  columnNumber: number;
}

type Library = typeof import('@jridgewell/trace-mapping');

export class SourceMap {
  private constructor(
    private readonly library: Library,
    private readonly map: TraceMap,
    /** In the order of the map's sources. */
    readonly paths: string[],
  ) {}

  /** Undefined if the map is missing or broken: the script is then shown as it is. */
  static async load(
    mapUrl: string,
    scriptUrl: string,
    toPath: (url: string) => string,
  ): Promise<SourceMap | undefined> {
    try {
      const library = await import('@jridgewell/trace-mapping');
      const isInline = mapUrl.startsWith('data:');
      const url = isInline ? scriptUrl : new URL(mapUrl, scriptUrl).href;
      const map = new library.AnyMap(isInline ? decodeDataUrl(mapUrl) : await read(url, toPath), url);
      return new SourceMap(library, map, map.resolvedSources.map(toPath));
    } catch {
      return undefined;
    }
  }

  original({ lineNumber, columnNumber }: ScriptPosition): (Position & { path: string }) | undefined {
    const { originalPositionFor, LEAST_UPPER_BOUND } = this.library;
    const at = { line: lineNumber + 1, column: columnNumber };
    let found = originalPositionFor(this.map, at);
    if (found.source === null) found = originalPositionFor(this.map, { ...at, bias: LEAST_UPPER_BOUND });
    if (found.source === null) return undefined;
    return {
      path: this.paths[this.map.resolvedSources.indexOf(found.source)]!,
      line: found.line,
      column: found.column + 1,
    };
  }

  generated(path: string, { line, column }: Position): ScriptPosition | undefined {
    const { generatedPositionFor, LEAST_UPPER_BOUND } = this.library;
    const source = this.map.resolvedSources[this.paths.indexOf(path)];
    if (source === undefined) return undefined;
    const found = generatedPositionFor(this.map, {
      source,
      line,
      column: column - 1,
      bias: LEAST_UPPER_BOUND,
    });
    return found.line === null ? undefined : { lineNumber: found.line - 1, columnNumber: found.column };
  }

  content(path: string): string | undefined {
    return this.map.sourcesContent?.[this.paths.indexOf(path)] ?? undefined;
  }
}

async function read(url: string, toPath: (url: string) => string): Promise<string> {
  const { protocol, hostname } = new URL(url);
  if (protocol === 'file:') return readFile(toPath(url), 'utf8');
  // A script names its own map, so only this machine's servers are asked for one.
  if (!['localhost', '127.0.0.1', '[::1]'].includes(hostname)) return readFile(toPath(url), 'utf8');
  return (await fetch(url, { signal: AbortSignal.timeout(3000), redirect: 'error' })).text();
}

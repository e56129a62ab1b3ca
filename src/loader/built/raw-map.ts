// Reads a source map as far as its sources, which is enough to tell whether the rest is needed.
import type { Section } from '../../instrument/compiled/tokens.js';

export interface RawMap {
  sources?: (string | null)[];
  sourcesContent?: (string | null)[];
  sourceRoot?: string;
  ignoreList?: number[];
  x_google_ignoreList?: number[];
  mappings?: string;
  sections?: { offset: { line: number; column: number }; map: RawMap }[];
}

export interface MapSource {
  /** A URL, which may be relative to the map's. */
  name: string;
  content: string | undefined;
  /** The tool has said that it is not the user's code. */
  isIgnored: boolean;
}

export interface MapOutline {
  sources: MapSource[];
  sections: Section[];
}

/** A server may put `)]}'` on a line before the JSON, so that it cannot be run. */
export function parseMap(text: string): RawMap {
  return JSON.parse(text.replace(/^\uFEFF?(\)\]\}.*)?/, '')) as RawMap;
}

export function outlineOf(
  map: RawMap,
  line = 0,
  column = 0,
  outline: MapOutline = { sources: [], sections: [] },
): MapOutline {
  for (const { offset, map: inner } of map.sections ?? [])
    outlineOf(inner, line + offset.line, offset.column + (offset.line === 0 ? column : 0), outline);
  if (map.sections) return outline;
  const { sources, sourcesContent, sourceRoot, mappings } = map;
  if (typeof mappings !== 'string' || !Array.isArray(sources))
    throw new Error('it has no sources or no mappings');
  const ignored = new Set(map.ignoreList ?? map.x_google_ignoreList);
  outline.sections.push({ line, column, mappings, firstSource: outline.sources.length });
  for (const [index, name] of sources.entries()) {
    const root = sourceRoot && !/^([a-z][\w-]+:|\/)/.test(name ?? '') ? sourceRoot.replace(/\/?$/, '/') : '';
    outline.sources.push({
      name: root + (name ?? ''),
      content: sourcesContent?.[index] ?? undefined,
      isIgnored: ignored.has(index),
    });
  }
  return outline;
}

// Finds the source that a compiled file came from.
import fs from 'node:fs';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isSourceFile, needsLowering } from '../instrument/dialect.js';
import { decodeDataUrl, sourceMapUrl } from '../instrument/inline-map.js';
import type { Original } from '../instrument/original.js';
import { realPath } from './paths.js';

const { readFileSync } = fs;

interface RawMap {
  sources: string[];
  sourcesContent?: (string | null)[];
  sourceRoot?: string;
  mappings: string;
}

/** Undefined if the file has no map, or its source cannot be had: it is then shown as it is. */
export function originalOf(file: string, code: string): Original | 'bundle' | undefined {
  const url = sourceMapUrl(code);
  if (!url) return undefined;
  try {
    const isInline = url.startsWith('data:');
    const base = isInline ? pathToFileURL(file) : new URL(url, pathToFileURL(file));
    const { sources, sourcesContent, sourceRoot, mappings } = JSON.parse(
      isInline ? decodeDataUrl(url) : readFileSync(base, 'utf8'),
    ) as RawMap;
    if (sources.length > 1) return 'bundle';
    const path = realPath(
      fileURLToPath(new URL((sourceRoot ? sourceRoot.replace(/\/?$/, '/') : '') + sources[0]!, base)),
    );
    if ((path === file && !needsLowering(file)) || !isSourceFile(path)) return undefined;
    return { path, source: sourcesContent?.[0] ?? readFileSync(path, 'utf8'), mappings };
  } catch {
    return undefined;
  }
}

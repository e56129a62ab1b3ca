// Finds the sources that a built file came from.
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Section } from '../../instrument/compiled/tokens.js';
import { holdsCode, withoutByteOrderMark } from '../../instrument/dialect.js';
import { decodeDataUrl, sourceMapUrl } from '../../instrument/inline-map.js';
import { realPath } from '../../project/paths.js';
import type { LoaderSettings } from '../../project/settings.js';
import { ignore } from '../../system/log.js';
import { type MapSource, outlineOf, parseMap } from './raw-map.js';
import { fileOfBundlerUrl, overriddenFile } from './source-paths.js';

const { readFileSync } = fs;

export interface FoundSource extends Omit<MapSource, 'name'> {
  /** Undefined if it is not a file that holds code. */
  path: string | undefined;
}

export interface Sources {
  list: FoundSource[];
  /** Absent if there is no map. */
  sections?: Section[];
}

/** `base` is where the map is, and `folders` are those that a bundler may have run in. */
export function sourceFile(name: string, base: URL, folders: string[]): string | undefined {
  // Most of a bundler's own sources have no extension.
  if (!holdsCode(name.replace(/\?.*/, ''))) return undefined;
  try {
    const file = path.isAbsolute(name) ? name.replace(/\?.*/, '') : fileOfBundlerUrl(name, folders);
    const url = file ? undefined : new URL(name, base);
    return !url || url.protocol === 'file:' ? realPath(file ?? fileURLToPath(url!)) : undefined;
  } catch (error) {
    return ignore(error);
  }
}

/** Throws if the map cannot be read. */
export function readSources(file: string, mapUrl: string, { root, pathOverrides }: LoaderSettings): Sources {
  const isInline = mapUrl.startsWith('data:');
  const base = isInline ? pathToFileURL(file) : new URL(mapUrl, pathToFileURL(file));
  const map = parseMap(isInline ? decodeDataUrl(mapUrl) : readFileSync(base, 'utf8'));
  const { sources, sections } = outlineOf(map);
  const folders = [path.dirname(file), root];
  return {
    sections,
    list: sources.map(({ name, ...rest }) => ({
      ...rest,
      path: sourceFile(overriddenFile(name, pathOverrides) ?? name, base, folders),
    })),
  };
}

export function textOnDisk(file: string): string | undefined {
  try {
    return readFileSync(file, 'utf8');
  } catch (error) {
    return ignore(error);
  }
}

export function isSameText(a: string, b: string): boolean {
  const [first, second] = [a, b].map((text) => withoutByteOrderMark(text).replaceAll('\r\n', '\n').trimEnd());
  return first === second;
}

/** Whether another loader has compiled the file, and this is what it has made. */
export function isLoaderOutput(file: string, code: string): boolean {
  return !!sourceMapUrl(code)?.startsWith('data:') && code !== textOnDisk(file);
}

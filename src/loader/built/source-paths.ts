// The file that a source map means by the name of a source.
import fs from 'node:fs';
import path from 'node:path';
import { upFrom } from '../../project/paths.js';
import type { PathOverrides } from '../../project/settings.js';

const { existsSync } = fs;

/** As in `webpack://app/./src/a.js`, `webpack-internal:///(rsc)/./app/a.js` and `turbopack:///[project]/a.js`. */
const BUNDLER_URL = /^(?!file:|https?:)[a-z][\w-]+:\/\/(?:.*?\/(?=\.\.?\/)|[^/]*\/(?:\[project\]\/)?)([^?]*)/;

const WILDCARDS: Record<string, string> = { '*': '(.*)', '?:*': '.*?' };

/**
 * A bundler's URL counts from the folder that it ran in, which it does not name. So that is looked for at and above
 * each of `folders`. Undefined for any other name, and if there is no such file.
 */
export function fileOfBundlerUrl(url: string, folders: string[]): string | undefined {
  const relative = BUNDLER_URL.exec(url)?.[1];
  if (!relative) return undefined;
  for (const start of folders)
    for (const folder of upFrom(start)) {
      const file = path.resolve(folder, relative);
      if (existsSync(file)) return file;
    }
  return undefined;
}

/** The first file that exists among those that the overrides make of a source's name. `?:*` matches without being kept. */
export function overriddenFile(name: string, overrides: PathOverrides = {}): string | undefined {
  const longestFirst = Object.entries(overrides).sort(([a], [b]) => b.length - a.length);
  for (const [pattern, replacement] of longestFirst) {
    const source = pattern.replace(/\?:\*|[\\^$.*+?()[\]{}|]/g, (part) => WILDCARDS[part] ?? `\\${part}`);
    const match = new RegExp(`^${source}$`).exec(name.replaceAll('\\', '/'));
    const file = match && path.resolve(replacement.replace('*', () => match[1] ?? ''));
    if (file && existsSync(file)) return file;
  }
  return undefined;
}

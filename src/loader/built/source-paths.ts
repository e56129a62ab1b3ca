// The file that a source map means by the name of a source.
import fs from 'node:fs';
import path from 'node:path';
import { upFrom } from '../../project/paths.js';

const { existsSync } = fs;

/** As in `webpack://app/./src/a.js`, `webpack-internal:///(rsc)/./app/a.js` and `turbopack:///[project]/a.js`. */
const BUNDLER_URL = /^(?!file:|https?:)[a-z][\w-]+:\/\/(?:.*?\/(?=\.\.?\/)|[^/]*\/(?:\[project\]\/)?)([^?]*)/;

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

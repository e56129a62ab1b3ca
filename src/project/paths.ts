import { existsSync, realpathSync } from 'node:fs';
import path from 'node:path';

/** The nearest folder with a package.json at or above `cwd`, else `cwd`. */
export function projectRoot(cwd: string): string {
  for (let folder = cwd; ; folder = path.dirname(folder)) {
    if (existsSync(path.join(folder, 'package.json'))) return folder;
    if (folder === path.dirname(folder)) return cwd;
  }
}

/** As Node names a module: absolute, with symbolic links resolved if the file exists. */
export function realPath(file: string, cwd = '.'): string {
  const absolute = path.resolve(cwd, file);
  try {
    return realpathSync(absolute);
  } catch {
    return absolute;
  }
}

/** How a file is shown: relative to `cwd`. A URL stays as it is. */
export function displayPath(file: string, cwd: string): string {
  return path.isAbsolute(file) ? path.relative(cwd, file) || '.' : file;
}

export function isDependency(file: string): boolean {
  return /(^|[\\/])node_modules[\\/]/.test(file);
}

import { existsSync, realpathSync } from 'node:fs';
import path from 'node:path';
import { ignore } from '../system/log.js';
import { identityOf } from './file-identity.js';

/** The nearest folder with a package.json at or above `cwd`, else `cwd`. */
export function projectRoot(cwd: string): string {
  return folderWith('package.json', cwd) ?? cwd;
}

/** The folder, and each one above it. */
export function upFrom(folder: string): string[] {
  return folder === path.dirname(folder) ? [folder] : [folder, ...upFrom(path.dirname(folder))];
}

/** The nearest folder at or above `start` that holds this path. */
export function folderWith(name: string, start: string): string | undefined {
  return upFrom(start).find((folder) => existsSync(path.join(folder, name)));
}

/** The file's identity: absolute, with symbolic links resolved if the file exists. */
export function realPath(file: string, cwd = '.'): string {
  const absolute = path.resolve(cwd, file);
  try {
    return identityOf(realpathSync(absolute));
  } catch (error) {
    ignore(error);
    return identityOf(absolute);
  }
}

/** How a file is shown: relative to `cwd`. A URL stays as it is. */
export function displayPath(file: string, cwd: string): string {
  return path.isAbsolute(file) ? path.relative(cwd, file) || '.' : file;
}

export function isDependency(file: string): boolean {
  return /(^|[\\/])node_modules[\\/]/.test(file);
}

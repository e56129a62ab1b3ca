// One name for each file. Windows and macOS accept other letter cases, and macOS both forms of an accented letter.
import { realpathSync } from 'node:fs';
import path from 'node:path';
import process from 'node:process';
import { folded } from '../runtime/files/folded-path.js';
import { ignore } from '../system/log.js';

export const IGNORES_CASE = process.platform === 'win32' || process.platform === 'darwin';

const SHORT_NAME = /~\d/;
const { native: askSystem } = realpathSync;
const known = new Map<string, string>();

/**
 * `given` with the spelling of `onDisk`, as far up as both name the same folders. The system also follows links
 * and mapped drives, and `cmd` cannot run in the network folder behind such a drive.
 */
export function respelled(given: string, onDisk: string, separator: string = path.sep): string {
  const [parts, real] = [given.split(separator), onDisk.split(separator)];
  for (let back = 1; back <= Math.min(parts.length, real.length); back++) {
    if (folded(parts.at(-back)!) !== folded(real.at(-back)!)) break;
    parts[parts.length - back] = real.at(-back)!;
  }
  return parts.join(separator).replace(/^[a-z]:/, (drive) => drive.toUpperCase());
}

/** The name by which cidre compares a file. Anything but an absolute path stays as it is. */
export function identityOf(file: string): string {
  if (!IGNORES_CASE || !path.isAbsolute(file)) return file;
  if (known.has(file)) return known.get(file)!;
  const given = path.resolve(file);
  try {
    const onDisk = askSystem(given);
    known.set(
      file,
      process.platform === 'win32' && SHORT_NAME.test(given) ? onDisk : respelled(given, onDisk),
    );
    return known.get(file)!;
  } catch (error) {
    ignore(error);
    const folder = path.dirname(given);
    return folder === given ? respelled(given, given) : path.join(identityOf(folder), path.basename(given));
  }
}

/** On Windows a backslash separates folders, so it cannot also escape a character. */
export function slashedGlob(glob: string): string {
  return process.platform === 'win32' ? glob.replaceAll('\\', '/') : glob;
}

// Reads the user's files, with errors that name the file and the cause.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { holdsCode } from '../instrument/dialect.js';
import { displayPath } from './paths.js';

const CAUSES: Record<string, string> = {
  ENOENT: 'no such file',
  ENOTDIR: 'no such file',
  EISDIR: 'is a folder, not a file',
  EACCES: 'permission denied',
};

export function fileError(file: string, cwd: string, error: unknown): Error {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return new Error(`${displayPath(file, cwd)}: ${CAUSES[code] ?? message}`, { cause: error });
}

function readBytes(file: string, cwd: string): Buffer {
  try {
    return readFileSync(file);
  } catch (error) {
    throw fileError(file, cwd, error);
  }
}

/** Text that starts with ASCII shows UTF-16 by a zero byte, even without a byte-order mark. */
function encodingOf([first, second]: Buffer): string {
  if (first === 0xfe || first === 0) return 'utf-16be';
  return first === 0xff || second === 0 ? 'utf-16le' : 'utf-8';
}

/** As Node reads a source file: UTF-8, with other bytes replaced. */
export function readSource(file: string, cwd: string): string {
  const bytes = readBytes(file, cwd);
  if (encodingOf(bytes) === 'utf-8') return bytes.toString();
  throw new Error(`${displayPath(file, cwd)}: is UTF-16, which Node cannot run; save it as UTF-8`);
}

/** A file of cidre's own, in UTF-8 or UTF-16. */
export function readText(file: string, cwd: string): string {
  const bytes = readBytes(file, cwd);
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch (error) {
    const line = bytes.toString().split('\uFFFD', 1)[0]!.split('\n').length;
    throw new Error(`${displayPath(file, cwd)}:${line}: is neither UTF-8 nor UTF-16; save it as UTF-8`, {
      cause: error,
    });
  }
}

/** A file with no extension may be a script. */
export function requireSourceFile(file: string, cwd: string): void {
  if (path.extname(file) && !holdsCode(file))
    throw new Error(`${displayPath(file, cwd)}: not a JavaScript or TypeScript file`);
}

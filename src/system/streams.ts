// Writes to file descriptors directly: inside a program, `process.stderr` is the program's.
import { Buffer } from 'node:buffer';
import fs from 'node:fs';
import process from 'node:process';
import type { WriteStream } from 'node:tty';
import { ignore } from '../runtime/ignore.js';

const { fstatSync, writeSync } = fs;
const pause = new Int32Array(new SharedArrayBuffer(4));

const consoles = new Map<number, WriteStream | undefined>();

/** Bytes that go straight to a Windows console are read in its code page, and without its escape sequences. */
function windowsConsole(fd: number): WriteStream | undefined {
  if (process.platform !== 'win32') return undefined;
  if (!consoles.has(fd)) {
    const tty = process.getBuiltinModule('node:tty');
    consoles.set(fd, tty.isatty(fd) ? new tty.WriteStream(fd).on('error', ignore).unref() : undefined);
  }
  return consoles.get(fd);
}

/** The same for two descriptors of one terminal, pipe or file. */
export function streamId(fd: number): string {
  try {
    const stats = fstatSync(fd, { bigint: true });
    // For these, Windows gives the number of a handle, which means nothing in another process.
    if (process.platform === 'win32' && !stats.isFile())
      return windowsConsole(fd) ? 'console' : `pipe of ${process.pid}`;
    return `${stats.dev}:${stats.ino}`;
  } catch (error) {
    ignore(error);
    return 'closed';
  }
}

/** Waits for a slow reader. False if the reader has gone. */
export function writeAll(fd: number, data: string | Uint8Array): boolean {
  const bytes = typeof data === 'string' ? Buffer.from(data) : data;
  const terminal = windowsConsole(fd);
  if (terminal) {
    terminal.write(Buffer.from(bytes));
    return true;
  }
  for (let done = 0; done < bytes.length;) {
    try {
      done += writeSync(fd, bytes, done);
    } catch (error) {
      if (error instanceof RangeError) throw error;
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') return false;
      Atomics.wait(pause, 0, 0, 1);
    }
  }
  return true;
}

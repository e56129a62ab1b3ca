// Commands from a file or from stdin, one a line.
import { fstatSync, readSync } from 'node:fs';
import net from 'node:net';
import tty from 'node:tty';
import type { NextLine } from '../../debugger/machine/dialogue.js';
import { Queue } from '../../debugger/machine/queue.js';
import { readText } from '../../project/text.js';
import { ignore } from '../../system/log.js';

export function linesOfFile(file: string, cwd: string): NextLine {
  const lines = readText(file, cwd).split(/\r\n?|\n/);
  return async () => lines.shift();
}

type NextByte = () => Promise<number | undefined>;

function bytesOfStream(): NextByte {
  const bytes = new Queue<number>();
  const buffer = Buffer.alloc(1);
  const callback = (): boolean => {
    bytes.add(buffer[0]!);
    // Pauses the socket.
    return false;
  };
  const options = { readable: true, writable: false, onread: { buffer, callback } };
  const socket = tty.isatty(0) ? new tty.ReadStream(0, options) : new net.Socket({ fd: 0, ...options });
  for (const event of ['end', 'error']) socket.on(event, () => bytes.end());
  return () => {
    socket.resume();
    return bytes.next();
  };
}

function bytesOfFile(): NextByte {
  const buffer = Buffer.alloc(1);
  return async () => {
    try {
      return readSync(0, buffer) === 1 ? buffer[0] : undefined;
    } catch (error) {
      return ignore(error);
    }
  };
}

/** Stdin is the program's too, so it is read only at a stop, and never past the end of the line. */
export function linesOfStdin(): NextLine {
  let nextByte: NextByte | undefined;
  return async () => {
    const stat = fstatSync(0);
    nextByte ??= stat.isFIFO() || stat.isSocket() || tty.isatty(0) ? bytesOfStream() : bytesOfFile();
    const line: number[] = [];
    for (let byte; (byte = await nextByte()) !== 0x0a; line.push(byte)) {
      if (byte === undefined) return line.length > 0 ? Buffer.from(line).toString() : undefined;
    }
    return Buffer.from(line).toString();
  };
}

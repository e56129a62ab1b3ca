import { closeSync, openSync, readSync } from 'node:fs';
import { writeAll } from '../loader/streams.js';

const POLL_MS = 25;

/** A file that processes append traces to when their stderr is not cidre's. It is copied to stderr as it grows. */
export class Spool {
  private readonly fd: number;
  private readonly timer = setInterval(() => this.copy(), POLL_MS).unref();

  constructor(readonly path: string) {
    this.fd = openSync(path, 'w+');
  }

  close(): void {
    clearInterval(this.timer);
    this.copy();
    closeSync(this.fd);
  }

  private copy(): void {
    const buffer = Buffer.allocUnsafe(1 << 16);
    for (let length; (length = readSync(this.fd, buffer)) > 0;) writeAll(2, buffer.subarray(0, length));
  }
}

import { closeSync, openSync, readSync } from 'node:fs';

const POLL_MS = 25;

/** A file that the program's processes append to, and that is read as it grows. */
export class Spool {
  private fd: number | undefined;
  private readonly buffer = Buffer.allocUnsafe(1 << 16);
  private readonly timer = setInterval(() => this.read(), POLL_MS).unref();

  constructor(
    readonly path: string,
    private readonly take: (bytes: Buffer) => void,
  ) {
    this.fd = openSync(path, 'w+');
  }

  close(): void {
    clearInterval(this.timer);
    this.read();
    if (this.fd !== undefined) closeSync(this.fd);
    this.fd = undefined;
  }

  read(): void {
    for (let length; this.fd !== undefined && (length = readSync(this.fd, this.buffer)) > 0;)
      this.take(this.buffer.subarray(0, length));
  }
}

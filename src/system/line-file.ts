import { closeSync, openSync, readSync } from 'node:fs';
import { StringDecoder } from 'node:string_decoder';
import { ignore } from './log.js';

/** A file to which other processes append JSON, one value a line. */
export class LineFile<Item> {
  private readonly fd: number;
  private readonly decoder = new StringDecoder();
  private readonly buffer = Buffer.allocUnsafe(1 << 16);
  private position = 0;
  private unfinished = '';

  constructor(readonly path: string) {
    this.fd = openSync(path, 'a+');
  }

  /** The values that have come since the last call. */
  read(): Item[] {
    const { fd, buffer } = this;
    for (let length; (length = readSync(fd, buffer, 0, buffer.length, this.position)) > 0;) {
      this.position += length;
      this.unfinished += this.decoder.write(buffer.subarray(0, length));
    }
    const lines = this.unfinished.split('\n');
    this.unfinished = lines.pop()!;
    return lines.flatMap((line) => {
      try {
        return [JSON.parse(line) as Item];
      } catch (error) {
        // Its writer was killed halfway, which is reported as such.
        ignore(error);
        return [];
      }
    });
  }

  close(): void {
    closeSync(this.fd);
  }
}

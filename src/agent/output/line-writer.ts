// Writes lines to a file descriptor. A trickle goes straight through, so that even a killed process loses
// none. A flood is buffered in shared memory, which the relay thread empties even if the program hangs.
import { Buffer } from 'node:buffer';
import { writeAll } from '../../system/streams.js';

const SIZE = 1 << 18;
const HEADER_BYTES = 16;
const [LOCK, WRITTEN, FLUSHED, IS_BUFFERING] = [0, 1, 2, 3];
/** This many lines within a millisecond or two are a flood. */
const FLOOD_LINES = 100;
const FLOOD_MS = 2;

/** Either thread's view of the shared buffer. */
export class SharedLines {
  readonly state: Int32Array;
  readonly bytes: Buffer;

  constructor(
    readonly memory: SharedArrayBuffer,
    private readonly fd: number,
  ) {
    this.state = new Int32Array(memory, 0, HEADER_BYTES / 4);
    this.bytes = Buffer.from(memory, HEADER_BYTES);
  }

  /** Only the thread that writes lines may `reset`. False if the reader has gone. */
  flush(reset: boolean): boolean {
    const { state } = this;
    while (Atomics.compareExchange(state, LOCK, 0, 1) !== 0) Atomics.wait(state, LOCK, 1);
    try {
      const written = Atomics.load(state, WRITTEN);
      const isRead = writeAll(this.fd, this.bytes.subarray(state[FLUSHED], written));
      state[FLUSHED] = reset ? (state[WRITTEN] = 0) : written;
      return isRead;
    } finally {
      Atomics.store(state, LOCK, 0);
      Atomics.notify(state, LOCK);
    }
  }

  /** The writer then finds out anew whether it is in a flood. */
  drain(): void {
    Atomics.store(this.state, IS_BUFFERING, 0);
    this.flush(false);
  }
}

export class LineWriter {
  private shared: SharedLines | undefined;
  private length = 0;
  private count = 0;
  private countedSince = 0;
  private isClosed = false;

  constructor(
    private readonly fd: number,
    private share?: (memory: SharedArrayBuffer, fd: number) => void,
  ) {}

  write(line: string): void {
    const { shared } = this;
    // A UTF-16 unit takes at most three bytes.
    const room = line.length * 3;
    if (!shared?.state[IS_BUFFERING] || room > SIZE) return this.writeThrough(line);
    if (this.length + room > SIZE) this.flush();
    this.length += shared.bytes.write(line, this.length);
    Atomics.store(shared.state, WRITTEN, this.length);
  }

  flush(): void {
    if (this.length > 0 && !this.shared!.flush(true)) this.isClosed = true;
    this.length = 0;
  }

  stopBuffering(): void {
    this.share = undefined;
    this.flush();
    this.shared = undefined;
  }

  private writeThrough(line: string): void {
    this.flush();
    this.isClosed ||= !writeAll(this.fd, line);
    if (++this.count < FLOOD_LINES || !this.share || this.isClosed) return;
    const now = Date.now();
    if (now - this.countedSince <= FLOOD_MS) {
      if (!this.shared)
        this.share(
          (this.shared = new SharedLines(new SharedArrayBuffer(HEADER_BYTES + SIZE), this.fd)).memory,
          this.fd,
        );
      if (this.shared) this.shared.state[IS_BUFFERING] = 1;
    }
    this.count = 0;
    this.countedSince = now;
  }
}

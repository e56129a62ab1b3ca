// The record keeps objects alive, and only the garbage collector can tell how much that is.
import type { Ring } from './ring.js';

export interface Memory {
  /** The heap and all buffers, garbage included. */
  used(): number;
  heapUsed(): number;
  /** A heap that is fuller than this is about to end the program. */
  heapCeiling: number;
  collect(): void;
}

interface Holder {
  dropBefore(index: number): void;
  /** For when dropping all the entries is not enough. */
  forgetAll(): void;
}

const MIB = 2 ** 20;
/** What the record and the garbage may add to the program's own memory. */
const SLACK = 128 * MIB;
/** Filling memory takes time, so it need not be read more often. */
const INTERVAL_MS = 3;
const MAX_SAMPLES = 1000;
const { now } = Date;

export class MemoryGuard {
  /** An estimate of what the program would use without the record. */
  private own: number;
  private live: number;
  private liveHeap = 0;
  private checkedAt = 0;
  /** Since the last collection: an entry, and the memory in use by then. */
  private samples: [index: number, used: number][] = [];

  constructor(
    private readonly memory: Memory,
    private readonly ring: Ring,
    private readonly holder: Holder,
  ) {
    this.own = this.live = memory.used();
  }

  private get slack(): number {
    return Math.max(SLACK, this.own / 4);
  }

  check(): void {
    const time = now();
    if (time - this.checkedAt < INTERVAL_MS) return;
    const { memory } = this;
    const used = memory.used();
    if (this.samples.push([this.ring.end, used]) > MAX_SAMPLES)
      this.samples = this.samples.filter((_, at) => at % 2);
    const isLarge = used > Math.max(this.own + this.slack, this.live + this.slack / 4);
    if (isLarge || memory.heapUsed() > Math.max(memory.heapCeiling, this.liveHeap * 1.1)) this.relieve(used);
    this.checkedAt = now();
  }

  private measure(): number {
    this.memory.collect();
    this.liveHeap = this.memory.heapUsed();
    return (this.live = this.memory.used());
  }

  private relieve(used: number): void {
    const { ring, memory, holder } = this;
    const halfway = (this.live + used) / 2;
    const [cut = ring.end] = this.samples.find((sample) => sample[1] > halfway) ?? [];
    const before = this.measure();
    const isTight = (): boolean => this.liveHeap > memory.heapCeiling * 0.75;
    if (before > this.own + this.slack * 0.75 || isTight()) {
      holder.dropBefore(Math.max(cut, Math.floor((ring.oldest + ring.end) / 2)));
      // What stays of the record is at most about as large as what has gone.
      this.own = Math.max(this.own, 2 * this.measure() - before);
    }
    if (isTight()) {
      holder.dropBefore(ring.end);
      holder.forgetAll();
      this.measure();
    }
    this.own = Math.min(this.own, this.live);
    this.samples = [];
  }
}

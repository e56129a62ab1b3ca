// The record's storage: a ring of the latest entries, each a code and a reference to a value.
import type { Visit } from './visit.js';

/** The low bits of a code. The rest is a number whose meaning goes with the kind. */
export const Entry = {
  /** The number is its site. */
  probe: 0,
  /** A probe where a run of a mark began, or a breakpoint stopped. */
  marked: 1,
  /** For these two, the number is the place in the file's table of variables. A result's counts from 1. */
  variable: 2,
  result: 3,
  receiver: 4,
  /** The entries after this belong to the `Visit` that is its value. */
  visit: 5,
  /** The number is the site that threw. */
  thrown: 6,
  /** Code without probes runs next. */
  outside: 7,
  /** The value is the object that changes. The number is its `Change`, and above that the place of the action. */
  change: 8,
  /** The two entries before a change: what was there, and the key. */
  operand: 9,
} as const;
export const KIND_BITS = 4;
export const KIND_MASK = (1 << KIND_BITS) - 1;

/** Every so many entries, the ring notes the running call and looks at the memory. */
export const STRIDE = 64;
/** Statements, variables, calls and changes take entries too. */
const ENTRIES_A_VALUE = 2.5;
const SPARE_STRIDES = 8;

export class Ring {
  /** The call whose entries are being added. */
  visit: Visit | undefined = undefined;
  readonly size: number;
  readonly codes: Int32Array;
  readonly values: unknown[];
  /** For each stride, the call as it began. */
  readonly visits: (Visit | undefined)[];
  private head = 0;
  private limit = 0;
  /** The number of the entry in slot 0. */
  private base = 0;
  private dropped = 0;

  constructor(
    values: number,
    private readonly onStride: () => void,
  ) {
    const strides = Math.ceil((values * ENTRIES_A_VALUE) / STRIDE) + SPARE_STRIDES;
    this.size = strides * STRIDE;
    this.codes = new Int32Array(this.size);
    this.values = Array<unknown>(this.size).fill(undefined);
    this.visits = Array<Visit | undefined>(strides).fill(undefined);
  }

  /** Entries are numbered from 0 for ever. This is the next one's. */
  get end(): number {
    return this.base + this.head;
  }

  get oldest(): number {
    return Math.max(this.dropped, this.base + this.limit - this.size);
  }

  add(code: number, value: unknown): void {
    if (this.head === this.limit) this.beginStride();
    const slot = this.head++;
    this.codes[slot] = code;
    this.values[slot] = value;
  }

  private beginStride(): void {
    if (this.head === this.size) {
      this.base += this.size;
      this.head = 0;
    }
    this.visits[this.head / STRIDE] = this.visit;
    this.limit = this.head + STRIDE;
    this.onStride();
  }

  /** Lets go of the entries before this one. The stride that it is in loses only its values. */
  dropBefore(index: number): void {
    for (let at = this.oldest; at < index; at++) {
      const slot = at % this.size;
      if ((this.codes[slot]! & KIND_MASK) !== Entry.visit || at < index - (index % STRIDE))
        this.values[slot] = undefined;
      if ((slot + 1) % STRIDE === 0) this.visits[(slot + 1) / STRIDE - 1] = undefined;
    }
    this.dropped = Math.max(this.dropped, index);
  }
}

// The record's entries, by their numbers. One of these serves for as long as nothing is added.
import type { Site } from '../../files/source-file.js';
import { bytesOf } from '../../values/reflect.js';
import { type Change, CHANGE_BITS, type LoggedChange } from '../changes/change.js';
import type { Recorder } from '../recorder.js';
import { Entry, KIND_BITS, KIND_MASK, type Ring, STRIDE } from '../ring.js';
import type { Visit } from '../visit.js';

export class Entries {
  readonly start: number;
  readonly end: number;
  private readonly ring: Ring;
  private stride = { first: -1, visits: [] as Visit[] };
  private changes: Map<object, number[]> | undefined;
  private readonly outside: number[] = [];

  constructor(readonly record: Recorder) {
    const ring = (this.ring = record.ring);
    this.end = ring.end;
    // The first entries may be the end of a change.
    const oldest = Math.min(ring.oldest + (ring.oldest > 0 ? 2 : 0), ring.end);
    let start = ring.end - oldest > record.capacity ? ring.end : oldest;
    for (let values = 0; start > oldest; start--)
      if (this.isValue(start - 1) && ++values > record.capacity) break;
    this.start = start;
  }

  kindAt(index: number): number {
    return this.ring.codes[index % this.ring.size]! & KIND_MASK;
  }

  numberAt(index: number): number {
    return this.ring.codes[index % this.ring.size]! >> KIND_BITS;
  }

  valueAt(index: number): unknown {
    return this.ring.values[index % this.ring.size];
  }

  visitAt(index: number): Visit {
    const first = index - (index % STRIDE);
    if (this.stride.first !== first) {
      let visit = this.ring.visits[(first % this.ring.size) / STRIDE]!;
      const visits: Visit[] = [];
      for (let at = first; at < Math.min(first + STRIDE, this.end); at++)
        visits.push((visit = this.kindAt(at) === Entry.visit ? (this.valueAt(at) as Visit) : visit));
      this.stride = { first, visits };
    }
    return this.stride.visits[index - first]!;
  }

  /** Undefined unless the entry is a probe's. */
  probeAt(index: number): Site | undefined {
    return this.kindAt(index) <= Entry.marked
      ? this.visitAt(index).file.table.sites[this.numberAt(index)]
      : undefined;
  }

  isValue(index: number): boolean {
    return this.probeAt(index)?.kind === 'expression';
  }

  isStatement(index: number): boolean {
    const kind = this.probeAt(index)?.kind;
    return kind === 'statement' || (kind === 'point' && this.kindAt(index) === Entry.marked);
  }

  /** The last entry before `index`, and from `first` on, that passes the test. */
  latest(index: number, test: (at: number) => boolean, first = 0): number | undefined {
    for (let at = Math.min(index, this.end) - 1; at >= this.start && at >= first; at--)
      if (test(at)) return at;
    return undefined;
  }

  earliest(index: number, test: (at: number) => boolean, end = this.end): number | undefined {
    for (let at = Math.max(index, this.start); at < end; at++) if (test(at)) return at;
    return undefined;
  }

  /** As `latest`, among one call's entries. */
  latestOf(visit: Visit, index: number, test: (at: number) => boolean): number | undefined {
    return this.latest(index, (at) => this.visitAt(at) === visit && test(at), visit.first);
  }

  changeAt(index: number): LoggedChange {
    const number = this.numberAt(index);
    return {
      index,
      kind: (number & ((1 << CHANGE_BITS) - 1)) as Change,
      action: number >> CHANGE_BITS,
      object: this.valueAt(index) as object,
      key: this.valueAt(index - 1),
      old: this.valueAt(index - 2),
    };
  }

  /** The entries that change the object, oldest first. Views of one buffer share theirs. */
  changesOf(object: object): number[] {
    return this.indexed().get(subjectOf(object)) ?? [];
  }

  /** Whether code without probes may have run from one entry on, and before the other. */
  ranOutside(from: number, to: number): boolean {
    this.indexed();
    return from < this.start || this.outside.some((at) => at >= from && at < to);
  }

  private indexed(): Map<object, number[]> {
    if (this.changes) return this.changes;
    const changes = (this.changes = new Map<object, number[]>());
    for (let at = this.start; at < this.end; at++) {
      const kind = this.kindAt(at);
      if (kind === Entry.outside) this.outside.push(at);
      if (kind !== Entry.change) continue;
      const subject = subjectOf(this.valueAt(at) as object);
      if (!changes.get(subject)?.push(at)) changes.set(subject, [at]);
    }
    return changes;
  }
}

function subjectOf(object: object): object {
  return ArrayBuffer.isView(object) ? (bytesOf(object)?.buffer ?? object) : object;
}

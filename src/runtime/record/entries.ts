// The record's entries, by their numbers.
import type { Site, Variable } from '../files/source-file.js';
import { Entry, type Recorder } from './recorder.js';
import type { Visit } from './visit.js';

export class Entries {
  constructor(protected readonly record: Recorder) {}

  protected has(index: number, flags: number): boolean {
    return (this.record.flags[index % this.record.size]! & flags) !== 0;
  }

  protected isValue(index: number): boolean {
    return !this.has(index, Entry.variable | Entry.statement);
  }

  protected visitAt(index: number): Visit {
    return this.record.visits[index % this.record.size]!;
  }

  protected placeAt(index: number): number {
    return this.record.places[index % this.record.size]!;
  }

  protected siteAt(index: number): Site {
    return this.visitAt(index).file.table.sites[this.placeAt(index)]!;
  }

  protected variableAt(index: number): Variable {
    return this.visitAt(index).file.table.variable(this.placeAt(index));
  }

  /** Undefined for a primitive. */
  protected identityAt(index: number): number | undefined {
    return this.has(index, Entry.object) ? this.record.numbers[index % this.record.size] : undefined;
  }

  protected storedAt(index: number): unknown {
    const slot = index % this.record.size;
    return this.has(index, Entry.number) ? this.record.numbers[slot] : this.record.stored[slot];
  }
}

import type { Inspection } from '../debugger/evaluation/inspection.js';

/** Numbers for things that last only until their thread runs again. No number is used twice. */
export class Handles<Item extends { inspection: Inspection }> {
  private readonly items = new Map<number, Item>();
  private last = 0;

  constructor(private readonly what: string) {}

  add(item: Item): number {
    this.items.set(++this.last, item);
    return this.last;
  }

  get(id: number): Item {
    const item = this.items.get(id);
    if (item?.inspection.isCurrent) return item;
    throw new Error(
      id > 0 && id <= this.last
        ? `${this.what} ${id} is stale: the program has run since`
        : `there is no ${this.what} ${id}`,
    );
  }

  dropStale(): void {
    for (const [id, { inspection }] of this.items) if (!inspection.isCurrent) this.items.delete(id);
  }
}

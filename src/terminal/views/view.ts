// What the panel can show besides the source, and the selection that the lists share.
import type { Highlight } from '../drawing/listing.js';
import { piece, type Row } from '../drawing/rows.js';
import type { Key } from '../input/keyboard.js';

export interface View {
  /** The last row of the panel. */
  footer(width: number): Row;
  pane?: Pane;
  /** Shown in the source in place of the stop. */
  mark?: Highlight;
  /** False if the key means nothing here. */
  press(key: Key): Promise<boolean>;
}

export interface Pane {
  /** How many rows it could fill. */
  size(): number;
  /** It may take the whole window. */
  isTall?: boolean;
  render(width: number, height: number): Promise<{ title: string; rows: Row[] }>;
}

export type Hint = [key: string, action: string];

/** Drops hints from the end until they fit, but keeps the last. */
export function hintRow(hints: Hint[], width: number): Row {
  const kept = [...hints];
  while (kept.length > 1 && kept.map((hint) => hint.join(' ')).join('  ').length > width) kept.splice(-2, 1);
  return kept.flatMap(([key, action], index) => [
    piece(index > 0 ? `  ${key}` : key, 'strong'),
    piece(` ${action}`, 'dim'),
  ]);
}

/** One chosen row of a list that is shown a page at a time. */
export class RowSelection {
  index = 0;
  private pageSize = 1;

  constructor(public count: number) {}

  select(index: number): void {
    this.index = Math.max(0, Math.min(index, this.count - 1));
  }

  /** False if the key is not one that moves. */
  move({ name }: Key): boolean {
    const { pageSize, count } = this;
    const distance = new Map([
      ['up', -1],
      ['down', 1],
      ['pageup', -pageSize],
      ['pagedown', pageSize],
      [' ', pageSize],
      ['home', -count],
      ['end', count],
    ]).get(name);
    if (distance !== undefined) this.select(this.index + distance);
    return distance !== undefined;
  }

  /** The page that holds the chosen row. `position` is empty if there is only one. */
  page(height: number): { start: number; end: number; position: string } {
    this.pageSize = Math.max(1, height);
    const start = this.index - (this.index % this.pageSize);
    const end = Math.min(this.count, start + this.pageSize);
    const position = `  page ${start / this.pageSize + 1}/${Math.ceil(this.count / this.pageSize)}`;
    return { start, end, position: this.count > this.pageSize ? position : '' };
  }

  pointer(index: number): Row {
    return [piece(index === this.index ? '› ' : '  ', 'strong')];
  }
}

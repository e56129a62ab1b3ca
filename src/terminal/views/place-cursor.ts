// A cursor that moves between the places where a file can stop, to choose one for `here`.
import { siteAtColumn } from '../../debugger/breakpoints/placement.js';
import type { Position } from '../../runtime/files/lines.js';
import type { SourceFile } from '../../runtime/files/source-file.js';
import type { Highlight } from '../drawing/listing.js';
import type { Row } from '../drawing/rows.js';
import type { Key } from '../input/keyboard.js';
import { hintRow, type View } from './view.js';

const PAGE_LINES = 10;

export interface PlaceActions {
  choose(place: string): Promise<void>;
  /** The user would rather type the place, and has begun with this. */
  type(text: string): void;
}

export class PlaceCursor implements View {
  /** Offsets, in order. A place names the outermost expression that starts there. */
  private readonly starts: number[];
  private index: number;

  constructor(
    private readonly word: string,
    private readonly table: SourceFile,
    from: Position,
    private readonly actions: PlaceActions,
  ) {
    const starts = new Set(table.sites.filter(({ isStop }) => isStop).map(({ start }) => start));
    this.starts = [...starts].sort((a, b) => a - b);
    if (starts.size === 0) throw new Error('there is nothing to stop at in this file');
    this.index = this.indexFrom(table.lines.offset(from.line, from.column));
  }

  private get position(): Position {
    return this.table.lines.position(this.starts[this.index]!);
  }

  get mark(): Highlight {
    const { line, column } = this.position;
    return { range: this.table.range(siteAtColumn(this.table, line, column)!), style: 'target' };
  }

  footer(width: number): Row {
    const { line, column } = this.position;
    return hintRow(
      [
        ['enter', `${this.word} ${line}:${column}`],
        ['←→', 'expression'],
        ['↑↓', 'line'],
        ['0-9', 'type a place'],
        ['esc', 'cancel'],
      ],
      width,
    );
  }

  async press({ name }: Key): Promise<boolean> {
    const { line, column } = this.position;
    if (name === 'enter') await this.actions.choose(`${line}:${column}`);
    else if (/^\d$/.test(name)) this.actions.type(name);
    else if (name === 'left') this.index = Math.max(0, this.index - 1);
    else if (name === 'right') this.index = Math.min(this.starts.length - 1, this.index + 1);
    else if (name === 'down' || name === 'pagedown')
      this.index = this.firstOn(line + (name === 'down' ? 1 : PAGE_LINES));
    else if (name === 'up' || name === 'pageup') {
      const above = this.starts[this.firstOn(name === 'up' ? line : line - PAGE_LINES + 1) - 1];
      this.index = above === undefined ? 0 : this.firstOn(this.table.lines.position(above).line);
    } else return false;
    return true;
  }

  /** The first place on the line or after it. */
  private firstOn(line: number): number {
    return this.indexFrom(this.table.lines.offset(Math.max(1, line)));
  }

  private indexFrom(offset: number): number {
    const index = this.starts.findIndex((start) => start >= offset);
    return index < 0 ? this.starts.length - 1 : index;
  }
}

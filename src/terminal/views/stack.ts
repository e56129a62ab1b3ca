// The stack, with the frames of dependencies folded until they are asked for.
import { foldFrames, type StackRow } from '../../debugger/folded-frames.js';
import type { Frame } from '../../debugger/frames.js';
import { piece, type Row } from '../drawing/rows.js';
import type { Key } from '../input/keyboard.js';
import { type Hint, hintRow, type Pane, RowSelection, type View } from './view.js';

export class StackView implements View, Pane {
  readonly pane = this;
  private readonly frames: Frame[];
  private readonly opened = new Set<number>();
  private readonly selection = new RowSelection(0);
  private rows: StackRow[] = [];

  constructor(
    { frames, selected }: { frames: Frame[]; selected: number },
    private readonly display: (file: string) => string,
    private readonly select: (index: number) => Promise<unknown>,
  ) {
    this.frames = frames;
    this.unfold(selected);
  }

  private get chosen(): StackRow {
    return this.rows[this.selection.index]!;
  }

  private unfold(frame: number): void {
    this.opened.add(frame);
    this.rows = foldFrames(this.frames, (index) => this.opened.has(index));
    this.selection.count = this.rows.length;
    this.selection.select(this.rows.findIndex(({ index }) => index === frame));
  }

  size(): number {
    return this.rows.length;
  }

  footer(width: number): Row {
    const enter: Hint = ['enter', this.chosen.folded ? 'unfold' : 'close'];
    return hintRow([['↑↓', 'select a frame'], enter], width);
  }

  async render(_width: number, height: number): ReturnType<Pane['render']> {
    const { start, end, position } = this.selection.page(height);
    const rows = this.rows
      .slice(start, end)
      .map((row, offset) => [...this.selection.pointer(start + offset), ...this.row(row)]);
    return { title: `stack${position}`, rows };
  }

  private row({ index, folded }: StackRow): Row {
    if (folded) return [piece(`… ${folded}`, 'dim')];
    const { name, source, range, isAsync } = this.frames[index]!;
    return [
      piece(`${index} ${isAsync ? 'async ' : ''}`, 'dim'),
      piece(name, 'name'),
      piece(`  ${this.display(source.path)}:${range.line}:${range.column}`),
    ];
  }

  async press(key: Key): Promise<boolean> {
    if (this.chosen.folded && (key.name === 'enter' || key.name === 'right')) this.unfold(this.chosen.index);
    else if (!this.selection.move(key)) return false;
    if (!this.chosen.folded) await this.select(this.chosen.index);
    return true;
  }
}

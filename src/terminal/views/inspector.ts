// Browses a value. Only the page in view is fetched, so size and cycles cost nothing.
import type { Stop } from '../../debugger/stop.js';
import type { Child, ValueInfo } from '../../runtime/values/values.js';
import { fitEnd, piece, type Row, wrap } from '../drawing/rows.js';
import type { Key } from '../input/keyboard.js';
import { hintRow, type Pane, RowSelection, type View } from './view.js';

/** An opened value. Its items come first in the list, then its properties. */
interface Level {
  path: string;
  value: ValueInfo;
  properties: Child[];
  items: Map<number, Child>;
  selection: RowSelection;
}

const MAX_TEXT_ROWS = 6;

export class InspectorView implements View, Pane {
  readonly pane = this;
  private readonly levels: Level[] = [];
  /** The digits of an index that is being typed. */
  private digits = '';

  constructor(
    private readonly stop: Stop,
    /** A getter is the program's code. */
    private readonly runCode: (work: () => Promise<Child[]>) => Promise<Child[]>,
  ) {}

  private get level(): Level {
    return this.levels.at(-1)!;
  }

  async open(path: string, value: ValueInfo): Promise<this> {
    const properties = value.ref === undefined ? [] : await this.stop.properties(value);
    const selection = new RowSelection((value.items ?? 0) + properties.length);
    this.levels.push({ path, value, properties, items: new Map(), selection });
    return this;
  }

  size(): number {
    return this.level.selection.count || MAX_TEXT_ROWS;
  }

  footer(width: number): Row {
    return hintRow(
      [
        ['↑↓', 'select'],
        ['enter', 'open'],
        ['←', 'back'],
        ['pgup/pgdn', 'page'],
        ['0-9', 'go to index'],
        ['esc', 'close'],
      ],
      width,
    );
  }

  async render(width: number, height: number): ReturnType<Pane['render']> {
    const { path, value, selection } = this.level;
    const { start, end, position } = selection.page(height);
    const about = `  ${value.type}${value.items && value.type !== 'string' ? `(${value.items})` : ''}${position}`;
    const title = fitEnd(path, Math.max(12, width - about.length - 6)) + about;
    if (selection.count === 0) return { title, rows: wrap([piece(value.text)], width, height) };
    const rows = (await this.children(start, end)).map((child, index) => [
      ...selection.pointer(start + index),
      piece(child.name, child.name.startsWith('[[') ? 'dim' : 'name'),
      piece(`: ${child.value.text}`),
      piece(child.value.isGetter ? '  enter runs it' : '', 'dim'),
    ]);
    return { title, rows };
  }

  private async children(start: number, end: number): Promise<Child[]> {
    const { value, items, properties } = this.level;
    const itemCount = value.items ?? 0;
    const indexes = Array.from({ length: end - start }, (_, index) => start + index);
    if (indexes.some((index) => index < itemCount && !items.has(index))) {
      const fetched = await this.stop.items(value, start, Math.min(end, itemCount) - start);
      for (const [index, child] of fetched.entries()) items.set(start + index, child);
    }
    // A getter may have removed items since they were counted.
    return indexes.flatMap((index) => items.get(index) ?? properties[index - itemCount] ?? []);
  }

  async press(key: Key): Promise<boolean> {
    const { selection } = this.level;
    this.digits = /^\d$/.test(key.name) ? this.digits + key.name : '';
    if (this.digits) selection.select(Number(this.digits));
    else if (key.name === 'enter' || key.name === 'right') await this.openChosen();
    else if (key.name !== 'left' && key.name !== 'backspace') return selection.move(key);
    else if (this.levels.length > 1) this.levels.pop();
    else return false;
    return true;
  }

  private async openChosen(): Promise<void> {
    const { path, selection } = this.level;
    const [child] = await this.children(selection.index, selection.index + 1);
    if (!child) return;
    if (child.value.isGetter)
      child.value = (await this.runCode(() => this.stop.properties(child.value)))[0]!.value;
    else await this.open(path + (child.accessor ?? ` › ${child.name}`), child.value);
  }
}

// The locals, the history, the lights and the help: lists whose rows are all at hand.
import { COMMANDS } from '../../debugger/commands/commands.js';
import { usage } from '../../debugger/commands/table.js';
import { type LitLine, runsOf } from '../../debugger/machine/event-text.js';
import type { Child } from '../../runtime/values/values.js';
import { litRows } from '../drawing/lit-rows.js';
import { piece, type Row, wrap, wrapWords } from '../drawing/rows.js';
import type { Key } from '../input/keyboard.js';
import { type Hint, hintRow, type Pane, RowSelection, type View } from './view.js';

export class ListView implements View, Pane {
  readonly pane = this;
  readonly selection: RowSelection;

  constructor(
    private readonly title: string,
    private readonly rows: Row[],
    private readonly hints: Hint[],
    readonly isTall = false,
  ) {
    this.selection = new RowSelection(rows.length);
  }

  size(): number {
    return this.rows.length;
  }

  footer(width: number): Row {
    return hintRow(this.hints, width);
  }

  async render(_width: number, height: number): ReturnType<Pane['render']> {
    const { start, end, position } = this.selection.page(height);
    const rows = this.rows.slice(start, end).map((row, i) => [...this.selection.pointer(start + i), ...row]);
    return { title: this.title + position, rows };
  }

  async press(key: Key): Promise<boolean> {
    return this.selection.move(key);
  }
}

export class LocalsView extends ListView {
  constructor(
    private readonly variables: Child[],
    private readonly inspect: (variable: Child) => Promise<void>,
  ) {
    const rows = variables.map(({ name, value }) => [piece(name, 'name'), piece(` = ${value.text}`)]);
    super(rows.length > 0 ? 'locals' : 'no local variables', rows, []);
  }

  override async press(key: Key): Promise<boolean> {
    const chosen = this.variables[this.selection.index];
    if (!chosen || (key.name !== 'enter' && key.name !== 'right')) return super.press(key);
    await this.inspect(chosen);
    return true;
  }
}

const PAGING: Hint[] = [
  ['space', 'next page'],
  ['pgup', 'previous'],
  ['home/end', 'first, last'],
  ['esc', 'close'],
];

/** `more` values are older than these. */
export function historyView(expression: string, values: string[], more: number): View {
  const runs = runsOf(values).map(({ value, first, count }) => {
    const number = more + first + 1;
    return { value, count, numbers: count > 1 ? `${number}-${number + count - 1}` : `${number}` };
  });
  const width = Math.max(...runs.map(({ numbers }) => numbers.length));
  const rows = runs.map(({ value, count, numbers }) => [
    piece(`${numbers.padStart(width)}  `, 'dim'),
    // Before the value, which may fill the row.
    piece(count > 1 ? `${count}× ` : '', 'note'),
    piece(value),
  ]);
  const amount = more > 0 ? `the last ${values.length} of ${more + values.length}` : values.length;
  return new ListView(
    `history of ${expression}: ${amount} value${values.length > 1 ? 's' : ''}`,
    rows,
    PAGING,
  );
}

export function lightsView(lines: LitLine[], width: number): View {
  return new ListView('lights', litRows(lines, width - 2), PAGING);
}

const USAGE_WIDTH = 16;

export function helpView(width: number): View {
  const hasColumns = width >= 3 * USAGE_WIDTH;
  const indent = hasColumns ? 3 + USAGE_WIDTH + 1 : 5;
  const room = Math.max(1, width - 2 - indent);
  const rows = COMMANDS.flatMap((command) => {
    const head = [
      piece(`${command.key ?? ':'}  `, 'strong'),
      piece(usage(command).padEnd(USAGE_WIDTH), 'name'),
    ];
    const summary = wrapWords(command.summary, room);
    const beside = hasColumns && usage(command).length <= USAGE_WIDTH ? summary.shift() : undefined;
    return [
      ...wrap(beside ? [...head, piece(` ${beside}`)] : head, width - 2, 2),
      ...summary.map((line) => [piece(' '.repeat(indent) + line)]),
    ];
  });
  return new ListView(
    'help',
    rows,
    [
      ['space', 'next page'],
      [':', 'type any command'],
      ['esc', 'close'],
    ],
    true,
  );
}

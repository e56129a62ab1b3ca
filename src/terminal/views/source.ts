// Any file's source, to scroll through and to set breakpoints in.
import type { CommandReply } from '../../debugger/commands/reply.js';
import type { Source } from '../../debugger/scripts/scripts.js';
import type { Session } from '../../debugger/session.js';
import type { Stop } from '../../debugger/stop.js';
import { Lines } from '../../runtime/files/lines.js';
import { Highlighter } from '../drawing/highlight.js';
import { withoutTabs } from '../drawing/listing.js';
import { fit, piece, type Row, UNITS_PER_COLUMN } from '../drawing/rows.js';
import type { Key } from '../input/keyboard.js';
import { hintRow, type Pane, RowSelection, type View } from './view.js';

export interface SourceActions {
  run(line: string): Promise<CommandReply | undefined>;
  say(lines: string[]): void;
}

const SIDEWAYS_COLUMNS = 20;
/** Lines kept in view above and below the cursor. */
const MARGIN = 2;

export class SourceView implements View, Pane {
  readonly pane = this;
  readonly isTall = true;
  private readonly lines: Lines;
  private readonly highlighter: Highlighter;
  private readonly selection: RowSelection;
  /** The first line in view, counted from 0. Undefined until the height is known. */
  private top: number | undefined;
  private shift = 0;
  /** The digits of a line's number that is being typed. */
  private digits = '';

  private constructor(
    private readonly path: string,
    text: string,
    private readonly session: Session,
    private readonly stoppedAt: number | undefined,
    private readonly actions: SourceActions,
  ) {
    this.lines = new Lines(text);
    this.highlighter = new Highlighter(text);
    this.selection = new RowSelection(this.lines.count);
  }

  static async open(
    { source, line }: { source: Source; line: number },
    session: Session,
    stop: Stop,
    actions: SourceActions,
  ): Promise<SourceView> {
    const frame = await stop.frame();
    const stoppedAt = frame.source.path === source.path ? frame.range.line : undefined;
    const view = new SourceView(source.path, (await source.text()).trimEnd(), session, stoppedAt, actions);
    view.selection.select(line - 1);
    return view;
  }

  size(): number {
    return this.lines.count;
  }

  footer(width: number): Row {
    return hintRow(
      [
        ['↑↓', 'scroll'],
        ['b', 'breakpoint'],
        ['h', 'run to here'],
        ['pgup/pgdn', 'page'],
        ['0-9', 'go to line'],
        ['←→', 'sideways'],
        ['esc', 'close'],
      ],
      width,
    );
  }

  async render(width: number, height: number): ReturnType<Pane['render']> {
    const { selection, lines } = this;
    const { index, count } = selection;
    selection.page(height);
    const margin = Math.min(MARGIN, (height - 1) >> 1);
    const wanted = Math.min(
      index - margin,
      Math.max(this.top ?? index - (height >> 1), index + margin + 1 - height),
    );
    const top = (this.top = Math.max(0, Math.min(wanted, count - height)));
    const rows = Array.from({ length: Math.min(height, count) }, (_, offset): Row => {
      const line = top + offset + 1;
      const [start, { length }] = [lines.offset(line), lines.lineText(line)];
      const from = start + Math.min(this.shift, length);
      const code = this.highlighter.row(
        from,
        Math.min(start + length, from + width * UNITS_PER_COLUMN),
        withoutTabs,
      );
      return fit(
        [
          piece(this.session.breakpoints.at(this.path, line).length > 0 ? '●' : ' ', 'error'),
          piece(line === this.stoppedAt ? '>' : ' ', 'strong'),
          piece(String(line).padStart(String(count).length), line === index + 1 ? 'selected' : 'dim'),
          piece(line === index + 1 ? ' ›' : ' │', line === index + 1 ? 'strong' : 'dim'),
          piece(this.shift > 0 ? '…' : ' ', 'dim'),
          ...code,
        ],
        width,
      );
    });
    return { title: `${this.session.display(this.path)}:${index + 1}`, rows };
  }

  async press(key: Key): Promise<boolean> {
    const { selection, path } = this;
    const line = selection.index + 1;
    this.digits = /^\d$/.test(key.name) ? this.digits + key.name : '';
    if (this.digits) selection.select(Number(this.digits) - 1);
    else if (key.name === 'b') await this.toggleBreakpoint(line);
    else if (key.name === 'h') await this.actions.run(`here ${path}:${line}`);
    else if (key.name === 'right') this.shift += SIDEWAYS_COLUMNS;
    else if (key.name === 'left') this.shift = Math.max(0, this.shift - SIDEWAYS_COLUMNS);
    else return selection.move(key);
    return true;
  }

  private async toggleBreakpoint(line: number): Promise<void> {
    const { actions, path } = this;
    const present = this.session.breakpoints.at(path, line);
    for (const { id } of present) await actions.run(`delete ${id}`);
    if (present.length > 0) return actions.say(present.map(({ id }) => `deleted breakpoint ${id}`));
    const reply = (await actions.run(`break ${path}:${line}`))!;
    // It moves on from a line that has no work, and the cursor with it, so that the same key deletes it.
    this.selection.select(reply.fields!.breakpoints![0]!.line! - 1);
    actions.say(reply.lines);
  }
}

// Lays out the panel for one stop, in whatever room the window has.
import { COMMANDS } from '../debugger/commands.js';
import type { Frame } from '../debugger/frames.js';
import type { Session } from '../debugger/session.js';
import type { Stop } from '../debugger/stop.js';
import { Listing, type Mark } from './listing.js';
import { fit, fitEnd, hasColour, piece, type Row, rowWidth, wrap } from './rows.js';
import { type Hint, hintRow, type Pane, type View } from './view.js';

const SOURCE_ROWS = 11;
const SOURCE_ROWS_WITH_PANE = 5;
const PANE_ROWS = 30;
const WRAPPED_ROWS = 4;
/** The commands of the hint row, the most useful first. */
const HINTED = [
  'next',
  'in',
  'out',
  'continue',
  'eval',
  'locals',
  'quit',
  'here',
  'inject',
  'inspect',
  'stack',
];

export interface Scene {
  stop: Stop;
  view: View | undefined;
  /** Shown unless the view has a pane of its own. */
  locals: Pane | undefined;
  /** What the last command said. */
  messages: Row[];
}

export function commandHints(width: number): Row {
  const hints = [...HINTED, 'help'].map((word): Hint => [
    COMMANDS.find((each) => each.word === word)!.key!,
    word,
  ]);
  return hintRow(hints, width);
}

function rule(title: Row, width: number): Row {
  const row = fit([piece('── ', 'dim'), ...title], width);
  const rest = width - rowWidth(row);
  return rest > 1 ? [...row, piece(` ${'─'.repeat(rest - 1)}`, 'dim')] : row;
}

function markOf(stop: Stop, { range, probed }: Frame): Mark {
  const { value, details } = stop;
  const badge = (text: string): string => (hasColour ? ` ${text} ` : `${text} `);
  const isStatement = probed?.site.kind !== 'expression';
  // All of a loop or a block would be marked, and hide which line is next.
  if (isStatement && range.endLine > range.line) {
    const length = probed!.table.lines.lineText(range.line).length;
    range = { ...range, endLine: range.line, endColumn: length + 1 };
  }
  const mark: Mark = { range, style: 'mark' };
  if (stop.selected > 0) return mark;
  if (details.exception) {
    // V8 gives only a position, and a label there would split the statement.
    return probed ? { ...mark, label: piece(badge(`threw ${details.exception.text}`), 'thrown') } : mark;
  }
  return value ? { ...mark, label: piece(badge(`=> ${value.text}`), 'value') } : mark;
}

export class Panel {
  private listing = new Listing('');

  constructor(private readonly session: Session) {}

  async render({ stop, view, locals, messages }: Scene, width: number, height: number): Promise<Row[]> {
    const frame = await stop.frame();
    const footer = view?.footer(width) ?? commandHints(width);
    const notes = stop.note && stop.selected === 0 ? [[piece(stop.note, 'note')]] : [];
    const text = await frame.source.text().catch((error: Error) => {
      notes.push([piece(`the source cannot be shown: ${error.message}`, 'note')]);
      return undefined;
    });
    if (text !== undefined && text !== this.listing.text) this.listing = new Listing(text);
    const mark = view?.mark ?? markOf(stop, frame);
    const source = (rows: number): ReturnType<Listing['render']> =>
      text === undefined ? { rows: [], isLabelCut: true } : this.listing.render(mark, width, rows);
    const pane = view?.pane ?? locals;
    if (!view?.pane && !view?.mark && stop.selected === 0 && (!mark.label || source(1).isLabelCut)) {
      const { exception } = stop.details;
      if (exception) notes.unshift([piece(`threw ${exception.text}`, 'error')]);
      else if (stop.value) notes.unshift([piece(`=> ${stop.value.text}`, 'result')]);
    }

    // The header, the footer and one line of source come first; then the messages; then the pane.
    let spare = Math.max(0, height - 3);
    const take = (rows: Row[]): Row[] => {
      const taken = rows.flatMap((row) => wrap(row, width, WRAPPED_ROWS)).slice(0, spare);
      spare -= taken.length;
      return taken;
    };
    const said = take(messages);
    const noted = take(notes);
    const paneRows: Row[] = [];
    if (pane && spare >= 2) {
      const forSource = Math.min(SOURCE_ROWS_WITH_PANE - 1, Math.floor((spare - 2) / 3));
      const room = Math.min(pane.size() || 1, PANE_ROWS, spare - 1 - forSource);
      const { title, rows } = await pane.render(width, room);
      paneRows.push(rule([piece(title, 'strong')], width), ...rows);
      spare -= 1 + (pane.size() > room ? room : rows.length);
    }
    const body = [...source(Math.min(SOURCE_ROWS, spare + 1)).rows, ...noted, ...paneRows, ...said];
    if (height >= 3) return [this.header(stop, frame, width), ...body, footer];
    return height === 1 && view
      ? [footer]
      : [...(said.length < messages.length ? messages : body).slice(0, 1), footer];
  }

  private header(stop: Stop, { source, range, name }: Frame, width: number): Row {
    const { reason, details, thread, selected, value } = stop;
    const facts = [
      details.exception?.isUncaught ? 'uncaught exception' : reason,
      !value && !details.exception && selected === 0 && 'before the statement',
      selected > 0 && `frame ${selected}`,
      thread.id > 1 && thread.name,
    ].filter(Boolean);
    const after = [piece(' in ', 'dim'), piece(name, 'name'), piece(` · ${facts.join(' · ')}`, 'dim')];
    const place = `${this.session.display(source.path)}:${range.line}:${range.column}`;
    const room = Math.max(Math.ceil(width / 2), width - rowWidth(after) - 3);
    return rule([piece(fitEnd(place, room), 'strong'), ...after], width);
  }
}

// Lays out the panel for one stop, in whatever room the window has.
import { type Frame, isLastBrace } from '../debugger/frames.js';
import { annotations } from '../debugger/lights.js';
import { changeText, displayLines, messageLines, threwText } from '../debugger/machine/event-text.js';
import type { Session } from '../debugger/session.js';
import type { Stop } from '../debugger/stop.js';
import { type Asides, type Highlight, Listing, withoutTabs } from './drawing/listing.js';
import { fit, fitEnd, hasColour, type Piece, piece, type Row, rowWidth, wrap } from './drawing/rows.js';
import { commandHints, situationOf } from './hints.js';
import type { Pane, View } from './views/view.js';

const SOURCE_ROWS = 11;
const SOURCE_ROWS_WITH_PANE = 5;
const PANE_ROWS = 30;
const WRAPPED_ROWS = 4;
const PASSED_ROWS = 3;
const RECOVERY = 'j goes on with a value in place of the error; any other move rethrows it';

export interface Scene {
  stop: Stop;
  view: View | undefined;
  /** Shown unless the view has a pane of its own. */
  locals: Pane | undefined;
  /** What the last command said. */
  messages: Row[];
}

/** The past has a double line, which shows without colour too. */
function rule(title: Row, width: number, isPast = false): Row {
  const [line, style] = isPast ? (['═', 'past'] as const) : (['─', 'dim'] as const);
  const row = fit([piece(`${line}${line} `, style), ...title], width);
  const rest = width - rowWidth(row);
  return rest > 1 ? [...row, piece(` ${line.repeat(rest - 1)}`, style)] : row;
}

function valueText({ value, details }: Stop): string {
  return `${details.past === undefined ? '=>' : 'was'} ${value!.text}`;
}

function thrownRows(text: string, maxLines: number): Row[] {
  const lines = messageLines(`threw ${text}`);
  const rows = lines.map((line) => [piece(withoutTabs(line), 'error')]);
  if (lines.length <= maxLines) return rows;
  const more = `  … ${lines.length - maxLines + 1} more lines; p inspects the error`;
  return [...rows.slice(0, maxLines - 1), [piece(more, 'dim')]];
}

const badge = (text: string): string => (hasColour ? ` ${text} ` : `${text} `);

/** A message of many lines stands below the source. */
function thrownLabel(text: string): Piece {
  const [first, ...rest] = messageLines(text);
  return piece(badge(`threw ${rest.length > 0 ? first!.split(': ', 1)[0] : first}`), 'thrown');
}

function markOf(stop: Stop, { range, probed }: Frame): Highlight {
  const { value, details } = stop;
  const isStatement = probed?.site.kind !== 'expression';
  // All of a loop or a block would be marked, and hide which line is next.
  if (isStatement && range.endLine > range.line) {
    const length = probed!.table.lines.lineText(range.line).length;
    range = { ...range, endLine: range.line, endColumn: length + 1 };
  }
  const isPast = details.past !== undefined;
  const mark: Highlight = { range, style: isPast ? 'pastMark' : 'mark' };
  if (stop.selected > 0) return mark;
  if (details.exception) {
    // V8 gives only a position, and a label there would split the statement.
    return probed ? { ...mark, label: thrownLabel(details.exception.text) } : mark;
  }
  return value ? { ...mark, label: piece(badge(valueText(stop)), isPast ? 'pastValue' : 'value') } : mark;
}

export class Panel {
  private listing = new Listing('');

  constructor(private readonly session: Session) {}

  async render({ stop, view, locals, messages }: Scene, width: number, height: number): Promise<Row[]> {
    const frame = await stop.frame();
    const footer = view?.footer(width) ?? commandHints(situationOf(this.session, stop), width);
    const { exception, canRecover, past, threw, isIdle } = stop.details;
    const note = stop.selected === 0 ? (stop.note ?? (canRecover ? RECOVERY : undefined)) : frame.note;
    const notes = messageLines(note ?? '')
      .filter(Boolean)
      .map((line) => [piece(line, past === undefined ? 'note' : 'past')]);
    const text = await frame.source.text().catch((error: Error) => {
      notes.push([piece(`the source cannot be shown: ${error.message}`, 'note')]);
      return undefined;
    });
    if (text !== undefined && text !== this.listing.text) this.listing = new Listing(text);
    const mark = view?.mark ?? markOf(stop, frame);
    // Lights are the present's values.
    const lit =
      past === undefined && this.session.lights.files.find((file) => file.path === frame.source.path);
    const lights = lit ? annotations(lit) : [];
    const { path } = frame.source;
    const asides: Asides = {
      lights,
      thrown:
        threw?.expression && threw.file === path
          ? { range: threw, style: 'error', label: thrownLabel(threw.error) }
          : undefined,
      hasBreakpoint: (line) => this.session.breakpoints.at(path, line).length > 0,
    };
    const source = (rows: number): ReturnType<Listing['render']> =>
      text === undefined || isIdle
        ? { rows: [], isLabelCut: true }
        : this.listing.render(mark, width, rows, asides);
    const pane = view?.pane ?? locals;
    const isWhole = (): boolean =>
      !!mark.label && !exception?.text.trimEnd().includes('\n') && !source(1).isLabelCut;
    const isPlain = !view?.pane && !view?.mark;
    if (isPlain && !isWhole()) {
      if (exception) notes.unshift(...thrownRows(exception.text, Math.max(2, height >> 1)));
      else if (stop.value && stop.selected === 0)
        notes.unshift([piece(valueText(stop), past === undefined ? 'result' : 'strong')]);
    }
    if (isPlain && stop.details.change) notes.unshift([piece(changeText(stop.details.change), 'strong')]);
    if (isPlain && threw) {
      const lines = messageLines(threwText({ ...threw, file: this.session.display(threw.file) }));
      notes.push(...lines.slice(0, PASSED_ROWS).map((line) => [piece(withoutTabs(line), 'error')]));
    }
    if (isPlain)
      notes.push(
        ...displayLines(stop.displays).map((line, index) => [
          piece(line, stop.displays[index]!.failed ? 'error' : 'name'),
        ]),
      );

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
      const forSource = pane.isTall ? 0 : Math.min(SOURCE_ROWS_WITH_PANE - 1, Math.floor((spare - 2) / 3));
      const room = Math.min(pane.size() || 1, pane.isTall ? Infinity : PANE_ROWS, spare - 1 - forSource);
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
    if (details.isIdle)
      return rule([piece('paused', 'strong'), piece(thread.id > 1 ? ` · ${thread.name}` : '', 'dim')], width);
    const isPast = details.past !== undefined;
    const facts = [
      !isPast &&
        (details.exception?.isUncaught ? 'uncaught exception' : details.change ? 'watchpoint' : reason),
      !value &&
        !details.exception &&
        selected === 0 &&
        (details.isAfterStatement ? 'after the statement' : momentOf(stop.top)),
      selected > 0 && `frame ${selected}`,
      thread.id > 1 && thread.name,
    ].filter(Boolean);
    const after = [
      piece(' in ', 'dim'),
      piece(name, 'name'),
      piece(facts.map((fact) => ` · ${fact}`).join(''), 'dim'),
    ];
    const before = isPast ? [piece(' PAST ', 'pastMark'), piece(' ')] : [];
    const place = `${this.session.display(source.path)}:${range.line}:${range.column}`;
    const room = Math.max(Math.ceil(width / 2), width - rowWidth([...before, ...after]) - 3);
    return rule([...before, piece(fitEnd(place, room), 'strong'), ...after], width, isPast);
  }
}

function momentOf(frame: Frame): string {
  if (isLastBrace(frame)) return 'as the call returns';
  return frame.probed?.site.kind === 'point' ? "before the line's work" : 'before the statement';
}

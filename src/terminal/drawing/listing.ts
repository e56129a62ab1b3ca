// The source around a place: numbered, coloured, scrolled to the marked form, with a label beside it.
import type { LitLine } from '../../debugger/machine/event-text.js';
import { Lines, type Range } from '../../runtime/files/lines.js';
import { visible } from '../../runtime/tracing/trace-record.js';
import { Highlighter } from './highlight.js';
import {
  fit,
  hasColour,
  type Piece,
  piece,
  type Row,
  rowWidth,
  type Style,
  tailLength,
  UNITS_PER_COLUMN,
} from './rows.js';

export interface Highlight {
  range: Range;
  style: Style;
  /** Stands right after the form. */
  label?: Piece;
}

/** What is shown besides the mark. */
export interface Asides {
  lights?: Omit<LitLine, 'file'>[];
  /** A form that has thrown on the way here. */
  thrown?: Required<Highlight>;
  hasBreakpoint?(line: number): boolean;
}

/** A mark as offsets, and the line that must be in view. */
interface Placed extends Highlight {
  start: number;
  end: number;
  focus: number;
}

const GAP = 0;
/** Columns of the code after a mark that scrolling keeps in view. */
const CONTEXT = 8;
/** With fewer columns left than these, a line's lit values are left out. */
const MIN_LIGHT = 10;

export function withoutTabs(text: string): string {
  return text.replaceAll('\t', '    ');
}

export class Listing {
  private readonly lines: Lines;
  private readonly highlighter: Highlighter;

  constructor(readonly text: string) {
    this.lines = new Lines(text);
    this.highlighter = new Highlighter(text);
  }

  /** `isLabelCut` says that there was no room for all of the label. */
  render(
    mark: Highlight,
    width: number,
    height: number,
    { lights = [], thrown, hasBreakpoint }: Asides = {},
  ): { rows: Row[]; isLabelCut: boolean } {
    const placed = this.place(mark);
    const numbers = this.linesInView(placed, height);
    const digits = String(numbers.at(-1)).length;
    const room = Math.max(1, width - digits - 5);
    const scrolled = this.shift(placed, room);
    const failed = thrown && this.place(thrown);
    let isLabelCut = false;
    const rows = numbers.map((line): Row => {
      if (line === GAP) return [piece(`  ${'⋮'.padStart(digits)} │`, 'dim')];
      const isFocus = line === placed.focus;
      const shift = isFocus ? scrolled : 0;
      const isMarked = mark.range.line <= line && line <= mark.range.endLine;
      const shown =
        failed && !isMarked && failed.range.line <= line && line <= failed.range.endLine ? failed : placed;
      const [head, tail] = this.code(line, shown, shift, room);
      if (line === shown.focus && shown.label) head.push(piece(' '), shown.label);
      if (isFocus) isLabelCut = !!mark.label && rowWidth(head) + Math.sign(tail.length) > room;
      // The lights may be those of another version of the file.
      const lit = lights.find((each) => each.line === line && each.code === this.lines.lineText(line));
      let code = [...head, ...tail];
      if (lit) {
        const values = piece(`  // ${lit.label}`, 'light');
        // A line that is not being stepped gives up its end for its values.
        if (!isMarked) code = fit(code, Math.max(Math.ceil(room * 0.6), room - rowWidth([values])));
        if (rowWidth(code) + MIN_LIGHT <= room) code.push(values);
      }
      return [
        piece(isFocus ? '>' : ' ', 'strong'),
        hasBreakpoint?.(line) ? piece('●', 'error') : piece(' '),
        piece(String(line).padStart(digits), isFocus ? 'strong' : 'dim'),
        piece(shift > 0 ? ' │…' : ' │ ', 'dim'),
        ...fit(code, room),
      ];
    });
    return { rows, isLabelCut };
  }

  private place(mark: Highlight): Placed {
    const { line, column, endLine, endColumn } = mark.range;
    const start = this.lines.offset(line, column);
    let end = this.lines.offset(endLine, endColumn);
    // V8 gives only a position, so the word there stands for the statement.
    if (end === start)
      end += /^(?:[\p{ID_Continue}$]+|.)?/u.exec(this.text.slice(start, start + 80))![0].length;
    return { ...mark, start, end, focus: mark.label ? endLine : line };
  }

  private linesInView({ range: { line, endLine }, focus }: Placed, height: number): number[] {
    const from = (first: number, length: number): number[] => Array.from({ length }, (_, i) => first + i);
    const tallness = endLine - line + 1;
    if (tallness > height) {
      if (focus === line || height < 3) return from(focus === line ? line : focus - height + 1, height);
      const head = height >> 1;
      const tail = height - head - 1;
      return [...from(line, head), GAP, ...from(endLine - tail + 1, tail)];
    }
    const last = Math.max(endLine, this.lines.count - (/[\r\n]/.test(this.text.at(-1) ?? '') ? 1 : 0));
    const first = Math.max(1, Math.min(line - ((height - tallness) >> 1), last - height + 1));
    return from(first, Math.min(height, last));
  }

  /** How many UTF-16 units of the mark's line are scrolled out on the left. */
  private shift({ start, end, focus, label }: Placed, room: number): number {
    const wanted = (label ? rowWidth([label]) : end - start) + CONTEXT;
    const before = this.text.slice(this.lines.offset(focus), label ? end : start);
    const hidden = (kept: number): number =>
      before.length - tailLength(before, room - kept, (text) => visible(withoutTabs(text)));
    // A long label is repeated below, so it is no reason to hide the start of an ordinary line.
    if (hidden(Math.min(wanted - CONTEXT + 4, Math.ceil(room / 3))) === 0) return 0;
    return hidden(Math.min(wanted, Math.ceil(room * 0.6)));
  }

  /** A line up to the end of the mark, and the rest of it. */
  private code(line: number, mark: Placed, shift: number, room: number): [Row, Row] {
    const lineStart = this.lines.offset(line);
    let from = lineStart + shift;
    if (/[\udc00-\udfff]/.test(this.text[from] ?? '')) from++;
    const limit = Math.min(this.lines.offset(line + 1), from + (room + 2) * UNITS_PER_COLUMN);
    const text = this.text.slice(from, limit).replace(/[\r\n]+$/, '');
    const to = from + text.length;
    const within = (offset: number): number => Math.min(Math.max(offset, from), to);
    const start = within(Math.max(mark.start, to - text.trimStart().length));
    const end = Math.max(start, within(mark.end));
    const marked = withoutTabs(this.text.slice(start, end));
    // Without colour, brackets show the form even where reverse video is lost.
    const bracket = (sign: string, isHere: boolean): string => (marked && isHere && !hasColour ? sign : '');
    const form = `${bracket('«', start === mark.start)}${marked}${bracket('»', end === mark.end)}`;
    return [[...this.coloured(from, start), piece(form, mark.style)], this.coloured(end, to)];
  }

  private coloured(from: number, to: number): Row {
    return this.highlighter.row(from, to, withoutTabs);
  }
}

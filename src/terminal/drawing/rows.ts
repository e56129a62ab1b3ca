// Rows of styled text, measured in terminal columns. All text passes through `piece`, which makes it safe.
import stringWidth from 'string-width';
import { visible } from '../../runtime/tracing/trace-record.js';

/** Only the 16 colours, which follow the user's theme. */
const COLOURS = {
  plain: '',
  dim: '90',
  strong: '1',
  name: '36',
  result: '32',
  error: '31',
  note: '33',
  comment: '90',
  keyword: '35',
  string: '32',
  number: '33',
  call: '34',
  mark: '30;43',
  target: '30;46',
  value: '30;42',
  thrown: '97;41',
  pastMark: '30;45',
  pastValue: '30;47',
  past: '35',
  light: '3;36',
  selected: '7',
};

export type Style = keyof typeof COLOURS;

const WITHOUT_COLOUR: Partial<Record<Style, string>> = {
  strong: '1',
  mark: '7',
  pastMark: '7',
  light: '3',
  target: '7',
  selected: '7',
};

export interface Piece {
  text: string;
  style: Style;
}

export type Row = Piece[];

export const hasColour = !process.env.NO_COLOR;

export function piece(text: string, style: Style = 'plain'): Piece {
  return { text: visible(text), style };
}

const segmenter = new Intl.Segmenter();
const ASCII = /^[ -~]*$/;

/** The characters as the user sees them: an emoji with its modifiers is one. */
export function characters(text: string): string[] {
  return ASCII.test(text) ? text.split('') : Array.from(segmenter.segment(text), ({ segment }) => segment);
}

export function textWidth(text: string): number {
  return ASCII.test(text) ? text.length : stringWidth(text);
}

export function rowWidth(row: Row): number {
  return row.reduce((sum, { text }) => sum + textWidth(text), 0);
}

/** Enough UTF-16 units to fill a column, even with joined emoji. It bounds the work on a huge text. */
export const UNITS_PER_COLUMN = 8;

/** The part that fits in `width`, and the rest. */
function split(row: Row, width: number): [Row, Row] {
  let room = width;
  for (const [index, { text, style }] of row.entries()) {
    let end = 0;
    for (const character of characters(text.slice(0, (room + 2) * UNITS_PER_COLUMN))) {
      if (textWidth(character) > room) break;
      room -= textWidth(character);
      end += character.length;
    }
    if (end === text.length) continue;
    return [
      [...row.slice(0, index), { text: text.slice(0, end), style }],
      [{ text: text.slice(end), style }, ...row.slice(index + 1)],
    ];
  }
  return [row, []];
}

/** Cuts the row's end, with an ellipsis. */
export function fit(row: Row, width: number): Row {
  if (split(row, width)[1].length === 0) return row;
  if (width < 1) return [];
  const [head] = split(row, width - 1);
  return [...head, piece('…', head.at(-1)!.style)];
}

/** How many UTF-16 units at the end of the text fit in `width`, once `show` has been applied to them. */
export function tailLength(text: string, width: number, show: (text: string) => string = visible): number {
  let length = 0;
  let room = width;
  const tail = text.slice(Math.max(0, text.length - (width + 2) * UNITS_PER_COLUMN));
  for (const character of characters(tail).reverse()) {
    room -= textWidth(show(character));
    if (room < 0) break;
    length += character.length;
  }
  return length;
}

/** Cuts the text's start, with an ellipsis. */
export function fitEnd(text: string, width: number): string {
  if (tailLength(text, width) === text.length) return text;
  return `…${text.slice(text.length - tailLength(text, width - 1))}`;
}

export function wrap(row: Row, width: number, maxRows: number): Row[] {
  const [head, rest] = split(row, width);
  return rest.length === 0 || maxRows <= 1 ? [fit(row, width)] : [head, ...wrap(rest, width, maxRows - 1)];
}

/** For cidre's own sentences, which are ASCII. */
export function wrapWords(text: string, width: number): string[] {
  return text.match(new RegExp(`\\S.{0,${width - 1}}(?= |$)`, 'g')) ?? [];
}

export function paint(row: Row): string {
  return row
    .map(({ text, style }) => {
      const code = hasColour ? COLOURS[style] : WITHOUT_COLOUR[style];
      return code && text ? `\x1b[${code}m${text}\x1b[0m` : text;
    })
    .join('');
}

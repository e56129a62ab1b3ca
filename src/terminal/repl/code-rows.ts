// Code and values as coloured rows.
import { Highlighter } from '../drawing/highlight.js';
import { characters, fitEnd, type Piece, piece, type Row, type Style, textWidth } from '../drawing/rows.js';

const TAB = '  ';
/** A window on a huge text starts at a multiple of this, so that it does not shift with each key. */
const WINDOW_STEP = 1024;

const shown = (text: string, style: Style): Piece => piece(text.replaceAll('\t', TAB), style);

/** The label of the first line, and that of the others, of one width. */
function labels(name: string, width: number): [Piece, Piece] {
  const first = piece(`${fitEnd(name, Math.max(1, Math.floor(width / 2) - 2))}> `, 'name');
  return [first, piece('… '.padStart(textWidth(first.text)), 'dim')];
}

/** A row for each line, however long. */
export function colouredLines(text: string, styleAt: (offset: number) => Style): Row[] {
  let lineStart = 0;
  return text.split('\n').map((line) => {
    const row: Row = [];
    for (let start = 0, end = 1; start < line.length; start = end++) {
      const style = styleAt(lineStart + start);
      while (end < line.length && styleAt(lineStart + end) === style) end++;
      row.push(shown(line.slice(start, end), style));
    }
    lineStart += line.length + 1;
    return row;
  });
}

export function codeStyles(code: string): (offset: number) => Style {
  const highlighter = new Highlighter(code);
  const wordEnd = /^\s*\.[a-z][\w-]*/i.exec(code)?.[0].length ?? 0;
  return (offset) => (offset < wordEnd ? 'keyword' : highlighter.styleAt(offset));
}

/** What stays in the scrollback once code is entered. The terminal wraps it. */
export function enteredRows(name: string, code: string, width: number, styleAt = codeStyles(code)): Row[] {
  const [first, other] = labels(name, width);
  return colouredLines(code, styleAt).map((row, index) => [index === 0 ? first : other, ...row]);
}

/** Only literals are coloured: a key may be spelled like a keyword. */
export function valueRows(text: string): Row[] {
  const highlighter = new Highlighter(text);
  const styleAt = (offset: number): Style => {
    const style = highlighter.styleAt(offset);
    return style === 'string' || style === 'number' ? style : 'plain';
  };
  return colouredLines(text, styleAt).map((row, index) => [piece(index > 0 ? '   ' : '=> ', 'dim'), ...row]);
}

export interface Typed {
  name: string;
  text: string;
  cursor: number;
  styleAt(offset: number): Style;
}

/** The text being typed, wrapped, with its cursor. If it is taller than `height`, the rows near the cursor. */
export function typedRows({ name, text, cursor, styleAt }: Typed, width: number, height: number): Row[] {
  const [first, other] = labels(name, width);
  const reach = width * height;
  let offset = Math.max(0, Math.floor((cursor - reach) / WINDOW_STEP) * WINDOW_STEP);
  const rows: Row[] = [[offset === 0 ? first : other]];
  let used = textWidth(first.text);
  let cursorRow = 0;
  for (const character of [...characters(text.slice(offset, cursor + reach)), '']) {
    const isCursor = cursor === offset || (cursor > offset && cursor < offset + character.length);
    const isEnd = character === '\n' || character === '';
    if (isCursor || !isEnd) {
      const cell = shown(isEnd ? ' ' : character, isCursor ? 'selected' : styleAt(offset));
      if ((used += textWidth(cell.text)) > width) {
        rows.push([]);
        used = textWidth(cell.text);
      }
      const last = rows.at(-1)!.at(-1);
      if (last?.style === cell.style && last !== first && last !== other) last.text += cell.text;
      else rows.at(-1)!.push(cell);
      if (isCursor) cursorRow = rows.length - 1;
    }
    if (character === '\n') {
      rows.push([other]);
      used = textWidth(other.text);
    }
    offset += character.length;
  }
  const top = Math.max(0, Math.min(cursorRow - Math.floor(height / 2), rows.length - height));
  return rows.slice(top, top + height);
}

// Syntax colours. A file is tokenised a block at a time, so the cost does not grow with its size.
import jsTokens, { type Token } from 'js-tokens';
import { piece, type Row, type Style } from './rows.js';

const BLOCK = 1 << 16;
const LOOK_BACK = 1 << 14;

const KEYWORDS = new Set(
  `abstract as async await break case catch class const continue debugger declare default delete do else enum
  export extends finally for from function if implements import in instanceof interface let new of private
  protected public readonly return satisfies static super switch this throw try typeof var void while with
  yield`.split(/\s+/),
);
const CONSTANTS = new Set(['true', 'false', 'null', 'undefined', 'NaN', 'Infinity']);

/** Places that are almost surely outside strings and comments: a line's end, or in minified code a keyword. */
const RESTARTS = [/[;{}](?=\r?\n)/, /[;{}](?=(?:var|let|const|function|return)\b)/];

function styleOf({ type, value }: Token, before: string, after: string | undefined): Style {
  if (type.endsWith('Comment')) return 'comment';
  if (type === 'NumericLiteral') return 'number';
  if (/String|Template|RegularExpression/.test(type)) return 'string';
  if (type !== 'IdentifierName') return 'plain';
  const isMember = before === '.' || before === '?.';
  if (!isMember && KEYWORDS.has(value)) return 'keyword';
  if (!isMember && CONSTANTS.has(value)) return 'number';
  return after === '(' ? 'call' : 'plain';
}

export class Highlighter {
  private readonly blocks = new Map<number, Style[]>();

  constructor(private readonly text: string) {}

  styleAt(offset: number): Style {
    const start = offset - (offset % BLOCK);
    if (!this.blocks.has(start)) this.blocks.set(start, this.tokenise(start));
    return this.blocks.get(start)![offset - start] ?? 'plain';
  }

  /** A part of the text, in its colours. `show` may respell it. */
  row(from: number, to: number, show: (text: string) => string): Row {
    const row: Row = [];
    for (let start = from, end = from; start < to; start = end) {
      const style = this.styleAt(start);
      while (end < to && this.styleAt(end) === style) end++;
      row.push(piece(show(this.text.slice(start, end)), style));
    }
    return row;
  }

  private restartBefore(start: number): number {
    if (start === 0) return 0;
    const before = this.text.slice(start - LOOK_BACK, start);
    const found = RESTARTS.map((pattern) => before.search(pattern)).find((index) => index >= 0);
    return found === undefined ? start : start - LOOK_BACK + found + 1;
  }

  private tokenise(start: number): Style[] {
    const styles = Array<Style>(Math.max(0, Math.min(BLOCK, this.text.length - start))).fill('plain');
    let offset = this.restartBefore(start);
    let before = '';
    for (const token of jsTokens(this.text.slice(offset, start + BLOCK + LOOK_BACK))) {
      const end = offset + token.value.length;
      if (end > start)
        styles.fill(styleOf(token, before, this.text[end]), Math.max(0, offset - start), end - start);
      before = token.value;
      offset = end;
    }
    return styles;
  }
}

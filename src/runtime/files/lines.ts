/** Lines and columns start at 1. Columns count UTF-16 units. */
export interface Position {
  line: number;
  column: number;
}

export interface Range extends Position {
  endLine: number;
  /** Exclusive. */
  endColumn: number;
}

const EDITOR_BREAK = /\r\n?|\n/g;
/** V8 and source maps also break lines at the Unicode separators; editors do not. */
export const SCRIPT_BREAK = /\r\n?|[\n\u2028\u2029]/g;

/** Converts between offsets and positions in one text. */
export class Lines {
  private readonly starts = [0];

  constructor(
    private readonly text: string,
    lineBreak: RegExp = EDITOR_BREAK,
  ) {
    for (const match of text.matchAll(lineBreak)) this.starts.push(match.index + match[0].length);
  }

  get count(): number {
    return this.starts.length;
  }

  position(offset: number): Position {
    let low = 0;
    let high = this.starts.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.starts[middle]! <= offset) low = middle;
      else high = middle - 1;
    }
    return { line: low + 1, column: offset - this.starts[low]! + 1 };
  }

  range(start: number, end: number): Range {
    const { line: endLine, column: endColumn } = this.position(end);
    return { ...this.position(start), endLine, endColumn };
  }

  /** A line past the last gives the end of the text. */
  offset(line: number, column = 1): number {
    const start = this.starts[line - 1];
    return start === undefined ? this.text.length : start + column - 1;
  }

  lineText(line: number): string {
    return this.text.slice(this.offset(line), this.offset(line + 1)).replace(/[\r\n]+$/, '');
  }
}

// Edits source text in place. Printing a tree would lose the layout; this keeps every line where it was.
import { type Positions, Stretch } from '../runtime/contract.js';

/** Added code, which holds no line break unless it ends the file. A bare string maps back to the place it is inserted at. */
export type Insertion = string | { text: string; anchor: number; stretch?: Stretch };

export interface Edit {
  start: number;
  end: number;
  pieces: Insertion[];
}

const LINE_BREAK = /\r\n?|[\n\u2028\u2029]/g;

export class Splice {
  private readonly edits: Edit[] = [];
  /** The latest comes first. */
  private readonly prepended: Edit[] = [];

  constructor(readonly source: string) {}

  /** Insertions at one offset appear in the order they were made. The pieces may be changed until `finish`. */
  insert(offset: number, ...pieces: Insertion[]): Edit {
    return this.replace(offset, offset, ...pieces);
  }

  /** As `insert`, ahead of all that has been inserted there. */
  prepend(offset: number, ...pieces: Insertion[]): Edit {
    const edit = { start: offset, end: offset, pieces };
    this.prepended.push(edit);
    return edit;
  }

  replace(start: number, end: number, ...pieces: Insertion[]): Edit {
    const edit = { start, end, pieces };
    this.edits.push(edit);
    return edit;
  }

  /** The edits of `later` count as if they had been made here, after the others. */
  finish(later?: Splice): { code: string; positions: Positions } {
    let code = '';
    let line: number[] = [];
    let lineStart = 0;
    const positions = [line];
    const write = (text: string, offset: number, stretch: Stretch): void => {
      if (!text) return;
      line.push(code.length - lineStart, offset, stretch);
      code += text;
    };
    const copy = (start: number, end: number, breaksOnly: boolean): void => {
      const text = this.source.slice(start, end);
      let from = 0;
      LINE_BREAK.lastIndex = 0;
      for (let match; (match = LINE_BREAK.exec(text)); from = LINE_BREAK.lastIndex) {
        if (!breaksOnly) write(text.slice(from, match.index), start + from, Stretch.copied);
        code += match[0];
        lineStart = code.length;
        positions.push((line = []));
      }
      if (!breaksOnly) write(text.slice(from), start + from, Stretch.copied);
    };

    let done = 0;
    const edits = this.prepended
      .concat(later?.prepended ?? [])
      .reverse()
      .concat(this.edits, later?.edits ?? []);
    for (const { start, end, pieces } of edits.sort((a, b) => a.start - b.start)) {
      if (start > done) copy(done, start, false);
      for (const piece of pieces) {
        if (typeof piece === 'string') write(piece, start, Stretch.inserted);
        else write(piece.text, piece.anchor, piece.stretch ?? Stretch.inserted);
      }
      if (end > Math.max(start, done)) copy(Math.max(start, done), end, true);
      done = Math.max(done, end);
    }
    copy(done, this.source.length, false);
    return { code, positions };
  }
}

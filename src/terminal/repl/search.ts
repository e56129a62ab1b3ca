// Ctrl-R: finds the entries of the history that hold some text, newest first.
import { piece, type Row } from '../drawing/rows.js';
import { Editor } from '../input/editor.js';
import type { Key } from '../input/keyboard.js';

export class Search {
  private readonly query = new Editor([]);
  private skipped = 0;

  constructor(private readonly history: readonly string[]) {}

  /** A query in lower case matches any case. */
  private matches(): { text: string; start: number; end: number }[] {
    const { text: query } = this.query;
    const flags = query === query.toLowerCase() ? 'iu' : 'u';
    const pattern = new RegExp(query.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&'), flags);
    return this.history.flatMap((text) => {
      const match = pattern.exec(text);
      return match ? [{ text, start: match.index, end: match.index + match[0].length }] : [];
    });
  }

  get found(): { text: string; start: number; end: number } | undefined {
    return this.matches()[this.skipped];
  }

  /** False if the key is not the search's, which then ends. */
  press(key: Key): boolean {
    if (key.name === 'ctrl-r')
      this.skipped = Math.max(0, Math.min(this.skipped + 1, this.matches().length - 1));
    else if (key.name === 'ctrl-s') this.skipped = Math.max(0, this.skipped - 1);
    else if (key.text !== undefined || ['backspace', 'ctrl-w', 'ctrl-u'].includes(key.name)) {
      this.query.press(key);
      this.skipped = 0;
    } else return false;
    return true;
  }

  row(): Row {
    const { length } = this.matches();
    return [
      piece('search: ', 'name'),
      piece(this.query.text),
      piece(' ', 'selected'),
      length > 0 ? piece(` ${this.skipped + 1}/${length}`, 'dim') : piece(' no match', 'error'),
    ];
  }
}

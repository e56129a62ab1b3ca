// Text being typed, of one line or many, with readline's keys. It draws nothing.
import { characters, textWidth } from '../drawing/rows.js';
import type { Key } from './keyboard.js';

/** More UTF-16 units than any one character has. It bounds the work on a huge text. */
const REACH = 64;
const WORD_REACH = 512;
const UNDO_DEPTH = 200;
const WORD_BEFORE = /(?:[\p{L}\p{N}_$]+|[^\p{L}\p{N}_$\s]+)?\s*$/u;
const WORD_AFTER = /^\s*(?:[\p{L}\p{N}_$]+|[^\p{L}\p{N}_$\s]+)?/u;

export class Editor {
  cursor: number;
  private killed = '';
  private readonly undoable: { text: string; cursor: number }[] = [];
  /** Set while the history is browsed. `draft` is what had been typed. */
  private recall: { index: number; draft: string } | undefined;

  /** `history` is newest first. */
  constructor(
    private readonly history: readonly string[],
    public text = '',
  ) {
    this.cursor = text.length;
  }

  get before(): string {
    return this.text.slice(0, this.cursor);
  }

  lineStart(offset = this.cursor): number {
    return offset === 0 ? 0 : this.text.lastIndexOf('\n', offset - 1) + 1;
  }

  private lineEnd(offset = this.cursor): number {
    const end = this.text.indexOf('\n', offset);
    return end < 0 ? this.text.length : end;
  }

  /** Leaves the cursor after the new text. */
  replace(start: number, end: number, text: string): void {
    // The letters of a word are undone together.
    const continuesWord = start === end && /^\w\w$/.test(this.text[start - 1] + text);
    if (!continuesWord) this.undoable.push({ text: this.text, cursor: this.cursor });
    if (this.undoable.length > UNDO_DEPTH) this.undoable.shift();
    this.text = this.text.slice(0, start) + text + this.text.slice(end);
    this.cursor = start + text.length;
    this.recall = undefined;
  }

  insert(text: string): void {
    this.replace(this.cursor, this.cursor, text);
  }

  /** False if the key means nothing here. */
  press({ name, text }: Key): boolean {
    const target = this.target(name);
    if (text !== undefined) this.insert(text);
    else if (target !== undefined) this.cursor = target;
    else if (name === 'up') this.moveLine(-1);
    else if (name === 'down') this.moveLine(1);
    else if (name === 'ctrl-p') this.browse(1);
    else if (name === 'ctrl-n') this.browse(-1);
    else if (name === 'ctrl-y') this.insert(this.killed);
    else if (name === 'ctrl-_') Object.assign(this, this.undoable.pop());
    else return this.erase(name);
    return true;
  }

  /** Where a key that moves the cursor takes it. */
  private target(name: string): number | undefined {
    const { text, cursor } = this;
    const before = (reach: number): string => text.slice(Math.max(0, cursor - reach), cursor);
    switch (name) {
      case 'left':
      case 'ctrl-b':
        return cursor - (characters(before(REACH)).at(-1)?.length ?? 0);
      case 'right':
      case 'ctrl-f':
        return cursor + (characters(text.slice(cursor, cursor + REACH))[0]?.length ?? 0);
      case 'ctrl-left':
      case 'meta-left':
      case 'meta-b':
        return cursor - WORD_BEFORE.exec(before(WORD_REACH))![0].length;
      case 'ctrl-right':
      case 'meta-right':
      case 'meta-f':
        return cursor + WORD_AFTER.exec(text.slice(cursor))![0].length;
      case 'home':
      case 'ctrl-a':
        return this.lineStart();
      case 'end':
      case 'ctrl-e':
        return this.lineEnd();
      case 'ctrl-home':
      case 'pageup':
        return 0;
      case 'ctrl-end':
      case 'pagedown':
        return text.length;
      default:
        return undefined;
    }
  }

  private erase(name: string): boolean {
    const { cursor } = this;
    const motion = new Map([
      ['backspace', 'left'],
      ['delete', 'right'],
      ['ctrl-d', 'right'],
      ['ctrl-w', 'meta-b'],
      ['meta-backspace', 'meta-b'],
      ['meta-d', 'meta-f'],
      ['ctrl-delete', 'meta-f'],
      ['ctrl-u', 'home'],
      ['ctrl-k', cursor === this.lineEnd() ? 'right' : 'end'],
    ]).get(name);
    if (!motion) return false;
    const other = this.target(motion)!;
    const [start, end] = [Math.min(cursor, other), Math.max(cursor, other)];
    if (start === end) return true;
    if (motion !== 'left' && motion !== 'right') this.killed = this.text.slice(start, end);
    this.replace(start, end, '');
    return true;
  }

  /** Past the first or the last line lies the history. */
  private moveLine(by: 1 | -1): void {
    const next = by < 0 ? this.lineStart() - 1 : this.lineEnd() + 1;
    if (next < 0 || next > this.text.length) return this.browse(-by);
    let room = textWidth(this.text.slice(this.lineStart(), this.cursor));
    this.cursor = this.lineStart(next);
    for (const character of characters(this.text.slice(this.cursor, this.lineEnd()))) {
      if ((room -= textWidth(character)) < 0) break;
      this.cursor += character.length;
    }
  }

  /** Goes through the entries that start with what had been typed. */
  private browse(by: number): void {
    const { history } = this;
    const { draft } = (this.recall ??= { index: -1, draft: this.text });
    let index = this.recall.index + by;
    while (history[index] !== undefined && (!history[index]!.startsWith(draft) || history[index] === draft))
      index += by;
    if (index >= history.length || index < -1) return;
    this.recall.index = index;
    this.text = history[index] ?? draft;
    this.cursor = this.text.length;
  }
}

/** Puts `entry` first, and keeps no other copy of it. */
export function remember(history: string[], entry: string, limit: number): void {
  const index = history.indexOf(entry);
  if (index >= 0) history.splice(index, 1);
  history.unshift(entry);
  history.splice(limit);
}

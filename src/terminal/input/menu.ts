// What Tab does at any prompt: it completes as far as it can, then offers the candidates.
import type { Offer, Offers } from '../../debugger/commands/completion.js';
import { oneLine } from '../../runtime/tracing/trace-record.js';
import { fit, piece, type Row, textWidth } from '../drawing/rows.js';
import { type Pane, RowSelection } from '../views/view.js';
import type { Editor } from './editor.js';
import type { Key } from './keyboard.js';

const MENU_ROWS = 8;
const KIND_WIDTH = 'function'.length;

/** Takes the text before the cursor. */
export type Completer = (before: string) => Promise<Offers>;

function commonStart([first = '', ...others]: string[]): string {
  let length = 0;
  while (length < first.length && others.every((name) => name[length] === first[length])) length++;
  return first.slice(0, length).replace(/[\ud800-\udbff]$/, '');
}

export class Menu implements Pane {
  private readonly selection: RowSelection;
  private readonly candidates: Offer[];
  private readonly start: number;
  private readonly typed: string;
  private hasChosen = false;

  /** Completes the editor's text at once. */
  constructor(
    private readonly editor: Editor,
    { start, candidates }: Offers,
  ) {
    const word = editor.before.slice(start);
    const extending = candidates.filter(({ name }) => name.startsWith(word));
    // A fuzzy match replaces the word only if nothing else could be meant.
    const sure = extending.length === 0 && candidates.length === 1 ? candidates : extending;
    this.typed = sure.length > 0 ? commonStart(sure.map(({ name }) => name)) : word;
    if (this.typed !== word) editor.replace(start, editor.cursor, this.typed);
    this.candidates = this.typed === word ? candidates : sure;
    this.start = start;
    this.selection = new RowSelection(this.candidates.length);
  }

  size(): number {
    return Math.min(this.candidates.length, MENU_ROWS);
  }

  /** False if the key is not the menu's, which then closes. */
  press(key: Key): boolean {
    const { selection, candidates } = this;
    const { length } = candidates;
    if (length < 2) return false;
    const isBack = key.name === 'up' || (key.name === 'tab' && key.keypress?.shift);
    if (key.name === 'tab' || key.name === 'down' || key.name === 'up') {
      const from = this.hasChosen ? selection.index : isBack ? 0 : -1;
      selection.select((from + (isBack ? length - 1 : 1)) % length);
    } else if (!key.name.startsWith('page') || !selection.move(key)) return false;
    this.hasChosen = true;
    this.editor.replace(this.start, this.editor.cursor, candidates[selection.index]!.name);
    return true;
  }

  /** Call with the key that closes the menu. True if that is all it does. */
  absorbs({ name }: Key): boolean {
    if (name === 'escape' && this.hasChosen) this.editor.replace(this.start, this.editor.cursor, this.typed);
    return name === 'escape' || (name === 'enter' && this.hasChosen);
  }

  async render(width: number, height: number): ReturnType<Pane['render']> {
    return this.page(width, height);
  }

  page(width: number, height: number): { title: string; rows: Row[] } {
    const { candidates, selection } = this;
    const { start, end, position } = selection.page(Math.min(height, MENU_ROWS));
    const shown = candidates.slice(start, end);
    const widthOf = ({ name, signature = '' }: Offer): number => textWidth(name + signature);
    const widest = Math.max(...shown.map(widthOf));
    const hasKinds = width >= 4 * KIND_WIDTH && shown.some(({ kind }) => kind);
    const rows = shown.map((candidate, index) => {
      const { name, kind = '', signature = '', summary } = candidate;
      const row = [
        piece(hasKinds ? `${kind.padEnd(KIND_WIDTH)} ` : '', 'dim'),
        piece(name, this.hasChosen && start + index === selection.index ? 'selected' : 'name'),
        piece(oneLine(signature, 200)),
        piece(summary ? `${' '.repeat(widest - widthOf(candidate))}  ${summary}` : '', 'dim'),
      ];
      return fit(row, width);
    });
    const count = candidates.length;
    return { title: `${count || 'no'} completion${count === 1 ? '' : 's'}${position}`, rows };
  }
}

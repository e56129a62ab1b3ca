// A line to type, with history and completion. node:readline does the editing; the panel does the drawing.
import { createInterface, type Interface } from 'node:readline';
import { PassThrough } from 'node:stream';
import type { Key } from './keyboard.js';
import { characters, fitEnd, piece, type Row, rowWidth, wrap } from './rows.js';
import type { Pane, View } from './view.js';

const HISTORY_SIZE = 500;
const CANDIDATE_ROWS = 3;

export interface PromptOptions {
  label: string;
  /** Newest first. The prompt adds to it. */
  history: string[];
  /** `start` is where the word that the names replace starts in `text`. */
  complete(text: string): Promise<{ start: number; names: string[] }>;
  /** Gets an empty line if the user gives up. */
  submit(line: string): Promise<void>;
}

function commonStart([first = '', ...others]: string[]): string {
  let length = 0;
  while (length < first.length && others.every((name) => name[length] === first[length])) length++;
  return first.slice(0, length);
}

export class Prompt implements View {
  pane: Pane | undefined;
  private readonly editor: Interface;

  constructor(
    private readonly options: PromptOptions,
    text = '',
  ) {
    const history = [...options.history];
    this.editor = createInterface({
      input: new PassThrough(),
      terminal: true,
      history,
      historySize: HISTORY_SIZE,
    });
    this.editor.on('history', (lines) => options.history.splice(0, Infinity, ...lines));
    this.editor.write(text);
  }

  footer(width: number): Row {
    const { line, cursor } = this.editor;
    const label = piece(this.options.label, 'name');
    const [under = ''] = characters(line.slice(cursor, cursor + 32));
    return [
      label,
      piece(fitEnd(line.slice(0, cursor), Math.max(2, width - rowWidth([label]) - 3))),
      piece(under || ' ', 'selected'),
      piece(line.slice(cursor + under.length)),
    ];
  }

  async press({ name, text, keypress }: Key): Promise<boolean> {
    const { editor, options } = this;
    const { line } = editor;
    this.pane = undefined;
    if (name === 'escape' || name === 'ctrl-c' || (name === 'ctrl-d' && !line)) await options.submit('');
    else if (name === 'tab') await this.complete();
    else if (name === 'paste') editor.write(text!);
    else {
      editor.write(text ?? '', keypress);
      if (name === 'enter') await options.submit(line.trim());
    }
    return true;
  }

  private async complete(): Promise<void> {
    const before = this.editor.line.slice(0, this.editor.cursor);
    const { start, names } = await this.options.complete(before);
    this.editor.write(commonStart(names).slice(before.length - start));
    if (names.length === 1) return;
    const title = `${names.length || 'no'} completions`;
    const all = [piece(names.map((name) => name.trim()).join('  '), 'name')];
    this.pane = {
      size: () => CANDIDATE_ROWS,
      render: async (width, height) => ({ title, rows: names.length > 0 ? wrap(all, width, height) : [] }),
    };
  }
}

// The REPL's prompt: code of many lines, with colours, completion and a search of the history.
import type { Offers } from '../../debugger/commands/completion.js';
import { fit, piece, type Row, type Style } from '../drawing/rows.js';
import { Editor } from '../input/editor.js';
import type { Key } from '../input/keyboard.js';
import { Menu } from '../input/menu.js';
import { codeStyles, typedRows } from './code-rows.js';
import { Search } from './search.js';

const INDENT = '  ';

export interface CodePromptOptions {
  /** Newest first. */
  history: readonly string[];
  /** Undefined if the user did not wait. */
  complete(before: string): Promise<Offers | undefined>;
  isIncomplete(text: string): Promise<boolean>;
  /** Whether more keys have come already, as in a paste that the terminal does not announce. */
  isPasting(): boolean;
}

export class CodePrompt {
  private editor: Editor;
  private menu: Menu | undefined;
  private search: Search | undefined;

  constructor(private readonly options: CodePromptOptions) {
    this.editor = new Editor(options.history);
  }

  get isEmpty(): boolean {
    return !this.editor.text && !this.search;
  }

  /** Empties the prompt, and gives what it held. */
  take(): string {
    const { text } = this.editor;
    this.editor = new Editor(this.options.history);
    this.menu = this.search = undefined;
    return text;
  }

  rows(name: string, width: number, height: number): Row[] {
    const { search, menu } = this;
    const below: Row[] = search ? [search.row()] : [];
    if (menu && height > 2) {
      const { title, rows } = menu.page(width, height - 2);
      below.push(...rows, ...(rows.length === 1 ? [] : [fit([piece(title, 'dim')], width)]));
    }
    const found = search?.found;
    const text = found?.text ?? this.editor.text;
    const colour = codeStyles(text);
    const styleAt = (offset: number): Style =>
      found && offset >= found.start && offset < found.end ? 'mark' : colour(offset);
    const cursor = found?.start ?? this.editor.cursor;
    return [
      ...typedRows({ name, text, cursor, styleAt }, width, Math.max(1, height - below.length)),
      ...below,
    ];
  }

  /** True if the key enters the text. */
  async press(key: Key): Promise<boolean> {
    const { editor, options, menu } = this;
    const { name } = key;
    if (this.pressInSearch(key) || menu?.press(key)) return false;
    this.menu = undefined;
    if (menu?.absorbs(key)) return false;
    const line = editor.before.slice(editor.lineStart());
    if (name === 'enter' && !(await options.isIncomplete(editor.text))) return true;
    if (name === 'enter' || name === 'meta-enter' || name === 'ctrl-o') this.breakLine(line);
    else if (name === 'ctrl-r') this.search = new Search(options.history);
    else if (name === 'tab' && editor.text && !line.trim()) editor.insert(INDENT);
    else if (name === 'tab') {
      const candidates = await options.complete(editor.before);
      this.menu = candidates && new Menu(editor, candidates);
    } else if (/^[)\]}]$/.test(name) && /^ {2,}$/.test(line) && this.mayIndent())
      editor.replace(editor.cursor - INDENT.length, editor.cursor, name);
    else editor.press(key);
    return false;
  }

  private pressInSearch(key: Key): boolean {
    const { search, editor } = this;
    if (!search) return false;
    if (search.press(key)) return true;
    this.search = undefined;
    if (key.name === 'ctrl-g') return true;
    const { found } = search;
    if (found) editor.replace(0, editor.text.length, found.text);
    return !found || key.name === 'escape' || key.name === 'tab';
  }

  /** In a template, spaces are part of the value. */
  private mayIndent(): boolean {
    const { before } = this.editor;
    return !this.options.isPasting() && codeStyles(`${before}\n `)(before.length + 1) !== 'string';
  }

  private breakLine(line: string): void {
    const indent = /^\s*/.exec(line)![0] + (/[([{]$/.test(line.trimEnd()) ? INDENT : '');
    this.editor.insert(this.mayIndent() ? `\n${indent}` : '\n');
  }
}

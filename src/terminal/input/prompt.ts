// A line to type at a stop, with history and completion. The panel does the drawing.
import { COMMANDS } from '../../debugger/commands/commands.js';
import { completeCommand, type OfferSources } from '../../debugger/commands/completion.js';
import { characters, fitEnd, piece, type Row, rowWidth } from '../drawing/rows.js';
import type { View } from '../views/view.js';
import { Editor, remember } from './editor.js';
import type { Key } from './keyboard.js';
import { type Completer, Menu } from './menu.js';

const HISTORY_SIZE = 500;

export interface PromptOptions {
  label: string;
  /** Newest first. The prompt adds to it. */
  history: string[];
  complete: Completer;
  /** Gets an empty line if the user gives up. */
  submit(line: string): Promise<void>;
}

export class Prompt implements View {
  pane: Menu | undefined;
  private readonly editor: Editor;

  constructor(
    private readonly options: PromptOptions,
    text = '',
  ) {
    this.editor = new Editor(options.history, text);
  }

  get text(): string {
    return this.editor.text;
  }

  footer(width: number): Row {
    const { text, cursor, before } = this.editor;
    const label = piece(this.options.label, 'name');
    const [under = ''] = characters(text.slice(cursor, cursor + 32));
    return [
      label,
      piece(fitEnd(before, Math.max(2, width - rowWidth([label]) - 3))),
      piece(under || ' ', 'selected'),
      piece(text.slice(cursor + under.length)),
    ];
  }

  async press(key: Key): Promise<boolean> {
    const { editor, options, pane } = this;
    const { name } = key;
    if (pane?.press(key)) return true;
    this.pane = undefined;
    if (name === 'escape' || name === 'ctrl-c' || (name === 'ctrl-d' && !editor.text))
      await options.submit('');
    else if (pane?.absorbs(key)) return true;
    else if (name === 'tab') this.pane = new Menu(editor, await options.complete(editor.before));
    else if (name === 'paste') editor.insert(key.text!.replace(/[\n\t]+/g, ' '));
    else if (name === 'enter') {
      const line = editor.text.trim();
      if (line) remember(options.history, line, HISTORY_SIZE);
      await options.submit(line);
    } else editor.press(key);
    return true;
  }
}

export interface CommandPromptOptions extends Pick<PromptOptions, 'submit'> {
  sources: OfferSources;
  /** The command's word and a space, or nothing to ask for any command. */
  prefix: string;
  histories: Record<'expression' | 'command', string[]>;
}

/** Asks for the rest of a debugger command. `submit` gets the line with its prefix. */
export function commandPrompt(
  { prefix, histories, sources, submit }: CommandPromptOptions,
  text?: string,
): Prompt {
  const options: PromptOptions = {
    label: prefix ? `${prefix.trim()}> ` : ':',
    history: histories[prefix ? 'expression' : 'command'],
    async complete(before) {
      const { start, candidates } = await completeCommand(COMMANDS, prefix + before, sources);
      return { start: start - prefix.length, candidates };
    },
    submit: (line) => submit(line && prefix + line),
  };
  return new Prompt(options, text);
}

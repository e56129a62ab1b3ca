// The debugger's keys at a stop that is known only as lines, as it is over nREPL.
import { COMMANDS } from '../../debugger/commands/commands.js';
import { Preferences } from '../controls.js';
import { piece, type Row } from '../drawing/rows.js';
import { asksFirst, commandHints } from '../hints.js';
import type { Key } from '../input/keyboard.js';
import { commandPrompt, type Prompt } from '../input/prompt.js';
import type { Backend, StopInLines } from './backend.js';
import { offerSources } from './entries.js';

/** Colours the value in `PLACE: EXPR => VALUE`. */
export function haltRows({ lines, situation: { isPast } }: StopInLines): Row[] {
  return lines
    .flatMap((line) => line.split('\n'))
    .map((line) => {
      const [, place = '', form = line, value = ''] = /^(.*?:\d+:\d+ .*?: )(.*?)( => .*)?$/.exec(line) ?? [];
      if (isPast) return [piece(place, 'dim'), piece(form, place ? 'strong' : 'past'), piece(value, 'past')];
      return [piece(place, 'dim'), piece(form, 'strong'), piece(value, 'result')];
    });
}

export class HaltPrompt {
  private readonly preferences = new Preferences();
  private prompt: Prompt | undefined;

  /** `run` takes a whole command line. */
  constructor(
    private readonly backend: Backend,
    private readonly run: (line: string) => Promise<void>,
  ) {}

  close(): void {
    this.prompt = undefined;
  }

  rows({ situation }: StopInLines, width: number, height: number): Row[] {
    if (!this.prompt) return [commandHints(situation, width)];
    return [this.prompt.footer(width), ...(this.prompt.pane?.page(width, height - 1).rows ?? [])];
  }

  /** Throws if the key is no command. */
  async press({ situation }: StopInLines, key: Key): Promise<void> {
    const command = COMMANDS.find((each) => each.key === key.name);
    if (this.prompt) await this.prompt.press(key);
    else if (key.name === ':') this.ask('');
    else if (command && asksFirst(command, situation)) this.ask(`${command.word} `);
    else if (command) await this.run(command.word);
    else if (key.name === 'ctrl-c') throw new Error('the program is paused already; q ends the evaluation');
    else if (key.text) throw new Error(`${key.name} is not a command; ? lists them`);
  }

  private ask(prefix: string): void {
    this.prompt = commandPrompt({
      prefix,
      histories: this.preferences.histories,
      sources: offerSources(this.backend),
      submit: async (line) => {
        this.close();
        if (line) await this.run(line);
      },
    });
  }
}

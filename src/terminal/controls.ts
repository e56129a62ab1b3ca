// What the keys do at a stop. Commands run through `runCommand`; this decides how to ask and how to show.
import {
  type Command,
  COMMANDS,
  type Outcome,
  parseCommand,
  runCommand,
} from '../debugger/commands/commands.js';
import { complete } from '../debugger/evaluation/completion.js';
import { annotatedLines, resultEvent } from '../debugger/dialogue.js';
import { resultLines } from '../debugger/event-text.js';
import type { Session } from '../debugger/session.js';
import type { Stop } from '../debugger/stop.js';
import { oneLine } from '../runtime/trace-record.js';
import type { Child } from '../runtime/values/values.js';
import { asksFirst, situationOf } from './hints.js';
import { Inspector } from './inspector.js';
import type { Key } from './keyboard.js';
import { helpView, historyView, lightsView, LocalsView, StackView } from './lists.js';
import type { Completer } from './menu.js';
import type { Scene } from './panel.js';
import { PlaceCursor } from './place-cursor.js';
import { commandPrompt, type CommandPromptOptions } from './prompt.js';
import { piece, type Row } from './rows.js';
import type { View } from './view.js';

/** What lasts from one stop to the next. */
export class Preferences {
  showsLocals = false;
  readonly histories = { expression: [] as string[], command: [] as string[] };
}

/** `q` is among them so that leaving a view the way one leaves a pager does not end the program. */
const CLOSING_KEYS = new Set(['escape', 'ctrl-c', 'enter', 'left', 'backspace', 'q']);

export class Controls implements Scene {
  view: View | undefined;
  locals: LocalsView | undefined;
  messages: Row[] = [];
  /** Pressed again, the key that opened a view closes it. */
  private openedBy: string | undefined;

  constructor(
    private readonly session: Session,
    readonly stop: Stop,
    private readonly preferences: Preferences,
    private readonly width: () => number,
    private readonly completer: Completer = (line) => complete(stop, line),
  ) {}

  start(): Promise<void> {
    return this.reporting(() => this.refreshLocals());
  }

  press(key: Key): Promise<void> {
    this.messages = [];
    return this.reporting(() => this.dispatch(key));
  }

  private async reporting(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      this.messages = (error as Error).message.split('\n').map((line) => [piece(line, 'error')]);
    }
  }

  private async dispatch(key: Key): Promise<void> {
    const { view } = this;
    if (await (view ?? this.locals)?.press(key)) return;
    const command = COMMANDS.find((each) => each.key === key.name);
    if (view) {
      const closes = CLOSING_KEYS.has(key.name) || key.name === this.openedBy;
      if (closes || command || key.name === ':') this.view = undefined;
      if (closes || this.view) return;
    }
    this.openedBy = key.name;
    if (command) await this.begin(command);
    else if (key.name === ':') this.ask('');
    else if (key.name === 'escape') this.hideLocals();
    else if (key.name === 'ctrl-c')
      throw new Error(`the program is paused already; q ends ${this.session.abandon ? 'this run' : 'it'}`);
    else if (key.text) throw new Error(`${key.name} is not a command; ? lists them`);
  }

  private async begin({ word, argument }: Command): Promise<void> {
    if (word === 'locals' && this.locals) this.hideLocals();
    else if (word.endsWith('here')) await this.choosePlace(word);
    else if (asksFirst(argument, situationOf(this.session, this.stop))) this.ask(`${word} `);
    else await this.run(word);
  }

  private async choosePlace(word: string): Promise<void> {
    const { probed, source, range } = await this.stop.frame();
    this.view = new PlaceCursor(word, probed?.table ?? this.session.analysis.sitesOf(source.path), range, {
      choose: (place) => this.run(`${word} ${place}`),
      type: (text) => this.ask('', `${word} ${text}`),
    });
  }

  /** Asks for the rest of a command line that starts with `prefix`. */
  private ask(prefix: string, text?: string): void {
    const options: CommandPromptOptions = {
      prefix,
      histories: this.preferences.histories,
      complete: this.completer,
      submit: async (line) => {
        this.view = undefined;
        if (line) await this.run(line);
      },
    };
    this.view = commandPrompt(options, text);
  }

  private async run(line: string): Promise<void> {
    this.view = undefined;
    let outcome: Outcome | undefined;
    try {
      outcome = await runCommand(line, this.session, this.stop);
    } finally {
      // Even code that threw may have assigned first.
      if (this.stop.isCurrent) await this.refreshLocals();
    }
    await this.show(outcome, line);
  }

  private async show(outcome: Outcome, line: string): Promise<void> {
    const { session, stop } = this;
    switch (outcome.kind) {
      case 'running':
      case 'frame':
        return;
      case 'value':
        this.messages = [
          [
            piece(`${oneLine(parseCommand(line).argument, 40)} `),
            piece(`=> ${outcome.value.text}`, 'result'),
          ],
        ];
        return;
      case 'inspect':
        return this.inspect(outcome);
      case 'locals':
        this.preferences.showsLocals = true;
        return this.showLocals(outcome.variables);
      case 'stack':
        this.view = new StackView(
          outcome.frames,
          outcome.selected,
          (file) => session.display(file),
          async (index) => {
            await runCommand(`frame ${index}`, session, stop);
            await this.refreshLocals();
          },
        );
        return;
      case 'help':
        this.view = helpView(this.width());
        return;
      case 'history': {
        if (outcome.values.length === 0) break;
        const { table, site } = (await stop.frame()).probed!;
        this.view = historyView(oneLine(table.text(site), 24), outcome.values, outcome.more);
        return;
      }
      case 'lights': {
        const lines = outcome.files.flatMap((file) => annotatedLines(session, file));
        if (lines.length === 0) break;
        this.view = lightsView(lines, this.width());
        return;
      }
    }
    this.messages = resultLines((await resultEvent(session, stop, outcome))!).map((text) => [piece(text)]);
  }

  private async inspect({ name, value }: Child): Promise<void> {
    this.view = await new Inspector(this.stop).open(oneLine(name), value);
  }

  private async refreshLocals(): Promise<void> {
    if (this.preferences.showsLocals) this.showLocals(await this.stop.locals());
  }

  private showLocals(variables: Child[]): void {
    const index = this.locals?.selection.index ?? 0;
    this.locals = new LocalsView(variables, (variable) => {
      this.openedBy = undefined;
      return this.inspect(variable);
    });
    this.locals.selection.select(index);
  }

  private hideLocals(): void {
    this.preferences.showsLocals = false;
    this.locals = undefined;
  }
}

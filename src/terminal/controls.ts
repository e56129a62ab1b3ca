// What the keys do at a stop. Commands run through `runCommand`; this decides how to ask and how to show.
import { COMMANDS, runCommand } from '../debugger/commands/commands.js';
import type { CommandReply } from '../debugger/commands/reply.js';
import { type CommandSpec, parseLine } from '../debugger/commands/table.js';
import { complete } from '../debugger/evaluation/completion.js';
import type { Session } from '../debugger/session.js';
import type { Stop } from '../debugger/stop.js';
import { oneLine } from '../runtime/tracing/trace-record.js';
import type { Child } from '../runtime/values/values.js';
import { piece, type Row } from './drawing/rows.js';
import { asksFirst, situationOf } from './hints.js';
import type { Key } from './input/keyboard.js';
import type { Completer } from './input/menu.js';
import { commandPrompt, type CommandPromptOptions } from './input/prompt.js';
import type { Scene } from './panel.js';
import { InspectorView } from './views/inspector.js';
import { helpView, historyView, lightsView, LocalsView } from './views/lists.js';
import { PlaceCursor } from './views/place-cursor.js';
import { callsView, throwsView } from './views/recorded.js';
import { SourceView } from './views/source.js';
import { StackView } from './views/stack.js';
import type { View } from './views/view.js';

/** What lasts from one stop to the next. */
export class Preferences {
  showsLocals = false;
  readonly histories = { expression: [] as string[], command: [] as string[] };
}

export interface Surface {
  width(): number;
  /** For work that runs the program's code. */
  runCode<Result>(work: () => Promise<Result>): Promise<Result>;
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
    private readonly surface: Surface,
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

  private async begin(command: CommandSpec): Promise<void> {
    const { word, argument } = command;
    if (word === 'locals' && this.locals) this.hideLocals();
    else if (argument?.kind === 'line' && !this.stop.details.isIdle) await this.choosePlace(word);
    else if (asksFirst(command, situationOf(this.session, this.stop))) this.ask(`${word} `);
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
    const { finder, cwd } = this.session;
    const options: CommandPromptOptions = {
      prefix,
      histories: this.preferences.histories,
      sources: { code: this.completer, finder, cwd, currentFile: this.stop.top.source.path },
      submit: async (line) => {
        this.view = undefined;
        if (line) await this.run(line);
      },
    };
    this.view = commandPrompt(options, text);
  }

  private async run(line: string): Promise<void> {
    this.view = undefined;
    const runsCode = parseLine(COMMANDS, line).command?.argument?.kind === 'code';
    const reply = await (runsCode ? this.surface.runCode(() => this.perform(line)) : this.perform(line));
    if (reply) await this.show(reply);
  }

  private async perform(line: string): Promise<CommandReply | undefined> {
    const { session, stop } = this;
    const { selected } = stop;
    const { command } = parseLine(COMMANDS, line);
    try {
      return await runCommand(line, { session, stop });
    } finally {
      // Even code that threw may have assigned first.
      const mayDiffer = stop.selected !== selected || (command?.needs && command.argument?.kind === 'code');
      if (stop.isCurrent && mayDiffer)
        await Promise.all([this.refreshLocals(), session.displays.showAt(stop)]);
    }
  }

  private async show({ view, lines }: CommandReply): Promise<void> {
    const { session, stop, surface } = this;
    switch (view?.kind) {
      case undefined:
        this.messages = lines.map((text) => [piece(text)]);
        return;
      case 'moved':
        return;
      case 'value':
        this.messages = [[piece(`${oneLine(view.name, 40)} `), piece(`=> ${view.value.text}`, 'result')]];
        return;
      case 'inspect':
        return this.inspect(view);
      case 'locals':
        this.preferences.showsLocals = true;
        return this.showLocals(view.variables);
      case 'stack':
        this.view = new StackView(
          view,
          (file) => session.display(file),
          (index) => this.perform(`frame ${index}`),
        );
        return;
      case 'source':
        this.view = await SourceView.open(view, session, stop, {
          say: (said) => (this.messages = said.map((text) => [piece(text)])),
          run: (line) => this.perform(line),
        });
        return;
      case 'help':
        this.view = helpView(surface.width());
        return;
      case 'history':
        this.view = historyView(oneLine(view.expression, 24), view.values, view.more);
        return;
      case 'throws':
        this.view = throwsView(view.throws, (line) => this.perform(line));
        return;
      case 'calls':
        this.view = callsView(view.calls, (line) => this.perform(line));
        return;
      case 'lights':
        this.view = lightsView(view.lines, surface.width());
    }
  }

  private async inspect({ name, value }: Child): Promise<void> {
    this.view = await new InspectorView(this.stop, this.surface.runCode).open(oneLine(name), value);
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

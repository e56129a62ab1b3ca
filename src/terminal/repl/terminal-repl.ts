// The REPL in a terminal. One loop draws what is due and takes the next key: for a stop, for an
// evaluation's stdin, or for the prompt. The terminal stays in raw mode throughout, since the program has
// no share in it.
import { setTimeout as delay } from 'node:timers/promises';
import { Conversation } from '../conversation.js';
import { piece, type Row, type Style } from '../drawing/rows.js';
import { Screen } from '../drawing/screen.js';
import { type Key, Keyboard } from '../input/keyboard.js';
import { Prompt } from '../input/prompt.js';
import { shareSuspension, WAKING_MS } from '../input/signals.js';
import type { Terminal } from '../input/tty.js';
import type { Backend, StopInLines } from './backend.js';
import { CodePrompt } from './code-prompt.js';
import { enteredRows, valueRows } from './code-rows.js';
import { completeEntry, needsMoreLines, runEntry } from './entries.js';
import { HaltPrompt, haltRows } from './halt-prompt.js';
import { History, historyFile } from './history.js';
import { LitRegion } from './lit-region.js';

/** A stop waits for a gap this long in the typing, or the rest of a word would run as commands. */
const TYPING_MS = 600;
/** After a step, keys wait this long for the next stop before they go to the prompt. */
const STEP_MS = 300;
const INTERRUPT_PATIENCE_MS = 1500;
const HANG_UP_CODE = 129;
/** What `=> ` takes. */
const VALUE_MARGIN = 3;

const rowsOf = (lines: string[], style?: Style): Row[] =>
  lines.flatMap((line) => line.split('\n')).map((line) => [piece(line, style)]);

const errorRows = (lines: string[]): Row[] =>
  lines.flatMap((line) => rowsOf([line], /^\s+(at |\.\.\.|…)/.test(line) ? 'dim' : 'error'));

export class TerminalRepl {
  private readonly keyboard: Keyboard;
  private readonly screen: Screen;
  private readonly suspend: () => void;
  private readonly conversation: Conversation | undefined;
  private readonly haltPrompt: HaltPrompt;
  private readonly lights = new LitRegion(() => this.keyboard.wake());
  private history!: History;
  private prompt!: CodePrompt;
  private stdinPrompt: Prompt | undefined;
  private announced: StopInLines | undefined;
  private unwritten: { stream: 'stdout' | 'stderr'; text: string } | undefined;
  private isBusy = false;
  /** Set from Ctrl-C until the evaluation ends. */
  private interrupting: NodeJS.Timeout | undefined;
  private typedAt = -Infinity;
  private steppedAt = -Infinity;
  private hasLeft = false;
  private leave!: (code: number) => void;
  private fail!: (error: unknown) => void;
  private readonly complain = (error: Error): undefined => void this.print(errorRows([error.message]));

  constructor(
    private readonly backend: Backend,
    terminal: Terminal,
  ) {
    const { session } = backend;
    this.keyboard = new Keyboard(terminal.input, {
      closed: () => this.leave(HANG_UP_CODE),
      // A command at a stop cannot be interrupted, only ended with the program.
      insisted: () => void (backend.halt && (session ? session.kill() : this.leave(0))),
    });
    this.screen = new Screen(terminal.output, this.keyboard, true);
    this.suspend = shareSuspension(session);
    this.conversation =
      session &&
      new Conversation(session, this.keyboard, this.screen, this.suspend, (line) => backend.complete(line));
    this.haltPrompt = new HaltPrompt(backend, (line) => this.debug(line));
  }

  /** Resolves with the exit status, and with the terminal as it was. */
  async run(cancelled: Promise<number>): Promise<number> {
    const { backend, screen } = this;
    const left = new Promise<number>((resolve, reject) => {
      this.fail = reject;
      this.leave = (code) => {
        this.hasLeft = true;
        resolve(code);
      };
    });
    const ended = backend.ended.then((code) => {
      this.print(rowsOf([`cidre: the program ended with status ${code}`], 'note'));
      return code;
    });
    this.listen();
    try {
      return await Promise.race([left, cancelled, ended, this.converse()]);
    } finally {
      this.hasLeft = true;
      this.flushOutput();
      screen.erase();
      const lit = this.litRows();
      if (lit.length > 0) screen.print(lit);
      screen.close();
    }
  }

  private listen(): void {
    const { backend, screen, keyboard } = this;
    backend.on('output', (stream, text) => this.output(stream, text));
    backend.on('notes', (rows) => this.print(rows));
    backend.on('uncaught', ([first, ...rest]) => this.print(errorRows([`Uncaught ${first}`, ...rest])));
    backend.on('lights', (change) => this.lights.update(change, this.isBusy));
    backend.on('changed', () => keyboard.wake());
    process.on('exit', () => screen.close());
    process.on('SIGINT', () => this.isBusy && this.interrupt());
    process.on('SIGWINCH', () => {
      screen.measure();
      this.conversation?.redraw();
      keyboard.wake();
    });
  }

  private async converse(): Promise<number> {
    const { backend, screen, keyboard } = this;
    await screen.open(true);
    this.history = new History(historyFile(), (message) => this.print(rowsOf([`cidre: ${message}`], 'note')));
    this.prompt = new CodePrompt({
      history: this.history.entries,
      complete: (before) => this.unlessInterrupted(completeEntry(before, backend)),
      isIncomplete: needsMoreLines,
      isPasting: () => keyboard.hasKeys,
    });
    this.print(rowsOf(['.help lists the commands and keys; Ctrl-D leaves'], 'dim'));
    this.busy(backend.start().catch(this.fail));
    while (!this.hasLeft) await this.turn();
    return 0;
  }

  private async turn(): Promise<void> {
    const { backend } = this;
    const { halt } = backend;
    const now = performance.now();
    if (halt && now >= this.typedAt + TYPING_MS) {
      await this.atHalt(halt);
      this.steppedAt = performance.now();
    } else if (this.isBusy && backend.wantsInput) await this.atStdin();
    else if (this.isBusy) await this.whileBusy();
    else if (now < this.steppedAt + STEP_MS)
      await this.nextKey(this.litRows(), () => false, this.steppedAt + STEP_MS - now);
    else await this.atPrompt(halt && this.typedAt + TYPING_MS - now);
  }

  /** Draws `rows` and waits. Undefined if something else happened first, or if the key is the window's. */
  private async nextKey(rows: Row[], accepts?: (key: Key) => boolean, ms?: number): Promise<Key | undefined> {
    const { screen, keyboard } = this;
    if (rows.length > 0) screen.draw(rows);
    else screen.erase();
    const timer = ms === undefined ? undefined : setTimeout(() => keyboard.wake(), ms);
    const key = await keyboard.next(accepts);
    clearTimeout(timer);
    if (key?.name === 'ctrl-l') screen.clear();
    else if (key?.name === 'ctrl-z') {
      screen.close();
      this.suspend();
      await delay(WAKING_MS);
      await screen.open(true);
    } else return key;
    return undefined;
  }

  private async atPrompt(ms: number | undefined): Promise<void> {
    const { backend, screen, prompt, keyboard } = this;
    // Of keys typed ahead, only the last needs a picture.
    const rows = keyboard.hasKeys
      ? []
      : this.belowLights((height) => prompt.rows(backend.module, screen.width, height));
    const key = await this.nextKey(rows, undefined, ms);
    if (!key) return;
    this.typedAt = performance.now();
    if (key.name === 'ctrl-d' && prompt.isEmpty) this.leave(0);
    else if (key.name === 'ctrl-c') {
      const hint = prompt.isEmpty ? rowsOf(['(Ctrl-D or .exit leaves)'], 'dim') : [];
      const rest = enteredRows(backend.module, prompt.take(), screen.width);
      rest.at(-1)!.push(piece('^C', 'dim'));
      this.replacePrompt([...rest, ...hint]);
    } else if (await prompt.press(key).catch(this.complain)) {
      this.typedAt = -Infinity;
      // The code was not meant for the paused scope, so it stays at the prompt.
      if (backend.halt) return;
      const text = prompt.take().trimEnd();
      const settled = this.lights.takeSettled(screen.width, screen.height);
      this.replacePrompt([...settled, ...enteredRows(backend.module, text, screen.width)]);
      if (!text) return;
      this.history.add(text);
      this.busy(this.enter(text));
    }
  }

  private async enter(text: string): Promise<void> {
    const { backend, screen } = this;
    const write = (line: string): void => this.print(rowsOf([line]));
    const answer = await runEntry(text, backend, write, Math.max(1, screen.width - VALUE_MARGIN));
    if (answer === 'exit') this.leave(0);
    else if (answer?.kind === 'value') this.print(valueRows(answer.text));
    else if (answer?.kind === 'error') this.print(errorRows(answer.lines));
    else if (answer) this.print(rowsOf(['interrupted'], 'note'));
  }

  private busy(work: Promise<void>): void {
    this.isBusy = true;
    void work.catch(this.complain).then(() => {
      clearTimeout(this.interrupting);
      this.isBusy = false;
      this.interrupting = this.stdinPrompt = undefined;
      this.steppedAt = -Infinity;
      this.keyboard.wake();
    });
  }

  /** Other keys wait for the prompt, or for a stop. */
  private async whileBusy(): Promise<void> {
    const names = ['ctrl-c', 'ctrl-z', ...(this.interrupting ? ['ctrl-d'] : [])];
    const key = await this.nextKey(this.litRows(), ({ name }) => names.includes(name));
    if (key?.name === 'ctrl-d') this.leave(0);
    else if (key) this.interrupt();
  }

  private interrupt(): void {
    const hint = rowsOf(['cidre: the program has not answered yet; Ctrl-D leaves'], 'note');
    this.interrupting ??= setTimeout(() => this.backend.halt || this.print(hint), INTERRUPT_PATIENCE_MS);
    this.keyboard.flush();
    this.backend.interrupt().catch(this.complain);
  }

  /** A busy program cannot complete, and must not hold the prompt for ever. */
  private async unlessInterrupted<Result>(work: Promise<Result>): Promise<Result | undefined> {
    return (await this.keyboard.untilInterrupt(work)) ? undefined : work;
  }

  private async atStdin(): Promise<void> {
    const label = 'stdin> ';
    const prompt = (this.stdinPrompt ??= new Prompt({
      label,
      history: [],
      complete: async (before) => ({ start: before.length, candidates: [] }),
      submit: async () => {},
    }));
    const key = await this.nextKey([...this.litRows(), prompt.footer(this.screen.width)]);
    if (key?.name === 'ctrl-c') this.interrupt();
    else if (key?.name === 'ctrl-d' && !prompt.text) this.backend.input('');
    else if (key?.name === 'enter') {
      this.stdinPrompt = undefined;
      this.replacePrompt([[piece(label, 'name'), piece(prompt.text)]]);
      this.backend.input(`${prompt.text}\n`);
    } else if (key) await prompt.press(key);
  }

  private async atHalt(halt: StopInLines): Promise<void> {
    const { screen, haltPrompt, conversation } = this;
    if (halt.stop && conversation) {
      try {
        await conversation.hold(halt.stop);
      } catch (error) {
        if (conversation.isLive(halt.stop)) this.fail(error);
      }
      return screen.erase();
    }
    if (halt !== this.announced) {
      haltPrompt.close();
      this.print(haltRows((this.announced = halt)));
    }
    const key = await this.nextKey(this.belowLights((height) => haltPrompt.rows(halt, screen.width, height)));
    if (key) await haltPrompt.press(halt, key).catch(this.complain);
  }

  private async debug(line: string): Promise<void> {
    this.replacePrompt(line.includes(' ') ? [[piece(':', 'name'), piece(line)]] : []);
    const { halt } = this.backend;
    const reply = halt?.run(line);
    // A command that awaits ends only once the program has answered, or `pause` has interrupted it.
    if (reply && /\bawait\b/.test(line) && !(await this.unlessInterrupted(reply)))
      await this.backend.command('pause', () => {});
    this.print(rowsOf((await reply) ?? []));
  }

  private litRows(): Row[] {
    return this.lights.rows(this.screen.width, this.screen.height);
  }

  /** `rest` gets the height that the lights leave. */
  private belowLights(rest: (height: number) => Row[]): Row[] {
    const lit = this.litRows();
    return [...lit, ...rest(this.screen.height - lit.length)];
  }

  private replacePrompt(rows: Row[]): void {
    this.screen.erase();
    this.print(rows);
  }

  /** Writes that come together cost one redrawing of the prompt. */
  private output(stream: 'stdout' | 'stderr', text: string): void {
    if (this.unwritten?.stream !== stream) {
      this.flushOutput();
      setImmediate(() => this.flushOutput());
    }
    (this.unwritten ??= { stream, text: '' }).text += text;
  }

  private flushOutput(): void {
    if (this.unwritten) this.screen.output(this.unwritten.stream, this.unwritten.text);
    this.unwritten = undefined;
  }

  private print(rows: Row[]): void {
    this.flushOutput();
    if (!this.hasLeft && rows.length > 0) this.screen.print(rows);
  }
}

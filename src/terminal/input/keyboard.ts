// Keys from the terminal, which is read only between `acquire` and `release`: otherwise it is the program's.
import { emitKeypressEvents, type Interface, type Key as Keypress } from 'node:readline';
import { PassThrough } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { ReadStream } from 'node:tty';

export interface Key {
  /** The character itself, or such as `up`, `enter`, `ctrl-c` and `paste`. */
  name: string;
  /** What it types, if anything. */
  text?: string;
  keypress?: Keypress;
}

const ESCAPE_PATIENCE_MS = 40;
const REPORT_PATIENCE_MS = 1000;
// oxlint-disable-next-line no-control-regex -- the terminal's answer starts with an escape
const CURSOR_REPORT = /\x1b\[\d+;(\d+)R/;
// oxlint-disable-next-line no-control-regex -- as above
const IDENTITY_REPORT = /\x1b\[>([\d;]*)c/;

function toKey(keypress: Keypress): Key {
  const { sequence = '', name = '', ctrl, meta } = keypress;
  if (/^\P{Cc}+$/u.test(sequence)) return { name: sequence, text: sequence, keypress };
  if (name === 'return' && meta) return { name: 'meta-enter', keypress };
  if (sequence === '\x1f') return { name: 'ctrl-_', keypress };
  if (name === 'return' || name === 'escape') return { name: name === 'return' ? 'enter' : name, keypress };
  return { name: `${ctrl ? 'ctrl-' : ''}${meta ? 'meta-' : ''}${name}`, keypress };
}

export interface KeyboardEvents {
  /** The terminal has gone. */
  closed(): void;
  /** Ctrl-C came twice while a command was busy. */
  insisted(): void;
}

export class Keyboard {
  /** The terminal's secondary device attributes, once it has reported them. */
  identity: string | undefined;
  private readonly stream: ReadStream;
  private readonly parser = new PassThrough();
  private readonly keys: Key[] = [];
  private taker: ((key: Key | undefined) => void) | undefined;
  private accepts: (key: Key) => boolean = () => true;
  private pasted: string | undefined;
  /** Takes the input in place of the parser, while an answer from the terminal is due. */
  private intercept: ((text: string) => void) | undefined;
  private reportsCursor = true;

  constructor(
    fd: number,
    private readonly events: KeyboardEvents,
  ) {
    const buffer = Buffer.alloc(4096);
    const decoder = new StringDecoder();
    const callback = (length: number): boolean => {
      const text = decoder.write(buffer.subarray(0, length));
      if (this.intercept) this.intercept(text);
      else this.parse(text);
      return true;
    };
    // With `onread`, pausing stops the reading at once; without it, the stream would take one more chunk.
    this.stream = new ReadStream(fd, { onread: { buffer, callback } } as object);
    this.stream.on('error', events.closed).on('end', events.closed);
    emitKeypressEvents(this.parser, { escapeCodeTimeout: ESCAPE_PATIENCE_MS } as unknown as Interface);
    this.parser.on('keypress', (_text, keypress: Keypress) => this.onKeypress(keypress));
  }

  acquire(): void {
    this.stream.setRawMode(true).resume();
  }

  /** Keys that were read but not used wait for the next stop. */
  release(): void {
    if (!this.stream.destroyed) this.stream.pause().setRawMode(false);
    this.wake();
  }

  /** Whether keys have been typed ahead. */
  get hasKeys(): boolean {
    return this.keys.length > 0;
  }

  /** Forgets the keys typed ahead. */
  flush(): void {
    this.keys.length = 0;
  }

  /** Undefined if woken before a key came. Keys that `accepts` refuses wait for a later call. */
  next(accepts: (key: Key) => boolean = () => true): Promise<Key | undefined> {
    const index = this.keys.findIndex(accepts);
    if (index >= 0) return Promise.resolve(this.keys.splice(index, 1)[0]);
    this.accepts = accepts;
    return new Promise((resolve) => (this.taker = resolve));
  }

  /** True if Ctrl-C comes, while `accepts` holds, before the work is done. Other keys wait. */
  async untilInterrupt(work: Promise<unknown>, accepts: () => boolean = () => true): Promise<boolean> {
    let isOver = false;
    const finish = (): void => {
      if (!isOver) this.wake();
      isOver = true;
    };
    work.then(finish, finish);
    while (!isOver) if (await this.next(({ name }) => name === 'ctrl-c' && accepts())) return (isOver = true);
    return false;
  }

  wake(key?: Key): void {
    this.taker?.(key);
    this.taker = undefined;
  }

  /**
   * Call right after `acquire`; `ask` sends the query. `early` is what was typed before raw mode began.
   * Undefined if the terminal does not answer.
   */
  async cursorColumn(ask: () => void): Promise<{ column: number; early: string } | undefined> {
    if (!this.reportsCursor) return undefined;
    let input = '';
    this.intercept = (text) => (input += text);
    await nextTurn();
    await nextTurn();
    const early = input;
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, REPORT_PATIENCE_MS);
      this.intercept = (text) => {
        if (!CURSOR_REPORT.test((input += text))) return;
        clearTimeout(timer);
        resolve();
      };
      ask();
    });
    this.intercept = undefined;
    const report = CURSOR_REPORT.exec(input);
    this.reportsCursor = !!report;
    this.parse(input);
    return report ? { column: Number(report[1]), early } : undefined;
  }

  private parse(input: string): void {
    if (CURSOR_REPORT.test(input)) this.reportsCursor = true;
    this.identity ??= IDENTITY_REPORT.exec(input)?.[1];
    const text = input.replace(CURSOR_REPORT, '').replace(IDENTITY_REPORT, '');
    if (text) this.parser.write(text);
  }

  /** A paste is one key, so that its letters never run as commands. */
  private onKeypress(keypress: Keypress): void {
    const { sequence = '' } = keypress;
    if (sequence === '\x1b[200~') this.pasted = '';
    else if (this.pasted === undefined) this.add(toKey(keypress));
    else if (sequence !== '\x1b[201~') this.pasted += sequence;
    else {
      this.add({ name: 'paste', text: this.pasted.replace(/\r\n?/g, '\n') });
      this.pasted = undefined;
    }
  }

  private add(key: Key): void {
    if (this.taker && this.accepts(key)) this.wake(key);
    else if (key.name === 'ctrl-c' && this.keys.at(-1)?.name === 'ctrl-c') this.events.insisted();
    else this.keys.push(key);
  }
}

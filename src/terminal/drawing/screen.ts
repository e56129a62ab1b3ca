// The panel at the foot of the program's output. While it is open, the hidden cursor rests on its first
// row, so it can be erased however a resize has rewrapped it.
import { isatty, WriteStream } from 'node:tty';
import { writeAll } from '../../system/streams.js';
import type { Keyboard } from '../input/keyboard.js';
import { fit, paint, type Row, rowWidth, textWidth } from './rows.js';
import { ignore } from '../../system/log.js';

/** tmux would copy the screen to its history if it were cleared from the top left corner in one go. */
const ERASE = '\r\x1b[2K\x1b[C\x1b[J\r';
/** The cursor, and bracketed paste. */
const MODES = { on: '\x1b[?25l\x1b[?2004h', off: '\x1b[?2004l\x1b[?25h' };
/** Synchronised output: the terminal shows the old picture until the new one is whole. */
const HOLD = { on: '\x1b[?2026h', off: '\x1b[?2026l' };
const WRAP = { on: '\x1b[?7h', off: '\x1b[?7l' };
/** Most steps end sooner than this, and so replace the panel with no blank in between. */
const HOLD_MS = 100;
const ASK = { identity: '\x1b[>c', cursor: '\x1b[6n' };
/** The identity of xterm.js, the terminal of VS Code. */
const XTERM_JS = '0;276;0';

// oxlint-disable-next-line no-control-regex -- colours and erasures, which leave the cursor where it is
const STILL_CODES = /\x1b\[[\d;]*[mK]/g;

/** Where the cursor is once `text` has been written from `column`; undefined if that cannot be told. */
function columnAfter(column: number | undefined, text: string, width: number): number | undefined {
  const lineStart = Math.max(text.lastIndexOf('\n'), text.lastIndexOf('\r')) + 1;
  const from = lineStart > 0 ? 1 : column;
  const tail = text.slice(lineStart).replace(STILL_CODES, '');
  if (from === undefined || tail.length > 4 * width || /\p{Cc}/u.test(tail)) return undefined;
  return from + textWidth(tail) <= width ? from + textWidth(tail) : undefined;
}

export class Screen {
  isOpen = false;
  private readonly stream: WriteStream;
  private shown: Row[] = [];
  /** Where the program's output had got to, if that is known. Above 1, it is on the row above the panel. */
  private column: number | undefined;
  /** The cursor is where the output left it, not yet on a row of the panel's own. */
  private followsOutput = true;
  private holdsKeys = false;
  private holding: NodeJS.Timeout | undefined;

  constructor(
    fd: number,
    private readonly keyboard: Keyboard,
    /** Whether all of the program's output comes through `output`, so that its column can be followed. */
    private readonly ownsOutput = false,
  ) {
    // The keyboard reports a terminal that has gone.
    this.stream = new WriteStream(fd).on('error', ignore);
  }

  /** The last column stays empty, because terminals differ in what follows a write to it. */
  get width(): number {
    return Math.max(1, (this.stream.columns || 80) - 1);
  }

  /** One row is left for the program's last line. */
  get height(): number {
    return Math.max(1, (this.stream.rows || 24) - 1);
  }

  measure(): void {
    const { height } = this;
    // Node does this itself only for stdout and stderr, which may be redirected.
    (this.stream as WriteStream & { _refreshSize(): void })._refreshSize();
    if (this.keyboard.identity === XTERM_JS) this.undoDrift(Math.max(0, height - this.height));
  }

  /** xterm.js moves the cursor down a row for each one that rewrapping adds, even below the cursor. */
  private undoDrift(rowsLost: number): void {
    const [first = 0, ...others] = this.shown
      .slice(0, Math.max(0, this.shown.length - rowsLost))
      .map((row) => Math.floor(Math.max(0, rowWidth(row) - 1) / (this.width + 1)));
    const below = others.reduce((sum, added) => sum + added, 0);
    // The cursor's own row is rewrapped only once the cursor has drifted off it.
    if (below > 0) this.write(`\x1b[${below + first}A`);
    this.draw(this.shown);
  }

  /** `mayAsk` is false if running code might read the terminal's answer to a query. */
  async open(mayAsk: boolean): Promise<void> {
    this.measure();
    this.keyboard.acquire();
    this.isOpen = this.holdsKeys = true;
    const query = (this.keyboard.identity === undefined ? ASK.identity : '') + ASK.cursor;
    const cursor = mayAsk ? await this.keyboard.cursorColumn(() => this.write(query)) : undefined;
    if (!this.isOpen) return;
    const left = this.column ?? 1;
    this.column = cursor?.column;
    // A key pressed in the instant between two stops was echoed; it is no output of the program.
    if (cursor?.early && cursor.column === left + cursor.early.length) {
      this.column = left;
      this.write(`\x1b[${left}G\x1b[K`);
    }
    this.followsOutput = false;
    this.write(MODES.on + this.freshLine());
  }

  draw(rows: Row[]): void {
    if (!this.isOpen || rows.length === 0) return;
    this.shown = rows.slice(0, this.height).map((row) => fit(row, this.width));
    const lines = this.shown.map((row) => `${paint(row)}\x1b[K`);
    const up = lines.length > 1 ? `\x1b[${lines.length - 1}A` : '';
    const start = this.followsOutput ? this.freshLine() : '';
    this.followsOutput = false;
    this.write(`${HOLD.on}${start}${WRAP.off}\r${lines.join('\r\n')}\x1b[J\r${up}${WRAP.on}`);
    this.show();
  }

  /** Puts the terminal back as the program left it. `isBrief` says that the panel may be back at once. */
  close(isBrief = false): void {
    if (this.isOpen) this.withdraw();
    if (this.holdsKeys) this.keyboard.release();
    this.holdsKeys = false;
    if (!isBrief && this.holding) this.show();
  }

  /** Erases the panel, but keeps the terminal. Whatever is drawn next replaces it with no blank in between. */
  erase(): void {
    if (this.shown.length === 0) return;
    this.shown = [];
    this.write(HOLD.on + ERASE);
    this.holding ??= setTimeout(() => this.show(), HOLD_MS);
  }

  /** Erases the panel for code that writes to the terminal itself. The keys stay cidre's, and `open` comes next. */
  makeWay(): void {
    if (this.ownsOutput || !this.isOpen) return;
    this.withdraw();
  }

  private withdraw(): void {
    this.isOpen = false;
    this.shown = [];
    this.write(HOLD.on + (this.followsOutput ? '' : this.erasure()) + MODES.off);
    this.followsOutput = true;
    this.holding ??= setTimeout(() => this.show(), HOLD_MS);
  }

  /** Empties the window. */
  clear(): void {
    this.column = 1;
    this.write('\x1b[H\x1b[2J');
  }

  /** Adds rows to the scrollback. */
  print(rows: Row[]): void {
    const { column } = this;
    this.above(() => {
      if (this.ownsOutput) this.column = column;
      this.write(this.freshLine() + rows.map((row) => `${paint(row)}\r\n`).join(''));
      if (this.ownsOutput) this.column = 1;
    });
  }

  /** Passes the program's output on as it is. A line that it leaves unfinished goes on where it stopped. */
  output(stream: 'stdout' | 'stderr', text: string): void {
    const fd = stream === 'stdout' ? 1 : 2;
    const { column } = this;
    if (!isatty(fd)) return void writeAll(fd, text);
    this.above(() => {
      writeAll(fd, text);
      if (this.ownsOutput) this.column = columnAfter(column, text, this.width);
    });
  }

  /** Lets `write` add to the scrollback, with the panel out of its way. */
  private above(write: () => void): void {
    const rows = this.shown;
    if (rows.length > 0) this.write(HOLD.on + this.erasure());
    else if (this.isOpen && !this.followsOutput) this.write(this.erasure());
    this.column = undefined;
    write();
    this.followsOutput = true;
    if (rows.length > 0) this.draw(rows);
  }

  private erasure(): string {
    return this.column && this.column > 1 ? `${ERASE}\x1b[A\x1b[${this.column}G` : ERASE;
  }

  /** With the column unknown, a row's worth of spaces wraps exactly if the row has something on it. */
  private freshLine(): string {
    if (this.column === undefined) return `${' '.repeat(this.width + 1)}\r\x1b[2K`;
    return this.column > 1 ? '\r\n' : '';
  }

  private show(): void {
    clearTimeout(this.holding);
    this.holding = undefined;
    this.write(HOLD.off);
  }

  private write(text: string): void {
    this.stream.write(text);
  }
}

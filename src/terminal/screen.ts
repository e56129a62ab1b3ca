// The panel at the foot of the program's output. While it is open, the hidden cursor rests on its first
// row, so it can be erased however a resize has rewrapped it.
import { WriteStream } from 'node:tty';
import type { Keyboard } from './keyboard.js';
import { fit, paint, type Row, rowWidth } from './rows.js';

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

export class Screen {
  isOpen = false;
  private readonly stream: WriteStream;
  private shown: Row[] = [];
  /** Where the program's output had got to, if that is known. Above 1, it is on the row above the panel. */
  private column: number | undefined;
  private holding: NodeJS.Timeout | undefined;

  constructor(
    fd: number,
    private readonly keyboard: Keyboard,
  ) {
    // The keyboard reports a terminal that has gone.
    this.stream = new WriteStream(fd).on('error', () => {});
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
    this.isOpen = true;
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
    this.write(MODES.on + this.freshLine());
  }

  draw(rows: Row[]): void {
    if (!this.isOpen || rows.length === 0) return;
    this.shown = rows.slice(0, this.height).map((row) => fit(row, this.width));
    const lines = this.shown.map((row) => `${paint(row)}\x1b[K`);
    const up = lines.length > 1 ? `\x1b[${lines.length - 1}A` : '';
    this.write(`${HOLD.on}${WRAP.off}\r${lines.join('\r\n')}\x1b[J\r${up}${WRAP.on}`);
    this.show();
  }

  /** Puts the terminal back as the program left it. `isBrief` says that the panel may be back at once. */
  close(isBrief = false): void {
    if (this.isOpen) {
      this.isOpen = false;
      this.shown = [];
      this.write(HOLD.on + this.erasure() + MODES.off);
      this.holding ??= setTimeout(() => this.show(), HOLD_MS);
      this.keyboard.release();
    }
    if (!isBrief && this.holding) this.show();
  }

  /** Adds rows to the scrollback. */
  print(rows: Row[]): void {
    this.above(() => this.write(this.freshLine() + rows.map((row) => `${paint(row)}\r\n`).join('')));
  }

  /** Lets `write` add to the scrollback, with the panel out of its way. */
  above(write: () => void): void {
    const rows = this.shown;
    if (rows.length > 0) this.write(this.erasure());
    this.column = undefined;
    write();
    if (rows.length === 0) return;
    this.write(this.freshLine());
    this.draw(rows);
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

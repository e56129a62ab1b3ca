// The debugger in a terminal: a panel at each stop, and the terminal left to the program in between.
import { lateText } from '../debugger/machine/event-text.js';
import type { Session } from '../debugger/session.js';
import type { Stop } from '../debugger/stop.js';
import type { Thread } from '../debugger/thread.js';
import { warningText } from '../loader/notices.js';
import { Conversation } from './conversation.js';
import { LitPrinter, onLitChange } from './drawing/lit-lines.js';
import { litRows } from './drawing/lit-rows.js';
import { recordRows } from './drawing/record-rows.js';
import { piece } from './drawing/rows.js';
import { Screen } from './drawing/screen.js';
import { Keyboard } from './input/keyboard.js';
import { pauseOnInterrupt, shareSuspension } from './input/signals.js';
import type { Terminal } from './input/tty.js';

class Interactive {
  private readonly screen: Screen;
  private readonly conversation: Conversation;
  private readonly waiting: Stop[] = [];
  private current: Stop | undefined;

  constructor(
    private readonly session: Session,
    terminal: Terminal,
  ) {
    const quit = (): void => void session.quit();
    const keyboard = new Keyboard(terminal.input, { closed: quit, insisted: quit });
    this.screen = new Screen(terminal.output, keyboard);
    this.conversation = new Conversation(session, keyboard, this.screen, shareSuspension(session));
  }

  listen(): void {
    const { session, screen } = this;
    const say = (message: string): void => screen.print([[piece(`cidre: ${message}`, 'note')]]);
    // `resumed` comes before the thread runs, so the program never finds the terminal taken.
    const leave = (thread: Thread): void => {
      if (thread === this.current?.thread) screen.close(true);
    };
    session.on('resumed', leave).on('threadEnded', leave).on('problem', say);
    session.on('warning', (warning) => say(warningText(warning, session.cwd)));
    session.on('records', (records) =>
      screen.print(records.flatMap((record) => recordRows(session, record))),
    );
    session.on('late', (late) => screen.print([[piece(lateText(late), 'result')]]));
    session.on('restarted', () => say('restarted'));
    session.on('output', (stream, text) => screen.output(stream, text));
    session.on('exited', () => screen.close());
    session.on('stopped', (stop) => {
      this.waiting.push(stop);
      if (!this.current) void this.takeTurns();
    });
    process.on('exit', () => screen.close());
    process.on('SIGWINCH', () => {
      if (session.isLaunched && process.platform !== 'win32') session.signal('SIGWINCH');
      screen.measure();
      this.conversation.redraw();
    });
    pauseOnInterrupt(session, say);
    this.printLights();
  }

  /** The panel shows them at a stop, so stepping adds nothing to the scrollback. */
  private printLights(): void {
    const { session, screen } = this;
    const printer = new LitPrinter((lines) => screen.print(litRows(lines, screen.width)));
    const pace = (): void => (session.stops.length > 0 ? printer.hold() : printer.resume());
    onLitChange(session, (change) => {
      printer.update(change);
      pace();
    });
    session.on('stopped', pace).on('resumed', pace).on('threadEnded', pace);
    session.on('exited', () => printer.flush());
  }

  /** Threads that stop at the same time are shown one after the other. */
  private async takeTurns(): Promise<void> {
    while ((this.current = this.waiting.shift())) {
      try {
        await this.conversation.hold(this.current);
      } catch (error) {
        if (!this.conversation.isLive(this.current)) continue;
        this.screen.close();
        this.screen.print([[piece(`cidre: the panel failed: ${(error as Error).message}`, 'error')]]);
        await this.session.quit();
      }
    }
  }
}

export function driveInteractively(session: Session, terminal: Terminal): void {
  new Interactive(session, terminal).listen();
}

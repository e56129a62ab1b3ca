// The debugger in a terminal: a panel at each stop, and the terminal left to the program in between.
import { setTimeout as delay } from 'node:timers/promises';
import type { Session } from '../debugger/session.js';
import type { Stop } from '../debugger/stop.js';
import type { Thread } from '../debugger/thread.js';
import { writeAll } from '../loader/streams.js';
import { type LogRecord, traceLine, type TraceRecord, visible } from '../runtime/trace-record.js';
import { Controls, Preferences } from './controls.js';
import { Keyboard } from './keyboard.js';
import { Panel } from './panel.js';
import { piece, type Row } from './rows.js';
import { Screen } from './screen.js';
import { pauseOnInterrupt, shareSuspension } from './signals.js';
import type { Terminal } from './tty.js';

/** A signal that ends a suspended job must act before the terminal is touched, which would suspend it again. */
const WAKING_MS = 50;

function recordRows(session: Session, record: TraceRecord | LogRecord): Row[] {
  if (record.kind === 'log') return record.text.split('\n').map((line) => [piece(line, 'note')]);
  const file = session.display(record.file);
  const line = traceLine({ ...record, file });
  const formStart = traceLine({ ...record, file, kind: undefined, expression: '', value: undefined }).length;
  const valueStart = line.length - visible(record.value ?? '').length;
  const hasFailed = record.kind === 'throw' || record.kind === 'error';
  return [
    [
      piece(line.slice(0, formStart), 'dim'),
      piece(line.slice(formStart, valueStart)),
      piece(line.slice(valueStart), hasFailed ? 'error' : 'result'),
    ],
  ];
}

class Interactive {
  private readonly keyboard: Keyboard;
  private readonly screen: Screen;
  private readonly panel: Panel;
  private readonly preferences = new Preferences();
  private readonly suspend: () => void;
  private readonly waiting: Stop[] = [];
  private current: Stop | undefined;
  private needsDrawing = false;

  constructor(
    private readonly session: Session,
    terminal: Terminal,
  ) {
    const quit = (): void => void session.quit();
    this.keyboard = new Keyboard(terminal.input, { closed: quit, insisted: quit });
    this.screen = new Screen(terminal.output, this.keyboard);
    this.panel = new Panel(session);
    this.suspend = shareSuspension(session);
  }

  listen(): void {
    const { session, screen } = this;
    const say = (message: string): void => screen.print([[piece(`cidre: ${message}`, 'note')]]);
    // `resumed` comes before the thread runs, so the program never finds the terminal taken.
    const leave = (thread: Thread): void => {
      if (thread === this.current?.thread) screen.close(true);
    };
    session.on('resumed', leave).on('threadEnded', leave).on('problem', say);
    session.on('records', (records) =>
      screen.print(records.flatMap((record) => recordRows(session, record))),
    );
    session.on('output', (stream, text) => screen.above(() => writeAll(stream === 'stdout' ? 1 : 2, text)));
    session.on('exited', () => screen.close());
    session.on('stopped', (stop) => {
      this.waiting.push(stop);
      if (!this.current) void this.takeTurns();
    });
    process.on('exit', () => screen.close());
    process.on('SIGWINCH', () => {
      if (session.isLaunched && process.platform !== 'win32') session.signal('SIGWINCH');
      screen.measure();
      this.needsDrawing = true;
      this.keyboard.wake();
    });
    pauseOnInterrupt(session, say);
  }

  /** Threads that stop at the same time are shown one after the other. */
  private async takeTurns(): Promise<void> {
    while ((this.current = this.waiting.shift())) {
      try {
        await this.converse(this.current);
      } catch (error) {
        if (!this.isLive(this.current)) continue;
        this.screen.close();
        this.screen.print([[piece(`cidre: the panel failed: ${(error as Error).message}`, 'error')]]);
        await this.session.quit();
      }
    }
  }

  private isLive(stop: Stop): boolean {
    return stop.isCurrent && !this.session.hasEnded;
  }

  private async converse(stop: Stop): Promise<void> {
    const { session, screen } = this;
    const controls = new Controls(session, stop, this.preferences, () => screen.width);
    await controls.start();
    while (this.isLive(stop)) {
      if (!screen.isOpen) await screen.open(session.stops.length === session.threads.size);
      this.needsDrawing = false;
      screen.draw(await this.panel.render(controls, screen.width, screen.height));
      if (this.needsDrawing || !screen.isOpen) continue;
      const key = await this.keyboard.next();
      if (key?.name === 'ctrl-z') {
        screen.close();
        this.suspend();
        await delay(WAKING_MS);
      } else if (key && key.name !== 'ctrl-l') await controls.press(key);
    }
  }
}

export function driveInteractively(session: Session, terminal: Terminal): void {
  new Interactive(session, terminal).listen();
}

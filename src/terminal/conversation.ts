// Shows the panel for one stop and takes keys until the program runs on.
import { setTimeout as delay } from 'node:timers/promises';
import type { Session } from '../debugger/session.js';
import type { Stop } from '../debugger/stop.js';
import { Controls, Preferences } from './controls.js';
import { piece } from './drawing/rows.js';
import type { Screen } from './drawing/screen.js';
import type { Keyboard } from './input/keyboard.js';
import type { Completer } from './input/menu.js';
import { WAKING_MS } from './input/signals.js';
import { Panel } from './panel.js';

const WAITING = 'cidre: the program runs until the await ends; Ctrl-C interrupts it';
const WAITING_HINT_MS = 700;

export class Conversation {
  private readonly panel: Panel;
  private readonly preferences = new Preferences();
  private needsDrawing = false;

  constructor(
    private readonly session: Session,
    private readonly keyboard: Keyboard,
    private readonly screen: Screen,
    private readonly suspend: () => void,
    /** By default, names come from the paused frame alone. */
    private readonly completer?: Completer,
  ) {
    this.panel = new Panel(session);
  }

  redraw(): void {
    this.needsDrawing = true;
    this.keyboard.wake();
  }

  isLive(stop: Stop): boolean {
    return stop.isCurrent && !this.session.hasEnded;
  }

  /** The program's code may print, and if it awaits, Ctrl-C must reach it. */
  private async runCode<Result>(stop: Stop, work: () => Promise<Result>): Promise<Result> {
    const { screen, keyboard } = this;
    screen.makeWay();
    const result = work();
    const hint = setTimeout(
      () => stop.isWaiting && screen.print([[piece(WAITING, 'note')]]),
      WAITING_HINT_MS,
    );
    const isInterrupted = await keyboard.untilInterrupt(result, () => stop.isWaiting);
    clearTimeout(hint);
    if (isInterrupted) void stop.interrupt();
    return result;
  }

  async hold(stop: Stop): Promise<void> {
    const { session, screen } = this;
    const controls = new Controls(
      session,
      stop,
      this.preferences,
      { width: () => screen.width, runCode: (work) => this.runCode(stop, work) },
      this.completer,
    );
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

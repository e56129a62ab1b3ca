// Makes the program stand still for the debugger, and knows why it does.
import { Call } from '../calls.js';
import type { Host } from '../host.js';
import type { Arming } from './arming.js';
import type { Halt, StopHalt } from './halts.js';
import type { Muting } from './muting.js';

export class Halter {
  private halted: Halt | undefined;
  private wasInjected = false;

  constructor(
    private readonly host: Host,
    private readonly muting: Muting,
    private readonly arming: Arming,
  ) {}

  /** Set while the program stands still in `halt`. */
  get current(): Halt | undefined {
    return this.halted;
  }

  get stop(): StopHalt | undefined {
    return this.halted?.kind === 'stop' ? this.halted : undefined;
  }

  /** Whether `inject` has been used since `forgetInjection`. */
  get hasInjected(): boolean {
    return this.wasInjected;
  }

  /** The call that stands still. If V8 has made the pause, only the paused function's `frame` variable tells. */
  callAt(frame: unknown): Call | undefined {
    const { halted } = this;
    if (halted?.kind === 'stop' || halted?.kind === 'rejected') return halted.call;
    return frame instanceof Call ? frame : undefined;
  }

  halt(halt: Halt): void {
    if (!this.host.halt || this.halted) return;
    // Not through `during`: V8 copies the scopes of each frame at each pause.
    this.muting.change(1);
    this.halted = halt;
    try {
      this.host.halt();
    } finally {
      this.halted = undefined;
      this.muting.change(-1);
      this.arming.update();
    }
  }

  inject(value: unknown): StopHalt {
    const { stop } = this;
    if (!stop) throw new Error('there is no value to replace here');
    stop.call.value = value;
    this.wasInjected = true;
    return stop;
  }

  forgetInjection(): void {
    this.wasInjected = false;
  }

  /** V8 has dropped the frame of `halt` without running its `finally`. */
  abandon(): void {
    if (this.halted) this.muting.change(-1);
    this.halted = undefined;
  }
}

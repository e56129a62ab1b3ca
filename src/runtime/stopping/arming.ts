// Keeps the probes armed for as long as anything needs their reports, and no longer.
import type { Call, CallStack } from '../calls.js';

export class Arming {
  /** Traced files, traced calls and watched statements. */
  private listeners = 0;
  private isArmed = false;
  private armedAt = 0;
  private resumedCall: Call | undefined;

  constructor(
    private readonly stack: CallStack,
    private readonly setArmed: (armed: boolean) => void,
    /** Whether a step or a request waits for a probe. */
    private readonly isAsked: () => boolean,
  ) {}

  listen(change: number): void {
    this.listeners += change;
    this.update();
  }

  update(): void {
    const armed = this.listeners > 0 || this.isAsked();
    if (armed && !this.isArmed) this.armedAt = this.stack.clock;
    if (!armed) this.resumedCall = undefined;
    if (armed !== this.isArmed) this.setArmed((this.isArmed = armed));
  }

  resumedAt(call: Call | undefined): void {
    this.resumedCall = call;
    this.update();
  }

  /** A call that is not tracked yet began before the probes were armed, so it is below all that came since. */
  unwindToUntracked(): void {
    if (this.isArmed) this.stack.unwind((call) => call.born > this.armedAt || call === this.resumedCall);
  }

  whileDisarmed<Result>(work: () => Result): Result {
    if (this.isArmed) this.setArmed(false);
    try {
      return work();
    } finally {
      if (this.isArmed) this.setArmed(true);
    }
  }
}

// Keeps all the probes armed for as long as anything needs their reports, and no longer.
import type { Call, CallStack } from '../calls.js';

/** The global that the probes test. */
export interface ArmingSwitch {
  set(armed: boolean): void;
  /** V8 folds the test only while the global has never changed, so this puts a new one in its place. */
  renew(): void;
}

/** Whose probes a step or a request waits for. */
export type Wanted = 'none' | 'one call' | 'all';

export class Arming {
  /** A step is in progress for which only its own call reports. Instrumented code reads this. */
  isNarrow = false;
  /** Traced files, traced calls and watched statements. */
  private listeners = 0;
  private armed = false;
  /** The clock as something began to want reports. */
  private wantedSince: number | undefined;
  private resumedCall: Call | undefined;
  private hasChanged = false;
  /** Renewing makes V8 compile hot code anew, so it happens at most once for each move of the user's. */
  private mayRenew = false;

  constructor(
    private readonly stack: CallStack,
    private readonly global: ArmingSwitch,
    private readonly wanted: () => Wanted,
  ) {}

  get isArmed(): boolean {
    return this.armed;
  }

  listen(change: number): void {
    this.listeners += change;
    this.update();
  }

  update(): void {
    const wanted = this.wanted();
    const armed = this.listeners > 0 || wanted === 'all';
    this.isNarrow = wanted === 'one call';
    if (armed || this.isNarrow) this.wantedSince ??= this.stack.clock;
    else this.wantedSince = this.resumedCall = undefined;
    if (armed !== this.armed) this.global.set((this.armed = armed));
    this.hasChanged ||= armed;
    if (armed || !this.hasChanged || !this.mayRenew) return;
    this.hasChanged = this.mayRenew = false;
    this.global.renew();
  }

  resumedAt(call: Call | undefined): void {
    this.resumedCall = call;
    this.mayRenew = true;
    this.update();
  }

  /** A call that is not tracked yet began before reports were wanted, so it is below all that came since. */
  unwindToUntracked(): void {
    if (this.armed) this.stack.unwind((call) => call.born > this.wantedSince! || call === this.resumedCall);
  }

  whileDisarmed<Result>(work: () => Result): Result {
    if (this.armed) this.global.set(false);
    try {
      return work();
    } finally {
      if (this.armed) this.global.set(true);
    }
  }
}

// Tests the conditions of marks and breakpoints, inside the program and without stopping in them.
import type { Core } from '../core.js';
import { traitsOf } from '../directives.js';
import { printError } from '../values/print.js';

type Condition = ((value: unknown) => unknown) | undefined;

export class Conditions {
  private error: string | undefined;

  constructor(private readonly core: Pick<Core, 'host' | 'files' | 'muting' | 'stepper'>) {}

  /** A condition that throws holds, so that the error is seen. */
  holds(condition: Condition, value?: unknown): boolean {
    if (!condition) return true;
    this.core.muting.change(1);
    try {
      return !!condition(value);
    } catch (error) {
      this.error = printError(error, this.core.host);
      return true;
    } finally {
      this.core.muting.change(-1);
    }
  }

  /** What the latest condition threw, once. */
  takeError(): string | undefined {
    const { error } = this;
    this.error = undefined;
    return error;
  }

  /** Whether a run of the mark begins. */
  wants(key: string, markId: number, condition: Condition): boolean {
    const { core } = this;
    if (core.muting.isOn) return false;
    if (core.stepper.stopsNoMore) {
      const mark = core.files.get(key)?.table.marks[markId];
      if (!mark || traitsOf(mark).stops) return false;
    }
    return this.holds(condition);
  }

  /** Whether a `#break` makes the probe that follows stop. */
  breaks(condition: Condition, value: unknown): boolean {
    if (!this.core.stepper.acceptsStops || !this.holds(condition, value)) return false;
    this.core.stepper.askThisProbe({ reason: 'directive', conditionError: this.takeError() });
    return true;
  }
}

// Tests the conditions of marks and breakpoints, inside the program and without stopping in them.
import type { Engine } from './engine.js';
import { printError } from './values/print.js';

type Condition = ((value: unknown) => unknown) | undefined;

export class Conditions {
  private error: string | undefined;

  constructor(private readonly engine: Engine) {}

  /** A condition that throws holds, so that the error is seen. */
  holds(condition: Condition, value?: unknown): boolean {
    if (!condition) return true;
    this.engine.muted++;
    try {
      return !!condition(value);
    } catch (error) {
      this.error = printError(error, this.engine.host);
      return true;
    } finally {
      this.engine.muted--;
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
    const { engine } = this;
    if (engine.muted > 0) return false;
    if (engine.stopsNoMore && !/^(trace|light)$/.test(engine.fileOf(key)?.table.marks[markId]?.kind ?? ''))
      return false;
    return this.holds(condition);
  }

  /** Whether a `#break` makes the probe that follows stop. */
  breaks(condition: Condition, value: unknown): boolean {
    if (!this.engine.acceptsStops || !this.holds(condition, value)) return false;
    this.engine.request = { reason: 'directive', conditionError: this.takeError() };
    return true;
  }
}

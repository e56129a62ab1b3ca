// A breakpoint's condition, hit count and log message. A probe calls this, or V8 as its own breakpoint's condition.
import type { Core } from '../core.js';
import { print, printError } from '../values/print.js';
import type { Conditions } from './conditions.js';
import type { StopRequest } from './halts.js';

type Thunk = (value: unknown) => unknown;

/** `value` is the expression's, for a breakpoint with a column. */
export type BreakpointTest<Result> = (
  id: number,
  condition: Thunk | undefined,
  acceptsHit: ((count: number) => boolean) | undefined,
  log: (string | Thunk)[] | undefined,
  value?: unknown,
) => Result;

export class BreakpointTests {
  private readonly hits = new Map<number, number>();
  private liveIds: Set<number> | undefined;

  constructor(
    private readonly core: Pick<Core, 'host' | 'muting' | 'stepper' | 'tracer'>,
    private readonly conditions: Conditions,
  ) {}

  /** Of the breakpoints that are compiled in, only these have not been deleted. */
  keepOnly(ids: number[]): void {
    this.liveIds = new Set(ids);
  }

  /** The stop that this pass through the breakpoint calls for, if any. */
  readonly test: BreakpointTest<StopRequest | undefined> = (id, condition, acceptsHit, log, value) => {
    const { core } = this;
    if (this.liveIds?.has(id) === false) return undefined;
    if (!(log ? !core.muting.isOn : core.stepper.acceptsStops) || !this.conditions.holds(condition, value))
      return undefined;
    const conditionError = this.conditions.takeError();
    if (conditionError)
      return core.stepper.acceptsStops ? { reason: 'breakpoint', breakpoint: id, conditionError } : undefined;
    const count = (this.hits.get(id) ?? 0) + 1;
    this.hits.set(id, count);
    if (acceptsHit && !acceptsHit(count)) return undefined;
    if (!log) return { reason: 'breakpoint', breakpoint: id };
    const shown: unknown[] = [];
    core.tracer.log(id, Array.from(log, (part) => this.show(part, value, shown)).join(''), shown);
    return undefined;
  };

  private show(part: string | Thunk, value: unknown, shown: unknown[]): string {
    if (typeof part === 'string') return part;
    const { core } = this;
    try {
      const result = core.muting.during(() => part(value));
      shown.push(result);
      return typeof result === 'string' ? result : print(result, core.host);
    } catch (error) {
      return `<${printError(error, core.host)}>`;
    }
  }
}

// A breakpoint's condition, hit count and log message. A probe calls this, or V8 as its own breakpoint's condition.
import type { Engine } from './engine.js';
import type { StopRequest } from './halts.js';
import { print, printError } from './values/print.js';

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

  constructor(private readonly engine: Engine) {}

  /** The stop that this pass through the breakpoint calls for, if any. */
  readonly test: BreakpointTest<StopRequest | undefined> = (id, condition, acceptsHit, log, value) => {
    const { engine } = this;
    if (engine.liveBreakpoints?.has(id) === false) return undefined;
    if (!(log ? engine.muted === 0 : engine.acceptsStops) || !engine.conditions.holds(condition, value))
      return undefined;
    const conditionError = engine.conditions.takeError();
    if (conditionError)
      return engine.acceptsStops ? { reason: 'breakpoint', breakpoint: id, conditionError } : undefined;
    const count = (this.hits.get(id) ?? 0) + 1;
    this.hits.set(id, count);
    if (acceptsHit && !acceptsHit(count)) return undefined;
    if (!log) return { reason: 'breakpoint', breakpoint: id };
    engine.tracer.log(id, Array.from(log, (part) => this.show(part, value)).join(''));
    return undefined;
  };

  private show(part: string | Thunk, value: unknown): string {
    if (typeof part === 'string') return part;
    const { engine } = this;
    try {
      const result = engine.quietly(() => part(value));
      return typeof result === 'string' ? result : print(result, engine.host);
    } catch (error) {
      return `<${printError(error, engine.host)}>`;
    }
  }
}

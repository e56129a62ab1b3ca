// A breakpoint's condition, hit count and log message. V8 calls this as the condition of its own breakpoint.
import type { Engine, Request } from './engine.js';
import { print, printError } from './print.js';

type Thunk = (value: unknown) => unknown;

export interface BreakpointSpec {
  id: number;
  /** In code without probes, V8 itself must pause. */
  native?: boolean;
  condition?: Thunk;
  acceptsHit?: (count: number) => boolean;
  log?: (string | Thunk)[];
  /** The expression's value, for a breakpoint with a column. */
  value?: unknown;
}

export class BreakpointTests {
  private readonly hits = new Map<number, number>();

  constructor(private readonly engine: Engine) {}

  /** The stop that this pass through the breakpoint calls for, if any. */
  test({ id, condition, acceptsHit, log, value }: BreakpointSpec): Request | undefined {
    const { engine } = this;
    if (!(log ? engine.muted === 0 : engine.acceptsStops) || !engine.holds(condition, value))
      return undefined;
    const conditionError = engine.takeConditionError();
    if (conditionError)
      return engine.acceptsStops ? { reason: 'breakpoint', breakpoint: id, conditionError } : undefined;
    const count = (this.hits.get(id) ?? 0) + 1;
    this.hits.set(id, count);
    if (acceptsHit && !acceptsHit(count)) return undefined;
    if (!log) return { reason: 'breakpoint', breakpoint: id };
    engine.tracer.log(id, Array.from(log, (part) => this.show(part, value)).join(''));
    return undefined;
  }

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

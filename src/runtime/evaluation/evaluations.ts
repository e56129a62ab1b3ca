// The runtime's part in evaluating at a stop: the names that last, results that come late, and long strings.
import type { Core } from '../core.js';
import { print, printError } from '../values/print.js';
import { isObject } from '../values/reflect.js';
import type { Parking } from './parking.js';

/** The inspector would copy a longer string to the debugger and back, which takes seconds for a large one. */
const MAX_COPIED_LENGTH = 10_000;

class LongText {
  readonly #text: string;

  constructor(text: string) {
    this.#text = text;
  }

  static unwrap(value: unknown): unknown {
    return isObject(value) && #text in value ? value.#text : value;
  }
}

/** The value, or something small that stands for it until `unwrapped`. */
export function wrapped(value: unknown): unknown {
  return typeof value === 'string' && value.length > MAX_COPIED_LENGTH ? new LongText(value) : value;
}

export const unwrapped = LongText.unwrap;

interface Settlement {
  value: unknown;
  hasThrown: boolean;
}

export class Evaluations {
  /** What evaluations have declared, and their last results. The program's own code cannot see these. */
  readonly names = Object.create(null) as Record<string, unknown>;
  readonly wrapped = wrapped;
  /** The evaluation with an `await` whose outcome the debugger still expects. */
  private expected: { id: number; outcome?: Settlement } | undefined;

  constructor(
    private readonly core: Pick<Core, 'host' | 'tracer'>,
    private readonly parking: Parking,
  ) {}

  noteResult(value: unknown): void {
    const { $1, $2 } = this.names;
    Object.assign(this.names, { $1: value, $2: $1, $3: $2, $_: value });
  }

  /** `require`, `import` and the like, as this file would have them. */
  moduleOf(file: string): object | undefined {
    return this.core.host.evaluation?.moduleOf(file);
  }

  /** Until `end`, the work that is started belongs to this evaluation, and so do its errors. */
  begin(id: number, expression: string, awaits: boolean): void {
    if (awaits) this.expected = { id };
    this.core.host.evaluation?.begin(id, (value) => this.reportLate(expression, { value, hasThrown: true }));
  }

  end(): void {
    this.core.host.evaluation?.end();
  }

  /** From evaluated code that has an `await`, as it ends. */
  settle(id: number, expression: string, hasThrown: boolean, value: unknown): void {
    if (this.expected?.id !== id) return this.reportLate(expression, { value, hasThrown });
    this.expected.outcome = { value, hasThrown };
    this.parking.comeBack('settled');
  }

  /** Undefined while it goes on. */
  hasThrown(): boolean | undefined {
    return this.expected?.outcome?.hasThrown;
  }

  /** Gives the value or the error, if there is one yet. If not, it is reported when it comes. */
  stopExpecting(): unknown {
    const value = this.expected?.outcome?.value;
    this.expected = undefined;
    return value;
  }

  private reportLate(expression: string, { value, hasThrown }: Settlement): void {
    const { host, tracer } = this.core;
    if (!hasThrown) this.noteResult(value);
    tracer.add({ kind: 'late', expression, text: (hasThrown ? printError : print)(value, host), hasThrown });
  }
}

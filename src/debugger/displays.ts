// Expressions that are shown at each stop.
import { toExpression } from './evaluation/snippets.js';
import type { DisplayInfo } from './machine/events.js';
import type { Stop } from './stop.js';

/** They are evaluated at every step. */
const TIMEOUT_MS = 1000;

export class Displays {
  private readonly byId = new Map<number, string>();
  private lastId = 0;

  get all(): DisplayInfo[] {
    return [...this.byId].map(([id, expression]) => ({ id, expression }));
  }

  async add(expression: string): Promise<void> {
    await toExpression(expression, '').catch((error: Error) => {
      throw /\bawait\b/.test(expression)
        ? new Error('a display cannot await, since the program would run on at every stop')
        : error;
    });
    if (![...this.byId.values()].includes(expression)) this.byId.set(++this.lastId, expression);
  }

  delete(id: number): boolean {
    return this.byId.delete(id);
  }

  /** Evaluates them in the stop's selected frame, and leaves the values in the stop. */
  async showAt(stop: Stop): Promise<DisplayInfo[]> {
    const values: DisplayInfo[] = [];
    for (const display of this.all) {
      const outcome = await stop.evaluate(display.expression, undefined, { timeoutMs: TIMEOUT_MS }).then(
        ({ text }) => ({ value: text }),
        ({ message }: Error) => ({ value: message, failed: true as const }),
      );
      values.push({ ...display, ...outcome });
    }
    return (stop.displays = values);
  }
}

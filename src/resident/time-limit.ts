// Nothing can interrupt code that the inspector runs in a paused program, so that code gets a time limit.
import vm from 'node:vm';
import type { Surroundings } from './snippet-run.js';

const LIMIT_MS = 5000;
/** Only a script takes a time limit, and it takes no arguments, so the work goes through a global. */
const HELD = 'cidre.limited';

export function withinTimeLimit<Result>({ runtime, host }: Surroundings, work: () => Result): Result {
  const { stack } = runtime.engine;
  const { current } = stack;
  Reflect.defineProperty(host.realm, Symbol.for(HELD), { value: work, configurable: true });
  try {
    return vm.runInThisContext(`this[Symbol.for('${HELD}')]()`, {
      filename: 'node:cidre',
      timeout: LIMIT_MS,
      displayErrors: false,
    }) as Result;
  } finally {
    Reflect.deleteProperty(host.realm, Symbol.for(HELD));
    // Calls that were cut short have not left the stack.
    stack.current = current;
  }
}

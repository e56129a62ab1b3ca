// Runs the program's code under V8's check for side effects.
import type { Introspection } from '../../runtime/values/introspection.js';
import { ownInspector } from './own-inspector.js';
import { ignore } from '../../runtime/ignore.js';

export function effectGuard(realm: typeof globalThis): Introspection['withoutEffects'] {
  const { Error: realmError } = realm;
  return <Result>(work: () => Result, milliseconds: number): Result | undefined => {
    const attempt = (): Result | undefined => {
      try {
        return work();
      } catch {
        // The error is the program's, and reading it could run more of its code.
        return undefined;
      }
    };
    // V8 refuses with an error. If that had a stack, the program's `prepareStackTrace` would be called for it.
    const limit = Reflect.getOwnPropertyDescriptor(realmError, 'stackTraceLimit');
    if (limit) Reflect.defineProperty(realmError, 'stackTraceLimit', { value: undefined });
    try {
      const inspector = ownInspector(realm);
      return inspector.briefly(() => inspector.withoutEffects(attempt, milliseconds)) as Result | undefined;
    } catch (error) {
      // The time is up, the program has frozen the global object, or Node has no inspector.
      ignore(error);
      return undefined;
    } finally {
      if (limit) Reflect.defineProperty(realmError, 'stackTraceLimit', limit);
    }
  };
}

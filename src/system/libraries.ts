import { createRequire } from 'node:module';

/**
 * Loads a library when it is first needed, which keeps start-up short. In the agent's bundle, the
 * `require` in scope loads it into the agent's own realm.
 */
export const requireLibrary: (name: string) => unknown =
  typeof require === 'function' ? require : createRequire(import.meta.url);

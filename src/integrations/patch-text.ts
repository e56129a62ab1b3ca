// Pieces of the code that hooks put into other tools.
import { pathToFileURL } from 'node:url';
import { RUNTIME } from '../runtime/contract.js';
import { ownFile } from '../system/own-files.js';

/** The time spent at stops so far. A stop postpones timers, but a runner may also read the clock. */
export const PAUSED_FOR = `(globalThis.${RUNTIME}?.pausedFor()??0)`;
export const UNLESS_PAUSED = `!${PAUSED_FOR} && $&`;
export const TIME_LIMIT_RUNS = "time at a stop may count against a test's time limit; raise that limit";

/** For a tool that runs code in realms of its own. */
export const EXPECT_SANDBOXES = `\n;globalThis.${RUNTIME}?.expectSandboxes();`;

/** Code that awaits one of cidre's modules, safe in a replacement. */
export function imported(name: string): string {
  return `(await import(${JSON.stringify(pathToFileURL(ownFile(name)).href).replaceAll('$', '$$$$')}))`;
}

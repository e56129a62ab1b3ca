// What `cidre test` must know of a test runner. Each folder in `runners` supplies one.
import type { Plan } from './types.js';

/** What the project's `test` script, or cidre's configuration, tells the runner. */
export interface RunnerOptions {
  args: string[];
  /** Flags for the Node that runs it. */
  nodeArgs?: string[];
  /** More arguments, which only say where the test files are. */
  listArgs?: string[];
  /** Globs of the test files, in place of the runner's own choice. */
  files?: string[];
}

/** A Node process. It finds the plan through `PLAN_VARIABLE`, and reports through `child/channel.ts`. */
export interface RunnerProcess {
  args: string[];
  files: string[];
}

export interface Runner {
  /** As cidre.config.json names it. */
  name: string;
  title: string;
  /** The word that starts it in a script. */
  command: RegExp;
  package?: { name: string; oldest: number };
  /** Files in the project's root that show it to be in use. */
  configFiles?: RegExp;
  /** Other files whose change may affect any test. */
  sharedFiles?: RegExp;
  /** `before` and `after` are the words around the one that starts it. */
  readScript(before: string[], after: string[]): RunnerOptions;
  /** Globs of its test files where nothing says otherwise, and the paths among those to leave out. */
  defaultFiles: string[];
  notByDefault?: RegExp;
  /** Matches the source of a test file, whatever its name. */
  testSource?: RegExp;
  /** Node's arguments for a process that calls `answerWithFiles`. Undefined if the default files are right. */
  listing?(root: string, options: RunnerOptions): string[] | undefined;
  processes(plan: Plan): RunnerProcess[];
  /** How many of those run at once. By default, one. */
  width?(plan: Plan): number;
}

// What the program keeps for one workspace: its last results, its stdin and its inspector.
import type { Readable } from 'node:stream';
import type { Job } from './contract.js';
import type { Inspector } from './inspector.js';

export class WorkspaceState {
  /** Evaluated code sees these, unless its module has the same names. */
  readonly results: Record<string, unknown> = {
    __proto__: null,
    $1: undefined,
    $2: undefined,
    $3: undefined,
    $e: undefined,
  };
  isClosed = false;
  latestJob: Job | undefined;
  stdin: Readable | undefined;
  askForInput: ((by: { job: Job; isOver?: boolean }) => void) | undefined;
  inspector: Inspector | undefined;

  noteValue(value: unknown): void {
    const { $1, $2 } = this.results;
    Object.assign(this.results, { $1: value, $2: $1, $3: $2, _: value });
  }

  noteError(error: unknown): void {
    Object.assign(this.results, { $e: error, _error: error });
  }
}

import type { LoadedFile } from '../files/loaded-files.js';

/** An async function that calls itself for ever must not keep all its callers. */
const MAX_AWAITS = 100;

/** A call, as far as the record needs it. */
export class Visit {
  /** The site of its function. */
  owner = -1;
  /** The call in which its function was made, whose variables it sees. */
  outer: Visit | undefined = undefined;
  readonly parent: Visit | undefined;
  /** The caller's latest site as this call began, and the action that made the call, or -1. */
  from = 0;
  action = -1;
  /** How many of that action's arguments come before its own. -1 if it got others, as a callback does. */
  shift = -1;
  /** The index of the entry after its last, once it has ended. */
  last: number | undefined = undefined;
  /** It returns to code without probes. */
  isFromOutside = false;
  /** The call that it is making: the action, its own latest site by then, and the callee's `shift`. */
  calling = -1;
  callingAfter = -1;
  callingShift = -1;
  /** Runs once that call has returned. */
  afterCall: (() => void) | undefined = undefined;
  /** What it has passed to code without probes in that call. */
  handed: unknown[] | undefined = undefined;
  /** How many async calls the chain of callers has. */
  private readonly awaits: number;

  constructor(
    readonly file: LoadedFile,
    caller: Visit | undefined,
    /** The index of its first entry. */
    readonly first: number,
    canSuspend: boolean,
  ) {
    this.parent = caller && caller.awaits < MAX_AWAITS ? caller : undefined;
    this.awaits = (this.parent?.awaits ?? 0) + (canSuspend ? 1 : 0);
  }
}

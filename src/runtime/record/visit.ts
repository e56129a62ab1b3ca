import type { LoadedFile } from '../files/loaded-files.js';

/** An async function that calls itself for ever must not keep all its callers. */
const MAX_AWAITS = 100;

/** A call, as far as the record needs it. */
export interface Visit {
  readonly file: LoadedFile;
  /** The site of its function. */
  owner: number;
  /** The call in which its function was made, whose variables it sees. */
  outer: Visit | undefined;
  readonly parent: Visit | undefined;
  /** The caller's latest site as this call began, and the action that made the call, or -1. */
  from: number;
  action: number;
  /** How many of that action's arguments come before its own. -1 if it got others, as a callback does. */
  shift: number;
  /** The index of its first entry, and of the entry after its last once it has ended. */
  readonly first: number;
  last: number | undefined;
  /** It returns to code without probes. */
  isFromOutside: boolean;
  /** Until it ends: the arguments that it has got from such code. */
  given: unknown[] | undefined;
  /** The call that it is making: the action, its own latest site by then, and the callee's `shift`. */
  calling: number;
  callingAfter: number;
  callingShift: number;
  /** Runs once that call has returned. */
  afterCall: (() => void) | undefined;
  /** What it has passed to code without probes in that call. */
  handed: unknown[] | undefined;
  /** How many async calls the chain of callers has. */
  readonly awaits: number;
}

/** Not a class: V8 learns that the objects of a literal live long, and then no longer copies them as they age. */
export function newVisit(
  file: LoadedFile,
  caller: Visit | undefined,
  first: number,
  canSuspend: boolean,
): Visit {
  const parent = caller && caller.awaits < MAX_AWAITS ? caller : undefined;
  return {
    file,
    owner: -1,
    outer: undefined,
    parent,
    from: 0,
    action: -1,
    shift: -1,
    first,
    last: undefined,
    isFromOutside: !caller,
    given: undefined,
    calling: -1,
    callingAfter: -1,
    callingShift: -1,
    afterCall: undefined,
    handed: undefined,
    awaits: (parent?.awaits ?? 0) + (canSuspend ? 1 : 0),
  };
}

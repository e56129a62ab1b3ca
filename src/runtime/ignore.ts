// The runtime has no I/O, so `system/log.ts` tells it where ignored errors go.

let sink: ((error: unknown) => void) | undefined;

export function sendIgnoredTo(log: (error: unknown) => void): void {
  sink = log;
}

/** For an error that needs no action. `CIDRE_LOG` shows it. */
export function ignore(error: unknown): undefined {
  try {
    sink?.(error);
  } catch {
    // The stack is full, or the error is the program's and cannot be read.
  }
  return undefined;
}

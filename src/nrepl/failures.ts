// The ways in which a request ends short of its work.
import type { Reply } from './types.js';

/** A failure that has a status of its own, and perhaps more keys. */
export class Refusal extends Error {
  constructor(
    readonly status: string,
    message: string,
    readonly details: Reply = {},
  ) {
    super(message);
  }
}

/** Ends a request with `interrupted`, which is not an error. */
export class Interrupted extends Error {
  constructor() {
    super('the evaluation was interrupted');
  }
}

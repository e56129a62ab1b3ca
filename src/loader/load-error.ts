import process from 'node:process';
import { report } from '../system/report.js';

/** A file that the program cannot go on without, and why. */
export class LoadError extends Error {
  constructor(
    message: string,
    readonly exitCode: number,
  ) {
    super(message);
  }
}

/** Ends the program with one message if a file that it needs cannot be loaded. A live program gets an error. */
export function orExit<Result>(work: () => Result, isLive = false): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof LoadError)) throw error;
    if (isLive) throw new SyntaxError(error.message);
    report(error.message);
    return process.exit(error.exitCode);
  }
}

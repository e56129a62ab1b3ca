// How cidre reports a problem on stderr.
import process from 'node:process';
import { visible } from '../runtime/tracing/trace-record.js';
import { LoadError } from '../loader/loader.js';
import { writeAll } from './streams.js';

export function report(message: string): void {
  writeAll(2, `cidre: ${visible(message)}\n`);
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

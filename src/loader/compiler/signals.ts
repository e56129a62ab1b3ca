// A thread that waits for the compiler cannot run a signal's handler, so cidre would seem to ignore the signal.
import process from 'node:process';

const ENDING = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Meanwhile these signals end the process, as they do by default. */
export function withoutSignalHandlers(work: () => void): void {
  const handlers = ENDING.map((signal) => process.rawListeners(signal) as (() => void)[]);
  for (const signal of ENDING) process.removeAllListeners(signal);
  try {
    work();
  } finally {
    ENDING.forEach((signal, index) => handlers[index]!.forEach((handler) => process.on(signal, handler)));
  }
}

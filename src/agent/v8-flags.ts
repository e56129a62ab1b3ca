// V8 settings for instrumented code. Any flag that is not at its default makes Node compile its own
// modules anew, in each new thread too, so these are set as late as they can be.
import process from 'node:process';
import v8 from 'node:v8';

/** V8 prints a complaint about a flag that it does not know, so a newer Node gets only the oldest ones. */
const NEWEST_KNOWN_NODE = 26;
const DEFAULT_STACK_KB = 984;
const major = Number.parseInt(process.versions.node);

/** The main thread has taken its stack by now. */
export function forgetStackFlag(flag: string | undefined): void {
  const index = process.execArgv.indexOf(flag ?? '');
  if (index < 0) return;
  process.execArgv.splice(index, 1);
  if (process.arch === 'x64') v8.setFlagsFromString(`--stack-size=${DEFAULT_STACK_KB}`);
}

/** Otherwise an optimised frame forgets the locals that it will not read again. */
export function keepLocalsReadable(): void {
  v8.setFlagsFromString('--no-analyze-environment-liveness');
}

/**
 * V8 sizes a function by its bytecode, most of which is now probes that it will fold away. The limits also
 * make Babel twice as slow in this process, but must never be lowered again: V8 aborts if it is compiling then.
 * Recorded probes do not fold away, and inlining them all would take V8 most of a second for each function.
 */
export function optimiseDespiteProbes(isRecording: boolean): void {
  if (major > NEWEST_KNOWN_NODE) return;
  const limits = { '': 2000, '-cumulative': 4000, '-small': 150, '-absolute': 20_000 };
  for (const [name, bytes] of isRecording ? [] : Object.entries(limits))
    v8.setFlagsFromString(`--max-inlined-bytecode-size${name}=${bytes}`);
  if (major === 20) v8.setFlagsFromString('--bytecode-size-allowance-per-tick=1500');
}

// The ways a Node process ends, each of which skips something that the debugger needs.
import process from 'node:process';
import { isMainThread } from 'node:worker_threads';

interface ProcessInternals {
  reallyExit(code: number): never;
  _kill(pid: number, signal: number): number;
  _fatalException(error: unknown, fromPromise: boolean): boolean;
}

export interface EndingHandlers {
  /** Whether the program lives on after an error that nothing has caught. */
  survives(error: unknown): boolean;
  /** An error is about to end this thread. */
  fatal(error: unknown): void;
  /** The text to print instead of Node's own report of the error. */
  report(error: unknown, fromPromise: boolean): string | undefined;
  /** No more of the program will run. */
  last(code: number): void;
  write(text: string): void;
}

const internals = process as unknown as ProcessInternals;
const { _fatalException: fatalException } = internals;

function withSilentEmit(work: () => void): void {
  const own = Object.getOwnPropertyDescriptor(process, 'emit');
  Object.defineProperty(process, 'emit', { value: () => true, configurable: true });
  try {
    work();
  } finally {
    if (own) Object.defineProperty(process, 'emit', own);
    else Reflect.deleteProperty(process, 'emit');
  }
}

/** Node checks that each async callback ends in order. This is how it forgets those that an error has cut short. */
export function forgetCallbacks(): void {
  withSilentEmit(() => Reflect.apply(fatalException, process, [undefined, false]));
}

/** Node begins to catch a signal as its first listener comes, and keeps the `emit` of that moment for it. */
export function ignoreCtrlC(): void {
  const { emit } = process;
  withSilentEmit(() => Reflect.apply(emit, process, ['newListener', 'SIGINT']));
}

export function watchEndings(handlers: EndingHandlers, signalNames: Map<number, string>): void {
  const { reallyExit, _kill: kill } = internals;

  internals.reallyExit = function (code) {
    handlers.last(code);
    return Reflect.apply(reallyExit, this, [code]);
  };

  const { abort } = process;
  process.abort = () => {
    handlers.last(134);
    return abort();
  };

  internals._kill = function (pid, signal) {
    const name = signalNames.get(signal);
    // Node takes the same view: a signal to itself that has no listener is the end.
    if (name && pid === process.pid && process.listenerCount(name) === 0) handlers.last(128 + signal);
    return Reflect.apply(kill, this, [pid, signal]);
  };

  internals._fatalException = function (error, fromPromise) {
    if (process.listenerCount('uncaughtException') === 0 && !process.hasUncaughtExceptionCaptureCallback()) {
      if (handlers.survives(error)) {
        forgetCallbacks();
        return true;
      }
      handlers.fatal(error);
    }
    const handled = Reflect.apply(fatalException, this, [error, fromPromise]) as boolean;
    if (handled || !isMainThread) return handled;
    const code = Number(process.exitCode ?? 1);
    handlers.last(code);
    const report = handlers.report(error, fromPromise);
    if (report === undefined) return false;
    handlers.write(report);
    return Reflect.apply(reallyExit, process, [code]);
  };
}

// What V8 says of the present stack. It finds this on demand, at no cost to the running program.
import { OWN_URL } from '../contract.js';

/** Node's console and streams take some of these frames. */
const NEAR = 20;

/** The part of V8's stack trace API that is used here. */
export interface CallSite {
  getFileName(): string | null | undefined;
  getScriptNameOrSourceURL?(): string | null | undefined;
  getLineNumber(): number | null;
  getColumnNumber(): number | null;
  getEnclosingLineNumber(): number | null;
  getEnclosingColumnNumber(): number | null;
  getFunctionName(): string | null;
  isAsync(): boolean;
  toString(): string;
}

export type Formatter = (error: unknown, sites: CallSite[]) => unknown;

/** A place in a script, counted from 1. */
export interface Caller {
  url: string;
  name: string;
  line: number;
  column: number;
}

export type Callee = (...args: never[]) => unknown;

/** With `callee`, only those below its latest call. */
function callSites(callee?: Callee, limit = Infinity): CallSite[] {
  const errorClass = Error as unknown as {
    prepareStackTrace?: Formatter;
    stackTraceLimit: number;
    captureStackTrace(holder: object, callee?: Callee): void;
  };
  const saved = Reflect.getOwnPropertyDescriptor(errorClass, 'prepareStackTrace');
  const { stackTraceLimit } = errorClass;
  const holder: { stack?: CallSite[] } = {};
  try {
    errorClass.stackTraceLimit = limit;
    Reflect.defineProperty(errorClass, 'prepareStackTrace', {
      configurable: true,
      value: (_: unknown, sites: CallSite[]) => sites,
    });
    errorClass.captureStackTrace(holder, callee);
    return Array.from(holder.stack!);
  } finally {
    errorClass.stackTraceLimit = stackTraceLimit;
    if (saved) Reflect.defineProperty(errorClass, 'prepareStackTrace', saved);
    else Reflect.deleteProperty(errorClass, 'prepareStackTrace');
  }
}

/** How many frames are below the latest call of the function. */
export function depthBelow(callee: Callee): number {
  return callSites(callee).filter((site) => !site.isAsync()).length;
}

/** A name for the function of each frame, innermost first. */
export function runningFunctions(callee?: Callee, limit?: number): string[] {
  return callSites(callee, limit)
    .filter((site) => !site.isAsync())
    .map(
      (site) => `${site.getFileName()}:${site.getEnclosingLineNumber()}:${site.getEnclosingColumnNumber()}`,
    );
}

/** The innermost frame that is neither Node's nor cidre's. */
export function nearestCaller(): CallSite | undefined {
  return callSites(undefined, NEAR).find((site) => {
    const name = site.getFileName();
    return name && !name.startsWith('node:') && !name.startsWith(OWN_URL);
  });
}

/** The functions that await the paused one. */
export function asyncCallers(): Caller[] {
  return callSites()
    .filter((site) => site.isAsync() && site.getFileName())
    .map((site) => ({
      url: site.getFileName()!,
      name: site.getFunctionName() ?? '',
      line: site.getLineNumber()!,
      column: site.getColumnNumber()!,
    }));
}

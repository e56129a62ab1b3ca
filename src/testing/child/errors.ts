// What a test threw, as plain data.
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { identityOf } from '../../project/file-identity.js';
import { inspect } from 'node:util';
import { isDependency } from '../../project/paths.js';
import { RUNTIME } from '../../runtime/contract.js';
import type { Control } from '../../runtime/control.js';
import { DIST } from '../../system/own-files.js';
import type { StackFrame, TestError, Thrown } from '../types.js';

const MAX_CAUSES = 10;
/** A runner has several frames of its own for each suite around a test. */
const MAX_FRAMES = 100;
const FRAME = /^\s+at (?:async )?(?:(.*?) \((.+):(\d+):(\d+)\)|(.+):(\d+):(\d+))$/;
/** Node puts the line of a syntax error above the stack. The column there counts probes. */
const HEADER = /^(.+):(\d+)\n.*\n\s*\^/;

function ownFrame(name: string, url: string, line: number, column: number): StackFrame[] {
  const file = identityOf(url.startsWith('file:///') ? fileURLToPath(url) : url);
  const isOwn = path.isAbsolute(file) && !isDependency(file) && !file.startsWith(DIST + path.sep);
  return isOwn ? [{ function: name, file, line, column }] : [];
}

/** The project's frames: none of Node's, a dependency's or cidre's. */
export function framesOf(stack: unknown): StackFrame[] {
  if (typeof stack !== 'string') return [];
  const header = HEADER.exec(stack);
  const frames = stack.split('\n').flatMap((text) => {
    const [, name = '', ...parts] = FRAME.exec(text) ?? [];
    const [url, line, column] = parts.filter(Boolean);
    return url ? ownFrame(name, url, Number(line), Number(column)) : [];
  });
  return header && frames.length === 0 ? ownFrame('', header[1]!, Number(header[2]), 1) : frames;
}

interface ErrorLike {
  name?: unknown;
  message: string;
  stack?: unknown;
  cause?: unknown;
  errors?: unknown;
}

function isErrorLike(value: unknown): value is ErrorLike {
  return typeof (value as ErrorLike | undefined)?.message === 'string';
}

function thrown(value: unknown): Thrown {
  if (!isErrorLike(value)) return { type: '', message: inspect(value), frames: [] };
  const { name, message, stack } = value;
  // A message may quote another stack.
  const own = typeof stack === 'string' && message.includes('\n') ? stack.replace(message, '') : stack;
  return { type: typeof name === 'string' ? name : '', message, frames: framesOf(own) };
}

export function describeError(error: unknown): TestError {
  const chain = new Set([error]);
  for (const each of chain) {
    if (!isErrorLike(each) || chain.size > MAX_CAUSES) continue;
    if (each.cause !== undefined) chain.add(each.cause);
    if (each.name === 'AggregateError' && Array.isArray(each.errors))
      for (const inner of each.errors.slice(0, MAX_CAUSES)) chain.add(inner);
  }
  return { ...thrown(error), causes: [...chain].slice(1).map(thrown) };
}

export function plainError(message: string, frames: StackFrame[] = []): TestError {
  return { type: '', message, frames, causes: [] };
}

function printed(value: unknown): string {
  if (typeof value === 'string' && value.includes('\n')) return value;
  return inspect(value, { depth: 20, compact: false, sorted: true, maxArrayLength: 10_000 });
}

/** Node prints no private fields and no `toString`. Where that makes two values look alike, cidre prints them. */
function compared(expected: unknown, actual: unknown): Pick<TestError, 'expected' | 'actual'> {
  const texts = { expected: printed(expected), actual: printed(actual) };
  const values = (Reflect.get(globalThis, RUNTIME) as { control: Control } | undefined)?.control.values;
  if (texts.expected !== texts.actual || !values) return texts;
  const limits = { depth: 20, items: 10_000, length: 100_000, width: 80 };
  return { expected: values.printedWithin(expected, limits), actual: values.printedWithin(actual, limits) };
}

/** As `describeError`, with the two values of a failed comparison by node:assert or Chai. */
export function describeComparison(error: unknown): TestError {
  const { operator, expected, actual } = Object(error) as Record<string, unknown>;
  const isComparison = /^(==|(strict|deep|deepStrict)Equal)$/.test(String(operator));
  return {
    ...describeError(error),
    ...(isComparison && compared(expected, actual)),
  };
}

/** The project's frames that have led here. */
export function callers(): StackFrame[] {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = MAX_FRAMES;
  const { stack } = new Error();
  Error.stackTraceLimit = stackTraceLimit;
  return framesOf(stack);
}

/** Call from an `exit` listener. */
export function earlyExit(code: number): TestError {
  return plainError(`the process exited with status ${code} before its tests had ended`, callers());
}

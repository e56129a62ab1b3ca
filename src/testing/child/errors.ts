// What a test threw, as plain data.
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { inspect } from 'node:util';
import { isDependency } from '../../project/paths.js';
import { DIST } from '../../system/own-files.js';
import type { StackFrame, TestError, Thrown } from '../types.js';

const MAX_CAUSES = 10;
const FRAME = /^\s+at (?:async )?(?:(.*?) \((.+):(\d+):(\d+)\)|(.+):(\d+):(\d+))$/;
/** Node puts the line of a syntax error above the stack. The column there counts probes. */
const HEADER = /^(.+):(\d+)\n.*\n\s*\^/;

function ownFrame(name: string, url: string, line: number, column: number): StackFrame[] {
  const file = url.startsWith('file:///') ? fileURLToPath(url) : url;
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

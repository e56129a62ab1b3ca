import type { ErrorReport, Result } from './types.js';

export class UnknownModuleError extends Error {}

/** For a failure that has no error object in the program. `text` is `TYPE: MESSAGE`, or a message. */
export function failure(text: string, frames: ErrorReport['frames'] = []): Result {
  const [, type = 'Error', message = text] = /^(\w*Error): ([^]*)$/.exec(text) ?? [];
  return { kind: 'error', error: { type, message, text, frames, causes: [] } };
}

/** Throws unless the evaluation has a value. */
export function valueOf(result: Result): Result & { kind: 'value' } {
  if (result.kind === 'value') return result;
  if (result.kind === 'interrupted') throw new Error('interrupted');
  const place = result.error.frames.find(({ flags }) => flags.includes('project'));
  throw new Error(result.error.text + (place ? ` (${place.file}:${place.line}:${place.column})` : ''));
}

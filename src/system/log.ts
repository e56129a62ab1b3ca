// `CIDRE_LOG=FILE`: what cidre decides, sends and ignores, from each of its processes and the program's.
import fs from 'node:fs';
import path from 'node:path';
import process from 'node:process';
import { threadId } from 'node:worker_threads';
import { sendIgnoredTo } from '../runtime/ignore.js';
import { cut, visible } from '../runtime/tracing/trace-record.js';
import { writeAll } from './streams.js';

export { ignore } from '../runtime/ignore.js';

const { appendFileSync } = fs;
const MAX_ENTRY = 2000;

/** Absolute, so that a process in another folder can be given the same file. */
export const LOG_FILE = process.env.CIDRE_LOG ? path.resolve(process.env.CIDRE_LOG) : undefined;
let hasFailed = false;

/** `what` is text, or else is logged as JSON. */
export function log(topic: string, what: string | object): void {
  if (!LOG_FILE || hasFailed) return;
  const text = visible(
    cut(
      typeof what === 'string'
        ? what
        : JSON.stringify(what, (_, value: unknown) => (typeof value === 'bigint' ? String(value) : value)),
      MAX_ENTRY,
    ),
  );
  try {
    // The log holds the user's source and values.
    appendFileSync(LOG_FILE, `${new Date().toISOString()} ${process.pid}.${threadId} ${topic} ${text}\n`, {
      mode: 0o600,
    });
  } catch (error) {
    hasFailed = true;
    writeAll(2, `cidre: CIDRE_LOG cannot be written: ${visible((error as Error).message)}\n`);
  }
}

if (LOG_FILE)
  sendIgnoredTo((error) =>
    log('ignored', String((error as Error | undefined)?.stack ?? error).replace(/\s*\n\s*/g, ' ')),
  );

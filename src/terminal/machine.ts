// `--json`: command words on stdin, one JSON event a line on stdout.
import { createInterface } from 'node:readline';
import { Dialogue, type NextLine } from '../debugger/machine/dialogue.js';
import type { DebugEvent } from '../debugger/machine/events.js';
import { Queue } from '../debugger/machine/queue.js';
import type { Session } from '../debugger/session.js';
import { oneLineJson } from '../runtime/tracing/trace-record.js';
import { writeAll } from '../system/streams.js';

/** False if the reader has gone. */
export function writeEvent(event: DebugEvent): boolean {
  return writeAll(1, `${oneLineJson(event)}\n`);
}

/** `fromFile` takes the place of stdin. */
export function driveByMachine(session: Session, fromFile?: NextLine): void {
  const lines = new Queue<string>();
  const dialogue = new Dialogue(session, fromFile ?? (() => lines.next()), (event) => {
    if (!writeEvent(event)) void session.quit();
  });
  if (fromFile) return;
  createInterface({ input: process.stdin, crlfDelay: Infinity })
    .on('line', (line) => dialogue.actsAtOnce(line) || lines.add(line))
    .on('close', () => lines.end());
}

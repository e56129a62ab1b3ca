// The debugger without a terminal to draw on: commands come as lines, and replies go to stderr as lines.
import { Dialogue, type NextLine } from '../debugger/machine/dialogue.js';
import { eventLines, lightLines } from '../debugger/machine/event-text.js';
import type { DebugEvent } from '../debugger/machine/events.js';
import type { Session } from '../debugger/session.js';
import { visible } from '../runtime/tracing/trace-record.js';
import { writeAll } from '../system/streams.js';
import { LitPrinter, onLitChange } from './drawing/lit-lines.js';

export function drivePlainly(session: Session, nextLine: NextLine): Dialogue {
  const printer = new LitPrinter((lines) => {
    for (const line of lightLines(lines)) writeAll(2, `${visible(line)}\n`);
  });
  onLitChange(session, (change) => printer.update(change));
  session.on('exited', () => printer.flush());
  return new Dialogue(session, nextLine, (event: DebugEvent, lines?: string[]) => {
    // Only an attached program's output passes through cidre.
    if (event.event === 'output') writeAll(event.stream === 'stdout' ? 1 : 2, event.text);
    for (const line of lines?.map(visible) ?? eventLines(event)) writeAll(2, `${line}\n`);
  });
}

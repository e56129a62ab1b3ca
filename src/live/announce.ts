import type { Session } from '../debugger/session.js';
import { visible } from '../runtime/tracing/trace-record.js';

/** Says something that no request has asked for, among the program's output. */
export function announce(session: Session, stream: 'stdout' | 'stderr', lines: string[]): void {
  session.emit('output', stream, lines.map((line) => `${visible(line)}\n`).join(''));
}

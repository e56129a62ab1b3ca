import type { Session } from '../debugger/session.js';
import type { Terminal } from './tty.js';

export function driveInteractively(_session: Session, _terminal: Terminal): void {
  throw new Error('the terminal UI is not built; use --commands -');
}

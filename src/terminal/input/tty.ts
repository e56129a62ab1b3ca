// Finds the terminal that commands come from. It need not be stdin, which is the program's.
import { closeSync, openSync } from 'node:fs';
import { isatty } from 'node:tty';
import { ignore } from '../../system/log.js';

/** File descriptors of the controlling terminal. */
export interface Terminal {
  input: number;
  output: number;
}

/** Undefined if there is none, or if it cannot move its cursor, which the panel needs. */
export function openTerminal(): Terminal | undefined {
  if (process.env.TERM === 'dumb') return undefined;
  const [inputName, outputName] =
    process.platform === 'win32' ? ['\\\\.\\CONIN$', '\\\\.\\CONOUT$'] : ['/dev/tty', '/dev/tty'];
  try {
    const terminal = { input: openSync(inputName, 'r+'), output: openSync(outputName, 'r+') };
    if (isatty(terminal.input)) return terminal;
    closeSync(terminal.input);
    closeSync(terminal.output);
  } catch (error) {
    // There is no controlling terminal.
    ignore(error);
  }
  return undefined;
}

// Shows on a terminal that a long cold start is at work. The line is gone whenever the program runs.
import path from 'node:path';
import process from 'node:process';
import { cut, visible } from '../../runtime/tracing/trace-record.js';
import { requireLibrary } from '../../system/libraries.js';
import { writeAll } from '../../system/streams.js';

const QUIET_MS = 1000;
/** tmux would copy the screen to its history if it were erased from the top left corner in one go. */
const [SAVE_CURSOR, ERASE] = ['\x1b7', '\x1b8\x1b[K\x1b[C\x1b[J\x1b8'];

function hasTerminal(): boolean {
  return process.env.TERM !== 'dumb' && (requireLibrary('node:tty') as typeof import('node:tty')).isatty(2);
}

export class Progress {
  private spentMs = 0;
  private files = 0;

  /** `wait` blocks for at most that long, and says whether the file is done. */
  during(file: string, wait: (milliseconds: number) => boolean): void {
    const began = Date.now();
    this.files++;
    let isDone = wait(Math.max(0, QUIET_MS - this.spentMs));
    const shows = !isDone && hasTerminal();
    if (shows)
      writeAll(
        2,
        `${SAVE_CURSOR}cidre: instrumenting file ${this.files}, ${cut(visible(path.basename(file)), 30)}`,
      );
    while (!isDone) isDone = wait(Infinity);
    if (shows) writeAll(2, ERASE);
    this.spentMs += Date.now() - began;
  }
}

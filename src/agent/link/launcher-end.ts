// When the launcher is killed, or the user quits, no more of the program runs.
import { existsSync, rmSync } from 'node:fs';
import process from 'node:process';

/** For a process with no socket to tell it. A launcher that ended well took its folder away. */
export function wasKilled({ pid, folder }: { pid: number; folder: string }): boolean {
  try {
    process.kill(pid, 0);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH' && existsSync(folder);
  }
}

export function endWithLauncher(folder: string): void {
  try {
    rmSync(folder, { recursive: true, force: true });
  } finally {
    // Removing can fail while the launcher does the same.
    process.kill(process.pid, 'SIGKILL');
  }
}

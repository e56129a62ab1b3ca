// The program has a process group of its own, so the terminal's signals reach only cidre.
import type { Session } from '../../debugger/session.js';

const PAUSE_PATIENCE_MS = 1000;
/** A signal that ends a suspended job must act before the terminal is touched, which would suspend it again. */
export const WAKING_MS = 50;

/** Ctrl-C pauses the running program; a second one, before it has stopped, ends it. */
export function pauseOnInterrupt(session: Session, say: (message: string) => void): void {
  let waiting: NodeJS.Timeout | undefined;
  const forget = (): void => {
    clearTimeout(waiting);
    waiting = undefined;
  };
  session.on('stopped', forget).on('restarted', forget);
  process.on('SIGINT', () => {
    if (session.stops.length > 0) return void session.stops.find(({ isWaiting }) => isWaiting)?.interrupt();
    if (waiting) return void session.quit();
    waiting = setTimeout(
      () => say('the program has not paused yet; Ctrl-C again ends it'),
      PAUSE_PATIENCE_MS,
    );
    session.pause().catch((error: Error) => say(error.message));
  });
}

/** Makes Ctrl-Z suspend the program too. Gives the function that suspends, which returns after `fg`. */
export function shareSuspension(session: Session | undefined): () => void {
  if (process.platform === 'win32') return () => {};
  const onSignal = (): void => suspend(process.pid);
  function suspend(pid: number): void {
    // SIGTSTP would be discarded, since the program's group has no terminal.
    if (session?.isLaunched) session.signal('SIGSTOP');
    process.off('SIGTSTP', onSignal);
    process.kill(pid, 'SIGTSTP');
    process.on('SIGTSTP', onSignal);
    if (session?.isLaunched) session.signal('SIGCONT');
  }
  process.on('SIGTSTP', onSignal);
  // The whole group, as the terminal does it, or the shell would go on waiting for a wrapper such as npm.
  return () => suspend(0);
}

// A live program for a REPL or an nREPL server.
import { findProgram, type LaunchRequest, prepareLaunch } from '../debugger/launch.js';
import type { Session } from '../debugger/session.js';
import { realPath } from '../project/paths.js';
import { ownFile } from '../system/own-files.js';
import { LiveProgram } from './live-program.js';
import { loadCompiler } from './snippet.js';

/** Errors are reported instead of stopping the program, and `quit` ends only what has stopped. */
export async function forRepl(session: Session, entry?: string): Promise<LiveProgram> {
  const live = new LiveProgram(session, entry);
  if (!session.hasChosenFilters) await session.setExceptionFilters({});
  session.abandon = (stop) => live.evaluations.abandon(stop);
  session.once('threadStarted', () => void session.whenSetUp().then(loadCompiler));
  return live;
}

/** Throws an error for the user if an option or a file is wrong. The program is not started yet. */
export async function prepareLive(
  request: Omit<LaunchRequest, 'live'> & { watch?: boolean },
): Promise<LiveProgram> {
  const entry =
    request.program === undefined ? undefined : findProgram(request.program, realPath(request.cwd));
  const program = request.program ?? ownFile('resident/idle.js');
  const live = await forRepl(
    await prepareLaunch({ ...request, program, live: true, life: { repl: { entry } } }),
    entry,
  );
  if (request.watch) await live.reloader.watch();
  return live;
}

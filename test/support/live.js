// A live program, driven through the core that the REPL, nREPL and editors share.
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { runCommand } from '../../dist/debugger/commands/commands.js';
import { runLiveCommand } from '../../dist/live/commands/commands.js';
import { prepareLive } from '../../dist/live/start.js';
import { project } from './project.js';

/** A result as one string: its text, `! ERROR` or `interrupted`. */
export const shown = (result) =>
  result.kind === 'value' ? result.text : result.kind === 'error' ? `! ${result.error.text}` : result.kind;

export async function liveProgram(files, program, options = {}) {
  const folder = typeof files === 'string' ? files : project(files);
  const live = await prepareLive({ cwd: folder, program, stdio: 'capture', ...options });
  const { session } = live;
  onTestFinished(() => session.quit());
  const log = { output: '', problems: [], uncaught: [] };
  session.on('output', (_, text) => (log.output += text));
  session.on('problem', (message) => log.problems.push(message));
  live.on('uncaught', (error) => log.uncaught.push(error.text));
  await live.start();
  const workspace = live.workspace();
  return {
    folder,
    live,
    session,
    workspace,
    log,
    value: async (code, module, more) => shown(await workspace.evaluate({ code, module, ...more }).result),
    async command(line) {
      const lines = [];
      await runLiveCommand(line, workspace, (text) => lines.push(text));
      return lines.join('\n');
    },
    /** Resolves with the stop that `action` leads to. */
    async stopAfter(action) {
      const stopped = once(session, 'stopped');
      await (typeof action === 'string' ? runCommand(action, { session, stop: session.stops[0] }) : action());
      return (await stopped)[0];
    },
    go: (line) => runCommand(line, { session, stop: session.stops[0] }),
  };
}

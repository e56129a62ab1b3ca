// A live program that has started cidre, instead of being started by it.
import { prepareLaunch } from '../debugger/launch.js';
import { SETTINGS_VARIABLE } from '../project/settings.js';
import type { LiveProgram } from './live-program.js';
import { forRepl } from './start.js';

/** `handOver` must pass the settings to the application, which preloads the agent with them. */
export async function prepareEmbedded(
  { cwd }: { cwd: string },
  handOver: (settings: string) => void,
): Promise<LiveProgram> {
  const session = await prepareLaunch({
    cwd,
    command: ['(application)'],
    live: true,
    life: { outlivesLauncher: true },
    stdio: async (_command, env) => handOver(env[SETTINGS_VARIABLE]!),
  });
  return forRepl(session);
}

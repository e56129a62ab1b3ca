// The dot commands that reload modules.
import { optional, typed } from '../../debugger/commands/table.js';
import type { RefreshScope } from '../reload/reloader.js';
import { refreshLines } from '../reload/text.js';
import type { Workspace } from '../workspace.js';
import { type LiveCommand, liveCommand, type LiveContext } from './live-command.js';

async function refresh(
  workspace: Workspace,
  scope: RefreshScope,
  write: (line: string) => void,
): Promise<string[]> {
  const { live } = workspace;
  const done = await live.reloader.refresh(workspace, scope);
  const lines = refreshLines(done, live.modules);
  if (done.faults.length === 0 && !done.failure) return lines;
  lines.slice(0, -1).forEach((line) => write(line));
  throw new Error(lines.at(-1));
}

function reloading(isDeep: boolean): (context: LiveContext, file: string | undefined) => Promise<string[]> {
  return ({ workspace, write }, argument) =>
    refresh(
      workspace,
      { module: argument ? workspace.live.modules.findModule(argument) : workspace.module, isDeep },
      write,
    );
}

export const RELOAD_COMMANDS: LiveCommand[] = [
  liveCommand({
    word: 'refresh',
    summary: 'Reload the modules whose files have changed, and all that depend on them',
    run: ({ workspace, write }) => refresh(workspace, 'changed', write),
  }),
  liveCommand({
    word: 'refresh-all',
    summary: 'Reload every module',
    run: ({ workspace, write }) => refresh(workspace, 'all', write),
  }),
  liveCommand({
    word: 'refresh-clear',
    summary: 'Clear the tracker, so that the next refresh starts over',
    async run({ workspace: { live } }) {
      await live.reloader.clear();
      return ['the next refresh reloads every module'];
    },
  }),
  liveCommand({
    word: 'reload',
    argument: optional(typed('FILE', 'module')),
    summary: 'Reload a module, changed or not, and all that depend on it',
    run: reloading(false),
  }),
  liveCommand({
    word: 'reload-deep',
    argument: optional(typed('FILE', 'module')),
    summary: 'As reload, with all that the module imports',
    run: reloading(true),
  }),
  liveCommand({
    word: 'watch',
    summary: 'Refresh after each save, or stop doing so',
    async run({
      workspace: {
        live: { reloader },
      },
    }) {
      await (reloader.isWatching ? reloader.unwatch() : reloader.watch());
      return [reloader.isWatching ? 'refreshing after each save' : 'no longer watching'];
    },
  }),
];

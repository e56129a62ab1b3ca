// Switches the tracing of calls on and off in a live program.
import { optional, typed } from '../../debugger/commands/table.js';
import type { Workspace } from '../workspace.js';
import { type LiveCommand, liveCommand } from './live-command.js';

export type TraceStatus = 'traced' | 'untraced' | 'not-found' | 'not-traceable';

/** `name` is a function, a class, or a dotted path to a method, as the module sees it. */
export async function toggleFunction(
  workspace: Workspace,
  name: string,
  module = workspace.module,
): Promise<TraceStatus> {
  const { live } = workspace;
  const found = await workspace.lookupCallable(name, module);
  if (!found) return 'not-found';
  // A redefinition stays traced, so the switch goes by the module and the name.
  const home = found.module
    ? live.modules.fileOf(found.module)
    : found.file?.startsWith('<')
      ? live.modules.fileOf(module)
      : found.file;
  if (!found.signature || !home || !(await live.modules.has(home))) return 'not-traceable';
  const written = await workspace.writtenName(name, found, module);
  return (await live.session.toggleTraced(home, written)) ? 'traced' : 'untraced';
}

export async function toggleModule({ live }: Workspace, module: string): Promise<TraceStatus> {
  if (!(await live.modules.has(module))) return 'not-found';
  return (await live.session.toggleTraced(live.modules.fileOf(module))) ? 'traced' : 'untraced';
}

function said(subject: string, status: TraceStatus): string[] {
  if (status === 'not-found') throw new Error(`${subject} is not defined, or has not been loaded`);
  if (status === 'not-traceable') throw new Error(`${subject} is no function of an instrumented module`);
  return [`${subject} is ${status === 'traced' ? 'traced' : 'no longer traced'}`];
}

export const TRACE_COMMANDS: LiveCommand[] = [
  liveCommand({
    word: 'trace-fn',
    argument: typed('NAME', 'name'),
    summary: 'Print each call of a function, method or class, with its result; again to stop',
    run: async ({ workspace }, argument) => said(argument, await toggleFunction(workspace, argument)),
  }),
  liveCommand({
    word: 'trace-module',
    argument: optional(typed('FILE', 'module')),
    summary: 'The same for each named function of a module',
    async run({ workspace }, argument) {
      const module =
        argument && !(await workspace.live.modules.has(argument))
          ? workspace.live.modules.findModule(argument)
          : argument || workspace.module;
      return said(
        workspace.live.modules.nameOf(workspace.live.modules.fileOf(module)),
        await toggleModule(workspace, module),
      );
    },
  }),
  liveCommand({
    word: 'traced',
    summary: 'List what is traced',
    async run({ workspace: { live } }) {
      const lines = live.session.switches.traced.map(
        ({ path, name }) => `${live.modules.nameOf(path)}${name ? `:${name}` : ''}`,
      );
      return lines.length > 0 ? lines : ['nothing is traced'];
    },
  }),
];

// The commands of an editor's console: the debugger's, the dot commands of a live launch, and two of its own.
import { COMMANDS, runCommand } from '../debugger/commands/commands.js';
import type { CommandReply } from '../debugger/commands/reply.js';
import { command, type CommandSpec, optional, parseLine, runLine } from '../debugger/commands/table.js';
import type { Stop } from '../debugger/stop.js';
import { type AdapterContext, STEPPING_MODES } from './context.js';
import { Pending } from './pending.js';

const STEPPING = command<AdapterContext, (typeof STEPPING_MODES)[number] | undefined>({
  word: 'stepping',
  argument: optional({
    usage: STEPPING_MODES.join('|'),
    kind: 'other',
    choices: STEPPING_MODES,
    read(text) {
      const mode = STEPPING_MODES.find((known) => known === text);
      if (!mode) throw new Error('write stepping [expression|statement]');
      return mode;
    },
  }),
  summary: "Switch what the editor's step buttons do",
  run(context, mode = context.stepping === 'expression' ? 'statement' : 'expression') {
    context.stepping = mode;
    return { lines: [`stepping by ${mode}`], fields: { value: mode } };
  },
});

const INTERRUPT = command<AdapterContext>({
  word: 'interrupt',
  summary: 'End the unfinished evaluations; the program lives on',
  async run(context) {
    const waiting = context.session?.stops.find(({ isWaiting }) => isWaiting);
    const hasEnded = waiting
      ? await waiting.interrupt().then(() => true)
      : await context.live('.interrupt').workspace.interrupt();
    return [hasEnded ? 'interrupted' : 'nothing is being evaluated'];
  },
});

async function liveCommands(): Promise<readonly CommandSpec[]> {
  return (await import('../live/commands/commands.js')).LIVE_COMMANDS;
}

async function addedCommands({ liveProgram }: AdapterContext): Promise<CommandSpec[]> {
  return [STEPPING, ...(liveProgram ? [...(await liveCommands()), INTERRUPT] : [])];
}

/** Of two with one word, only the one that would run: the debugger's at a stop, and else the dot command. */
export async function consoleCommands(
  context: AdapterContext,
  stop: Stop | undefined,
): Promise<CommandSpec[]> {
  const added = await addedCommands(context);
  const all = stop ? [...COMMANDS, ...added] : [...added, ...COMMANDS];
  return all.filter(({ word }, index) => all.findIndex((other) => other.word === word) === index);
}

/** For code that may change variables. Other requests must be served while the program runs for an `await`. */
export function runTyped(
  context: AdapterContext,
  code: string,
  stop: Stop | undefined,
  work: () => Promise<object>,
): Promise<object> | Pending {
  if (!stop?.mayWaitFor(code)) return work().finally(() => context.noteChange());
  return new Pending((signal) => {
    signal.addEventListener('abort', () => void stop.interrupt());
    return work().finally(() => context.noteLiveChange());
  });
}

function runLive(
  context: AdapterContext,
  line: string,
  via: 'console' | 'request',
  answer: (reply: CommandReply) => object,
): Pending {
  const program = context.live(`.${parseLine([], line).name}`);
  return new Pending(async (signal) => {
    const { lines, unsent } = await program.command(line, signal).finally(() => context.noteLiveChange());
    if (via === 'request') program.print(unsent);
    return answer({ lines: via === 'request' ? lines : unsent });
  });
}

/** `line` is without its dot. `answer` makes the response's body. */
export async function runConsoleCommand(
  context: AdapterContext,
  line: string,
  stop: Stop | undefined,
  via: 'console' | 'request',
  answer: (reply: CommandReply) => object,
): Promise<object> {
  const own = parseLine([STEPPING, INTERRUPT], line).command;
  const runOwn = async (): Promise<object> => answer((await runLine([own!], line, context, '.'))!);
  if (own) return own === INTERRUPT ? new Pending(runOwn) : runOwn();
  const { command: found } = parseLine(COMMANDS, line);
  const isDebuggers = found && (stop || !context.liveProgram);
  if (!isDebuggers && parseLine(await liveCommands(), line).command)
    return runLive(context, line, via, answer);

  const session = context.running;
  // The core's own refusal names an option of the command line.
  if (found?.needs === 'record') context.requireRecord(found.word);
  const moreCommands = await addedCommands(context);
  const run = async (): Promise<object> =>
    answer((await runCommand(line, { session, stop, moreCommands })) ?? { lines: [] });
  return found?.argument?.kind === 'code' ? runTyped(context, line, stop, run) : run();
}

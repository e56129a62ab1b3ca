// The debugger's commands. This one table drives the keys, the help, machine mode and the reference page.
import { anywhere, type CommandContext } from './context.js';
import { LIGHT_COMMANDS, VALUE_COMMANDS } from './looking.js';
import { STEP_COMMANDS } from './moving.js';
import { STACK_COMMANDS } from './navigating.js';
import { RECORD_COMMANDS } from './remembering.js';
import type { CommandReply } from './reply.js';
import { BREAKPOINT_COMMANDS } from './stopping.js';
import { type Command, runLine, usage } from './table.js';

function help({ moreCommands = [] }: CommandContext): CommandReply {
  const all = [...COMMANDS, ...moreCommands];
  const width = Math.max(...all.map((each) => usage(each).length));
  return {
    fields: {
      commands: all.map(({ word, key, argument, summary }) => ({
        word,
        key,
        argument: argument?.usage,
        summary,
      })),
    },
    lines: all.map((each) => `${each.key ?? ' '}  ${usage(each).padEnd(width)}  ${each.summary}`),
    view: { kind: 'help' },
  };
}

export const COMMANDS: readonly Command<CommandContext>[] = [
  ...STEP_COMMANDS,
  ...VALUE_COMMANDS,
  ...STACK_COMMANDS,
  ...RECORD_COMMANDS,
  ...LIGHT_COMMANDS,
  ...BREAKPOINT_COMMANDS,
  anywhere({
    key: 'R',
    word: 'restart',
    summary: 'Run the program again from its files, keeping breakpoints, displays and catch',
    async run({ session }) {
      await session.restart();
      return { fields: { restarted: true }, lines: ['restarted'] };
    },
  }),
  anywhere({ key: '?', word: 'help', isReplacedAtPrompt: true, summary: 'List the commands', run: help }),
  anywhere({
    key: 'q',
    word: 'quit',
    isReplacedAtPrompt: true,
    summary: 'End the program at once; an attached one is left running',
    run: ({ session, stop }) => (stop && session.abandon ? session.abandon(stop) : session.quit()),
  }),
];

/** Gives nothing for a command that only lets the program run. What the command has made it print comes first. */
export async function runCommand(line: string, context: CommandContext): Promise<CommandReply | undefined> {
  try {
    return await runLine(COMMANDS, line, context);
  } finally {
    if (context.stop?.isCurrent) await context.stop.thread.context.drainOutput();
  }
}

// What a command of the debugger runs with, and the arguments that depend on that.
import { parseLinePlace, type PlaceContext, type TypedPlace } from '../breakpoints/places.js';
import type { Session } from '../session.js';
import type { Stop } from '../stop.js';
import {
  type Command,
  command,
  type CommandArgument,
  type CommandEntry,
  type CommandSpec,
  optional,
  typed,
} from './table.js';

export interface CommandContext {
  session: Session;
  stop?: Stop;
  /** The current file where there is no stop to give one, as at a REPL's prompt. It may throw. */
  fileAtPrompt?(): string;
  /** The front end's own commands, for the help. */
  moreCommands?: readonly CommandSpec[];
}

export type StopContext = CommandContext & { stop: Stop };

export function anywhere<Value = undefined>(
  entry: CommandEntry<CommandContext, Value>,
): Command<CommandContext> {
  return command(entry);
}

export function atStop<Value = undefined>(entry: CommandEntry<StopContext, Value>): Command<CommandContext> {
  const { run, ...spec } = command({ needs: 'stop', ...entry });
  return {
    ...spec,
    async run({ stop, ...rest }, text) {
      if (!stop?.isCurrent) throw new Error(`${entry.word} needs a paused program`);
      return run({ ...rest, stop }, text);
    },
  };
}

export async function currentFile({ stop, fileAtPrompt }: CommandContext): Promise<string | undefined> {
  return (await stop?.frame())?.source.path || fileAtPrompt?.();
}

/** `text` is the place, which needs the current file only if it starts with a line. */
export async function placeContext(context: CommandContext, text: string): Promise<PlaceContext> {
  const needsFile = !!context.stop || /^\d+(:\d+)?(\s|$)/.test(text);
  return { finder: context.session.finder, currentFile: needsFile ? await currentFile(context) : undefined };
}

export const EXPR = typed('EXPR', 'code');
export const EXPR_OR_VALUE = { ...optional(EXPR), defaultsToValue: true };

export const LINE: CommandArgument<CommandContext, TypedPlace> = {
  usage: '[FILE:]LINE[:COL]',
  kind: 'line',
  read: async (text, context) => parseLinePlace(text, await placeContext(context, text)),
};

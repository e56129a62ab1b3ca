// What a command of the debugger runs with, and the arguments that depend on that.
import { parseLine, type PlaceContext, type TypedPlace } from '../breakpoints/places.js';
import type { Session } from '../session.js';
import type { Stop } from '../stop.js';
import {
  type Argument,
  type Command,
  command,
  type CommandSpec,
  type Entry,
  optional,
  typed,
} from './table.js';

export interface Context {
  session: Session;
  stop?: Stop;
  /** The current file where there is no stop to give one, as at a REPL's prompt. It may throw. */
  fileAtPrompt?(): string;
  /** The front end's own commands, for the help. */
  moreCommands?: readonly CommandSpec[];
}

export type Paused = Context & { stop: Stop };

export function anywhere<Value = undefined>(entry: Entry<Context, Value>): Command<Context> {
  return command(entry);
}

export function atStop<Value = undefined>(entry: Entry<Paused, Value>): Command<Context> {
  const { run, ...spec } = command({ needs: 'stop', ...entry });
  return {
    ...spec,
    async run({ stop, ...rest }, text) {
      if (!stop?.isCurrent) throw new Error(`${entry.word} needs a paused program`);
      return run({ ...rest, stop }, text);
    },
  };
}

export async function currentFile({ stop, fileAtPrompt }: Context): Promise<string | undefined> {
  return (await stop?.frame())?.source.path || fileAtPrompt?.();
}

/** `text` is the place, which needs the current file only if it starts with a line. */
export async function placeContext(context: Context, text: string): Promise<PlaceContext> {
  const needsFile = !!context.stop || /^\d+(:\d+)?(\s|$)/.test(text);
  return { finder: context.session.finder, currentFile: needsFile ? await currentFile(context) : undefined };
}

export const EXPR = typed('EXPR', 'code');
export const EXPR_OR_VALUE = { ...optional(EXPR), defaultsToValue: true };

export const LINE: Argument<Context, TypedPlace> = {
  usage: '[FILE:]LINE[:COL]',
  kind: 'line',
  read: async (text, context) => parseLine(text, await placeContext(context, text)),
};

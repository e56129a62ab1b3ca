// What a command is. The debugger's commands, the dot commands and an editor's own are all tables of these, and
// every front end gets its parsing, help, prompts and completion from the entries.
import type { CommandReply } from './reply.js';

/** What an argument is, for a front end that completes it or helps to choose it. */
export type ArgumentKind = 'code' | 'name' | 'line' | 'place' | 'file' | 'module' | 'other';

export interface ArgumentSpec {
  /** As the help shows it. */
  usage: string;
  kind: ArgumentKind;
  isOptional?: boolean;
  /** Left out, it is the current value, so it must be asked for where there is none. */
  defaultsToValue?: boolean;
  /** Words that it may start with. */
  choices?: readonly string[];
}

export interface CommandArgument<Context, Value> extends ArgumentSpec {
  /** Throws an error for the user if the text is wrong. */
  read(text: string, context: Context): Value | Promise<Value>;
}

export interface CommandSpec {
  word: string;
  key?: string;
  alias?: string;
  argument?: ArgumentSpec;
  summary: string;
  /** `record` implies a stop. */
  needs?: 'stop' | 'record';
  /** It does not wait its turn behind the commands before it. */
  actsAtOnce?: boolean;
  /** It is about the front end or the whole session, so a REPL's prompt has a command of its own for that. */
  isReplacedAtPrompt?: boolean;
}

export interface Command<Context> extends CommandSpec {
  /** Gives nothing if it only lets the program run. One that fails throws, and leaves the program where it was. */
  run(context: Context, text: string): Promise<CommandReply | undefined>;
}

export interface CommandEntry<Context, Value> extends CommandSpec {
  argument?: CommandArgument<Context, Value>;
  /** Lines alone are a whole reply. */
  run(context: Context, value: Value): Promise<CommandReply | string[] | void> | CommandReply | string[];
}

export function command<Context, Value = undefined>(entry: CommandEntry<Context, Value>): Command<Context> {
  return {
    ...entry,
    async run(context, text) {
      const reply = await entry.run(context, (await entry.argument?.read(text, context)) as Value);
      return Array.isArray(reply) ? { lines: reply } : (reply ?? undefined);
    },
  };
}

export function usage({ word, argument }: CommandSpec): string {
  return argument ? `${word} ${argument.usage}` : word;
}

/** Splits a line into its command, named by word, alias or key, and the argument. */
export function parseLine<Spec extends CommandSpec>(
  commands: readonly Spec[],
  line: string,
): { command: Spec | undefined; name: string; text: string } {
  const [, name = '', text = ''] = /^\s*(\S*)\s*([^]*?)\s*$/.exec(line)!;
  const found = commands.find(({ word, key, alias }) => word === name || key === name || alias === name);
  return { command: found, name, text };
}

/** `dot` is what stands before a command where it was typed, for messages. */
export async function runLine<Context>(
  commands: readonly Command<Context>[],
  line: string,
  context: Context,
  dot = '',
): Promise<CommandReply | undefined> {
  const { command: found, name, text } = parseLine(commands, line);
  if (!found) throw new Error(`unknown command ${dot ? dot + name : `"${name}"`}; ${dot}help lists them`);
  if (text && !found.argument) throw new Error(`${dot}${found.word} takes no argument`);
  if (!text && found.argument && !found.argument.isOptional) throw new Error(`write ${dot}${usage(found)}`);
  return found.run(context, text);
}

/** An argument that is used as it was typed. */
export function typed(usageText: string, kind: ArgumentKind): CommandArgument<unknown, string> {
  return { usage: usageText, kind, read: (text) => text };
}

export function optional<Context, Value>(
  argument: CommandArgument<Context, Value>,
): CommandArgument<Context, Value | undefined> {
  return {
    ...argument,
    usage: `[${argument.usage}]`,
    isOptional: true,
    read: (text, context) => (text ? argument.read(text, context) : undefined),
  };
}

/** `noun` says what it counts, for the error. */
export function number(noun?: string): CommandArgument<unknown, number> {
  return {
    usage: 'N',
    kind: 'other',
    read(text) {
      if (/^\d+$/.test(text)) return Number(text);
      throw new Error(`"${text}" is not ${noun ? `the number of a ${noun}` : 'a whole number'}`);
    },
  };
}

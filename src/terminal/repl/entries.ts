// What is entered at the prompt: code, or a dot command.
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { COMMANDS } from '../../debugger/commands/commands.js';
import { LIVE_COMMANDS } from '../../live/commands.js';
import { isIncomplete } from '../../live/snippet.js';
import { type Candidate, type Candidates, commandCandidates } from '../menu.js';
import { wrapWords } from '../rows.js';
import type { Answer, Backend } from './backend.js';

/** The debugger's commands that need no stop. */
export const DEBUGGER_WORDS = ['break', 'breakpoints', 'delete', 'pause', 'light', 'lights'];

const DOT_COMMANDS: readonly { word: string; argument?: string; summary: string }[] = [
  ...LIVE_COMMANDS,
  ...COMMANDS.filter(({ word }) => DEBUGGER_WORDS.includes(word)).map(({ word, argument, summary }) => ({
    word,
    // With no stop there is no current file, and Ctrl-C has another job.
    argument: argument?.replace('[FILE:]', 'FILE:'),
    summary: summary.replace(/ \(Ctrl-C.*\)/, ''),
  })),
  { word: 'help', summary: 'List the commands and keys' },
  { word: 'exit', summary: 'Leave the REPL' },
];

const KEYS_HELP = [
  ['Tab', 'Complete; again to choose among the candidates'],
  ['Alt-Enter, Ctrl-O', 'Start a new line, even if the code is complete'],
  ['Up, Down, Ctrl-R', 'Recall or search the history'],
  ['Ctrl-C', 'Interrupt the evaluation, or clear the line'],
  ['Ctrl-D', 'Leave the REPL'],
  ['$1 $2 $3 $e', 'The last three results, and the last error'],
];

const HELP_MARGIN = 20;
const SOURCE_NAME = /\.[cm]?[jt]sx?$/;

/** Undefined for code, such as `.5 * 2`. */
function parseEntry(text: string): { word: string; argument: string; usage?: string } | undefined {
  const [, word, argument = ''] = /^\s*\.([a-z]\S*)\s*([^]*)$/i.exec(text) ?? [];
  if (word === undefined) return undefined;
  return { word, argument, usage: DOT_COMMANDS.find((each) => each.word === word)?.argument };
}

export async function needsMoreLines(text: string): Promise<boolean> {
  const command = parseEntry(text);
  const code = command ? (/CODE|EXPR/.test(command.usage ?? '') ? command.argument : '') : text;
  return code.trim() !== '' && isIncomplete(code);
}

function helpLines(width = 80): string[] {
  const commands = DOT_COMMANDS.map(({ word, argument = '', summary }) => [`.${word} ${argument}`, summary]);
  const margin = width < 3 * HELP_MARGIN ? 2 : HELP_MARGIN;
  return [...commands, [], ...KEYS_HELP].flatMap(([left = '', right = '']) => {
    const lines = wrapWords(right, Math.max(HELP_MARGIN, width - margin));
    const beside = left.length < margin ? (lines.shift() ?? '') : '';
    return [(left.padEnd(margin) + beside).trimEnd(), ...lines.map((line) => ' '.repeat(margin) + line)];
  });
}

/** A command gives no answer: it writes its own lines, or throws. */
export async function runEntry(
  text: string,
  backend: Backend,
  write: (line: string) => void,
  width?: number,
): Promise<Answer | 'exit' | undefined> {
  const { word } = parseEntry(text) ?? {};
  if (word === undefined) return backend.evaluate(text, width);
  if (word === 'exit') return 'exit';
  if (word === 'help') helpLines(width).forEach((line) => write(line));
  else if (DOT_COMMANDS.some((each) => each.word === word))
    await backend.command(text.trim().slice(1), write, width);
  else throw new Error(`.${word} is not a command; .help lists them`);
  return undefined;
}

function sourceFiles(root: string, typed: string): Candidate[] {
  const folder = typed.slice(0, typed.lastIndexOf('/') + 1);
  try {
    return readdirSync(path.resolve(root, folder), { withFileTypes: true })
      .filter((entry) => !entry.name.startsWith('.') && (entry.isDirectory() || SOURCE_NAME.test(entry.name)))
      .map((entry) =>
        entry.isDirectory()
          ? { name: `${folder}${entry.name}/`, kind: 'folder' }
          : { name: folder + entry.name, kind: 'file' },
      );
  } catch {
    return [];
  }
}

export async function completeEntry(before: string, backend: Backend): Promise<Candidates> {
  const [, word] = /^\s*\.([a-z-]*)$/.exec(before) ?? [];
  if (word !== undefined)
    return { start: before.length - word.length, candidates: commandCandidates(DOT_COMMANDS, word) };
  const command = parseEntry(before);
  if (!command) return backend.complete(before);
  const { argument, usage = '' } = command;
  const start = before.length - argument.length;
  if (/^\[?FILE/.test(usage)) {
    const files = sourceFiles(DEBUGGER_WORDS.includes(command.word) ? process.cwd() : backend.root, argument);
    if (command.word === 'module') files.push({ name: 'user', kind: 'module' });
    return { start, candidates: files.filter(({ name }) => name.startsWith(argument)) };
  }
  if (!/NAME|CODE|EXPR/.test(usage)) return { start, candidates: [] };
  const found = await backend.complete(argument);
  return { start: start + found.start, candidates: found.candidates };
}

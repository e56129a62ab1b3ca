// What is entered at the prompt: code, or a dot command.
import { Finder } from '../../debugger/breakpoints/finder.js';
import { COMMANDS } from '../../debugger/commands/commands.js';
import { completeCommand, type Offers, type OfferSources } from '../../debugger/commands/completion.js';
import { type CommandSpec, usage } from '../../debugger/commands/table.js';
import { LIVE_COMMANDS } from '../../live/commands/commands.js';
import { isIncomplete } from '../../live/snippet.js';
import { wrapWords } from '../drawing/rows.js';
import type { Answer, Backend } from './backend.js';

const DOT_COMMANDS: readonly CommandSpec[] = [
  ...LIVE_COMMANDS,
  ...COMMANDS.filter(({ needs, isReplacedAtPrompt }) => !needs && !isReplacedAtPrompt),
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

/** Undefined for code, such as `.5 * 2`. */
function parseEntry(text: string): { word: string; argument: string; spec?: CommandSpec } | undefined {
  const [, word, argument = ''] = /^\s*\.([a-z]\S*)\s*([^]*)$/i.exec(text) ?? [];
  if (word === undefined) return undefined;
  return { word, argument, spec: DOT_COMMANDS.find((each) => each.word === word) };
}

export async function needsMoreLines(text: string): Promise<boolean> {
  const command = parseEntry(text);
  const code = command ? (command.spec?.argument?.kind === 'code' ? command.argument : '') : text;
  return code.trim() !== '' && isIncomplete(code);
}

function helpLines(width = 80): string[] {
  const commands = DOT_COMMANDS.map((each) => [`.${usage(each)}`, each.summary]);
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
  const { word, spec } = parseEntry(text) ?? {};
  if (word === undefined) return backend.evaluate(text, width);
  if (word === 'exit') return 'exit';
  if (word === 'help') helpLines(width).forEach((line) => write(line));
  else if (spec) await backend.command(text.trim().slice(1), write, width);
  else throw new Error(`.${word} is not a command; .help lists them`);
  return undefined;
}

export function offerSources(backend: Backend): OfferSources {
  const cwd = process.cwd();
  return {
    code: (code) => backend.complete(code),
    finder: backend.session?.finder ?? new Finder(cwd),
    cwd,
    root: backend.root,
  };
}

export async function completeEntry(before: string, backend: Backend): Promise<Offers> {
  const [, line] = /^\s*\.((?:[a-z][^]*)?)$/i.exec(before) ?? [];
  if (line === undefined) return backend.complete(before);
  const { start, candidates } = await completeCommand(DOT_COMMANDS, line, offerSources(backend));
  return { start: before.length - line.length + start, candidates };
}

// Completes a command line: its word, or its argument by the argument's kind.
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { holdsCode } from '../../instrument/dialect.js';
import { ignore } from '../../system/log.js';
import type { Finder } from '../breakpoints/finder.js';
import { type CommandSpec, parseLine } from './table.js';

export interface Offer {
  name: string;
  kind?: string;
  /** Shown right after the name. */
  signature?: string;
  summary?: string;
}

export interface Offers {
  /** Where the word that a candidate replaces starts, in the text before the cursor. */
  start: number;
  candidates: Offer[];
}

export interface OfferSources {
  /** Takes the code before the cursor. */
  code(before: string): Promise<Offers>;
  finder: Finder;
  currentFile?: string;
  /** What the paths of files and of modules start from. */
  cwd: string;
  root?: string;
}

function filesIn(base: string, typed: string): Offer[] {
  const folder = typed.slice(0, typed.lastIndexOf('/') + 1);
  try {
    return readdirSync(path.resolve(base, folder), { withFileTypes: true })
      .filter((entry) => !entry.name.startsWith('.') && (entry.isDirectory() || holdsCode(entry.name)))
      .map((entry) =>
        entry.isDirectory()
          ? { name: `${folder}${entry.name}/`, kind: 'folder' }
          : { name: folder + entry.name, kind: 'file' },
      );
  } catch (error) {
    // What has been typed is no folder.
    ignore(error);
    return [];
  }
}

async function completeArgument(
  { argument }: CommandSpec,
  text: string,
  sources: OfferSources,
): Promise<Offers> {
  const among = (offers: Offer[]): Offers => ({
    start: 0,
    candidates: offers.filter(({ name }) => name.startsWith(text)),
  });
  const isCondition = !!argument?.usage.includes('when COND') && /(^|\s)when\s/.test(text);
  if (isCondition) return sources.code(text);
  switch (argument?.kind) {
    case 'code':
    case 'name':
      return sources.code(text);
    case 'place':
      return sources.finder.complete(text, sources.currentFile);
    case 'line':
      return among(sources.finder.complete(text).candidates.filter(({ kind }) => kind === 'file'));
    case 'file':
      return among(filesIn(sources.cwd, text));
    case 'module':
      return among([
        ...filesIn(sources.root ?? sources.cwd, text),
        ...(argument.choices ?? []).map((name) => ({ name, kind: 'module' })),
      ]);
    default:
      return among((argument?.choices ?? []).map((name) => ({ name })));
  }
}

/** `before` is the line up to the cursor, without a dot. A word that takes an argument is completed with a space. */
export async function completeCommand(
  commands: readonly CommandSpec[],
  before: string,
  sources: OfferSources,
): Promise<Offers> {
  const typed = before.trimStart();
  if (!/\s/.test(typed)) {
    const candidates = commands
      .filter(({ word }) => word.startsWith(typed))
      .map(({ word, argument, summary }) => ({
        name: argument ? `${word} ` : word,
        signature: argument?.usage,
        summary,
      }));
    return { start: before.length - typed.length, candidates };
  }
  const { command } = parseLine(commands, before);
  const text = typed.replace(/^\S+\s+/, '');
  const { start, candidates } = command
    ? await completeArgument(command, text, sources)
    : { start: 0, candidates: [] };
  return { start: before.length - text.length + start, candidates };
}

// Which words in a comment are directives, or were meant to be. Loading this must not load Babel.
import {
  DIRECTIVE_NAMES,
  DIRECTIVE_PATTERN,
  type DirectiveEntry,
  type DirectiveName,
  DIRECTIVES,
} from '../../runtime/directives.js';

/** Captures a gap after the `#`, and the word. */
export const HASH_WORD = /[\s*/]*#( ?)([a-z][\w-]*!?)/.source;

const DIRECTIVE = new RegExp(`/[/*][\\s*/]*${DIRECTIVE_PATTERN}`, 'i');
const LEADING_DIRECTIVE = new RegExp(`^\\s*${DIRECTIVE.source}(?!.*\\*/\\s*\\S)`, 'i');
const COMMENT_WORD = new RegExp(`/[/*]${HASH_WORD}`, 'gi');
/** Everyday words that are one slip from a directive. */
const OTHER_WORDS = /^[^l]ight$/;

/** One letter added, dropped or changed, or two neighbours swapped. */
export function isOneSlipFrom(word: string, known: string): boolean {
  let same = 0;
  while (same < word.length && word[same] === known[same]) same++;
  const a = word.slice(same);
  const b = known.slice(same);
  const swapped = a[0] === b[1] && a[1] === b[0] && a.slice(2) === b.slice(2);
  return a.slice(1) === b || a === b.slice(1) || a.slice(1) === b.slice(1) || swapped;
}

/** The directive that the word names, or that its writer seems to have meant. */
export function directiveMeant(written: string, hasGap: boolean): DirectiveName | undefined {
  const word = written.toLowerCase();
  const exact = DIRECTIVE_NAMES.find((name) => name === word);
  if (exact || hasGap) return exact;
  return (
    DIRECTIVE_NAMES.find((name) => (DIRECTIVES[name] as DirectiveEntry).mistakes?.includes(word)) ??
    DIRECTIVE_NAMES.find((name) => isOneSlipFrom(word, name) && !OTHER_WORDS.test(word))
  );
}

/** Also true of a string that looks like a directive, so only a parse is certain. */
export function holdsDirective(source: string): boolean {
  return DIRECTIVE.test(source);
}

/** As `holdsDirective`, with near misses, which deserve a warning. */
export function mayHoldDirective(source: string): boolean {
  for (const [, gap, word] of source.matchAll(COMMENT_WORD)) if (directiveMeant(word!, !!gap)) return true;
  return false;
}

/** Whether the line is a directive, with no code after it. */
export function isDirectiveLine(line: string): boolean {
  return LEADING_DIRECTIVE.test(line);
}

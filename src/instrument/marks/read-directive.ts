// Reads directives out of comment text.
import { parseExpression } from '@babel/parser';
import type { MarkKind } from '../../runtime/contract.js';
import { syntaxMessage, syntaxPlugins } from '../parse.js';

export interface Directive {
  kind: MarkKind;
  /** One line of code. */
  condition?: string;
}

export interface DirectiveReading {
  directive?: Directive;
  warning?: string;
  error?: string;
}

const KINDS: readonly MarkKind[] = ['dbg', 'break', 'trace', 'light', 'dbg!', 'break!'];
const SYNONYMS = new Map([
  ['debug', 'dbg'],
  ['debugger', 'dbg'],
  ['breakpoint', 'break'],
  ['brk', 'break'],
  ['brake', 'break'],
  ['debug!', 'dbg!'],
  ['enlighten', 'light'],
  ['lite', 'light'],
]);

/** `comment` is the text between the comment's delimiters. */
export function readDirective(comment: string, filename: string): DirectiveReading {
  const match = /^[\s*/]*#( ?)([a-z][\w-]*!?)([^]*)$/i.exec(comment);
  if (!match) return {};
  const [, gap, written = '', tail = ''] = match;
  const word = written.toLowerCase();

  const kind = KINDS.find((known) => known === word);
  if (!kind || gap) {
    const meant = gap
      ? kind
      : (SYNONYMS.get(word) ?? KINDS.find((known) => isOneSlipFrom(word, known) && !/^[^l]ight$/.test(word)));
    return meant ? { warning: `#${gap}${written} is not a directive; did you mean #${meant}?` } : {};
  }

  // A block comment may continue on lines that start with a star, and may end with extra stars.
  const rest = tail
    .replace(/\s*[\r\n\u2028\u2029]\s*(\*(\s+|$))?/g, ' ')
    .replace(/(?<=^|\s)\*+$/, '')
    .trim();
  if (/^when(?![\w$])/i.test(rest)) return readCondition(kind, rest.slice('when'.length).trim(), filename);
  const [first = ''] = rest.toLowerCase().split(/\W/, 1);
  if (first === 'if' || first === 'unless' || (first !== 'then' && isOneSlipFrom(first, 'when'))) {
    return { directive: { kind }, warning: `a condition starts with "when"; "${rest}" is ignored` };
  }
  return { directive: { kind } };
}

function readCondition(kind: MarkKind, text: string, filename: string): DirectiveReading {
  if (!text) return { error: `#${kind} when needs a condition` };
  try {
    return { directive: { kind, condition: parseCondition(text, filename) } };
  } catch (error) {
    return { error: `the condition "${text}" does not parse: ${syntaxMessage(error as Error)}` };
  }
}

/** The expression alone, without a comment after it. Throws unless it may stand in a plain arrow function. */
function parseCondition(text: string, filename: string): string {
  const parsed = parseExpression(text, {
    plugins: syntaxPlugins(filename),
    createParenthesizedExpressions: true,
    errorRecovery: true,
  });
  // Private names belong to the class around the directive, which this parse does not see.
  const fatal = parsed.errors?.find(({ reasonCode }) => reasonCode !== 'InvalidPrivateFieldResolution');
  if (fatal) throw fatal;
  return text.slice(parsed.start!, parsed.end!);
}

/** One letter added, dropped or changed, or two neighbours swapped. */
function isOneSlipFrom(word: string, known: string): boolean {
  let same = 0;
  while (same < word.length && word[same] === known[same]) same++;
  const a = word.slice(same);
  const b = known.slice(same);
  const swapped = a[0] === b[1] && a[1] === b[0] && a.slice(2) === b.slice(2);
  return a.slice(1) === b || a === b.slice(1) || a.slice(1) === b.slice(1) || swapped;
}

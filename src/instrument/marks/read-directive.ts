// Reads directives out of comment text.
import { parseExpression } from '@babel/parser';
import type { MarkKind } from '../../runtime/directives.js';
import { syntaxMessage, syntaxPlugins } from '../parse.js';
import { directiveMeant, HASH_WORD, isOneSlipFrom } from './directive-words.js';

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

const OPENING = new RegExp(`^${HASH_WORD}([^]*)$`, 'i');

/** `comment` is the text between the comment's delimiters. */
export function readDirective(comment: string, filename: string): DirectiveReading {
  const [, gap, written = '', tail = ''] = OPENING.exec(comment) ?? [];
  const kind = written && directiveMeant(written, !!gap);
  if (!kind) return {};
  if (gap || kind !== written.toLowerCase())
    return { warning: `#${gap}${written} is not a directive; did you mean #${kind}?` };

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

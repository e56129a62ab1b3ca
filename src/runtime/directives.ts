// The directives. The reader of comments, the quick scans, the help and the editor's grammar all follow from this
// table, and other code asks about a mark's traits, never about its name.

/** These are the combinations that the instrumenter and the runtime serve. */
export type Traits = {
  /** It is a test's assertion, whose inner values are reported if it fails. */
  isAssertion?: boolean;
} & (
  | { watches: 'expressions' | 'throws'; hasRuns: true; stops: true }
  | { watches: 'expressions' | 'variables'; hasRuns: true; stops: false }
  | { watches: 'result'; hasRuns: false; stops: true }
  | { watches: 'throws'; hasRuns: false; stops: boolean }
);

export type DirectiveEntry = Traits & {
  summary: string;
  /** Words that people write in its place. A slip of one letter is noticed without being listed. */
  mistakes?: string[];
};

/** With `hasRuns`, each entry into the form is a run, and the condition is tested as that begins. */
export const DIRECTIVES = {
  dbg: {
    summary: 'Stop at every expression in the next form',
    watches: 'expressions',
    hasRuns: true,
    stops: true,
    mistakes: ['debug', 'debugger'],
  },
  break: {
    summary: 'Stop once, when the next form has its value',
    watches: 'result',
    hasRuns: false,
    stops: true,
    mistakes: ['breakpoint', 'brk', 'brake'],
  },
  trace: {
    summary: 'Print every expression in the next form',
    watches: 'expressions',
    hasRuns: true,
    stops: false,
  },
  light: {
    summary: "Show the latest values of the next form's variables, without stopping",
    watches: 'variables',
    hasRuns: true,
    stops: false,
    mistakes: ['enlighten', 'lite'],
  },
  'dbg!': {
    summary: 'Stop at any expression in the next form that throws',
    watches: 'throws',
    hasRuns: true,
    stops: true,
    mistakes: ['debug!'],
  },
  'break!': { summary: 'Stop if the next form throws', watches: 'throws', hasRuns: false, stops: true },
} satisfies Record<string, DirectiveEntry>;

/** The last two are never written. `cidre test` puts them on assertions. */
const MARKS = {
  ...DIRECTIVES,
  assert: { watches: 'throws', hasRuns: false, stops: false, isAssertion: true },
  'assert!': { watches: 'throws', hasRuns: false, stops: true, isAssertion: true },
} satisfies Record<string, Traits>;

export type DirectiveName = keyof typeof DIRECTIVES;
export type MarkKind = keyof typeof MARKS;

export const DIRECTIVE_NAMES = Object.keys(DIRECTIVES) as DirectiveName[];

/** Matches a directive's `#` and name, in a JavaScript or a TextMate pattern that ignores case. */
export const DIRECTIVE_PATTERN = `#(?:${DIRECTIVE_NAMES.join('|')})(?![\\w!-])`;

export function traitsOf({ kind }: { kind: MarkKind }): Traits {
  return MARKS[kind];
}

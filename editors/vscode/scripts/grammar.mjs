/** The TextMate grammar that colours directives. `directive` is the pattern that follows from cidre's table of them. */
export function grammarFor(directive) {
  return {
    scopeName: 'cidre.directives',
    injectionSelector: 'L:comment.line.double-slash, L:comment.block',
    patterns: [
      {
        match: `(?i)\\G[\\s*/]*(${directive})(?:\\s+(when)(?![\\w$])((?:(?!\\*/).)*))?`,
        captures: {
          1: { name: 'keyword.control.directive.cidre' },
          2: { name: 'keyword.control.conditional.cidre' },
          3: { name: 'variable.other.condition.cidre' },
        },
      },
    ],
  };
}

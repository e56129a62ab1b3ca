// Finds the stretches of a bundle that came from one source each.
import * as t from '@babel/types';
import type { Span } from '../../runtime/files/source-file.js';
import { type Token, tokenIndex } from './tokens.js';

/** Statements in a row. */
export interface Region extends Span {
  source: number;
}

/** `isInFunction` tells whether a token was written inside a function of its source. */
export function regionsOf(
  program: t.Program,
  tokens: Token[],
  isInFunction: (token: Token) => boolean,
): Region[] {
  const regions: Region[] = [];
  const within = (start: number, end: number): Token[] =>
    tokens.slice(tokenIndex(tokens, start), tokenIndex(tokens, end));

  /** The bodies of the functions that the bundler has put around modules. */
  const wrappersIn = (form: t.Node, takesBlocks = true): t.Statement[][] => {
    const bodies: t.Statement[][] = [];
    t.traverseFast(form, (node) => {
      // A block in these may hold a `break`, and so cannot stand alone.
      if (takesBlocks && (t.isLoop(node) || t.isSwitchStatement(node) || t.isLabeledStatement(node)))
        bodies.push(...wrappersIn(node, false));
      else if (takesBlocks && t.isBlockStatement(node)) bodies.push(node.body);
      else if (!t.isFunction(node)) return undefined;
      else if (t.isBlockStatement(node.body) && !within(node.start!, node.body.start! + 1).some(isInFunction))
        bodies.push(node.body.body);
      return t.traverseFast.skip;
    });
    return bodies;
  };

  const search = (statements: t.Statement[]): void => {
    let current: Region | undefined;
    for (const statement of statements) {
      const mapped = within(statement.start!, statement.end!);
      const source = mapped[0]?.source;
      if (source === undefined) continue;
      // A minifier also mixes sources, by inlining. Such a statement goes to the source that it starts in.
      const isMixed = mapped.some((token) => token.source !== source);
      const wrappers = wrappersIn(statement);
      const startsInWrapper = mapped[0]!.at >= (wrappers[0]?.[0]?.start ?? Infinity);
      if (
        wrappers.length > 0 &&
        (isMixed || startsInWrapper || (t.isBlockStatement(statement) && statements.length === 1))
      ) {
        current = undefined;
        wrappers.forEach(search);
      } else if (current?.source === source) current.end = statement.end!;
      else regions.push((current = { source, start: statement.start!, end: statement.end! }));
    }
  };
  search(program.body);
  return regions;
}

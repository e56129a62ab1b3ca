// Turns a stepping command into a plan that the runtime can follow.
import type { Position } from '../runtime/files/lines.js';
import { contains, type Site, type SourceFile } from '../runtime/files/source-file.js';
import type { Resume } from '../runtime/stopping/halts.js';
import type { StepPlan } from '../runtime/stopping/step.js';
import { statementAround } from './breakpoints/placement.js';

export type Move =
  | { kind: 'continue' | 'continue-all' | 'trace' }
  | { kind: 'next' | 'next-statement' | 'finish' }
  /** `call` picks among the calls that are still to come in the statement; `after` is the one before it. */
  | { kind: 'in'; call?: Site; after?: Site }
  | { kind: 'restart'; callFrameId: string }
  | { kind: 'out'; force?: boolean }
  | { kind: 'here'; target: NonNullable<StepPlan['target']>; position: Position; force?: boolean };

function span({ start, end }: Site): { start: number; end: number } {
  return { start, end };
}

/** What `out` leaves: the enclosing expression, or else the innermost loop, or else the function. */
function enclosing(site: Site): Site {
  let outer = site.parent ?? site;
  while (outer.kind === 'hidden') outer = outer.parent!;
  if (site.kind === 'expression' && outer.kind === 'expression') return outer;
  while (outer.kind !== 'function' && !outer.isLoop) outer = outer.parent!;
  return outer;
}

/** `at` is undefined in code without probes, where V8 steps and the runtime only catches the return. */
export function planFor(move: Move, at: { table: SourceFile; site: Site } | undefined): Resume {
  switch (move.kind) {
    case 'continue':
    case 'continue-all':
    case 'trace':
      return move.kind;
    case 'here':
      return { target: move.target, force: move.force };
    case 'restart':
      // V8 pauses at the function's start, and the step is planned there.
      return 'continue';
    case 'next':
      return { followsMarks: true };
    case 'next-statement':
      return { byStatement: !!at };
    case 'finish':
      return { skip: at && span(at.table.sites[at.site.owner]!), leavesAtYield: true };
    case 'out': {
      const outer = at && enclosing(at.site);
      const except = outer?.kind === 'expression' ? outer.id : undefined;
      return {
        skip: outer && { ...span(outer), except },
        force: move.force,
        leavesAtYield: outer?.kind === 'function',
      };
    }
    case 'in': {
      const { call } = move;
      const skip = call && { start: statementAround(call).start, end: call.end, except: call.id };
      return { followsMarks: true, entersCalls: true, entersAfter: move.after?.end, skip };
    }
  }
}

/** The calls of the current statement that have not been made yet, in the order they will be. */
export function upcomingCalls(table: SourceFile, site: Site): Site[] {
  const statement = statementAround(site);
  const isAhead = (call: Site): boolean =>
    site.kind === 'point'
      ? call.end > site.start
      : site === statement || (call !== site && (contains(call, site) || call.start >= site.end));
  return table.sites
    .slice(statement.id)
    .filter(
      (call) =>
        call.isCall &&
        call.kind === 'expression' &&
        contains(statement, call) &&
        statementAround(call) === statement &&
        isAhead(call),
    )
    .sort((a, b) => a.end - b.end || b.start - a.start);
}

// The calls around one entry, as the rows of a tree.
import { Entry } from '../ring.js';
import type { Visit } from '../visit.js';
import type { Entries } from './entries.js';

export interface CallRow {
  visit: Visit;
  depth: number;
  /** How many of its caller's calls are left out before it, and if it is the last that is shown, after it. */
  before: number;
  after: number;
}

const MAX_ROWS = 120;
/** Of each call's callees, those that are nearest in time. */
const MAX_CALLEES = 12;

function calleesIn(entries: Entries, isCall: (visit: Visit) => boolean): Map<Visit | undefined, Visit[]> {
  const callees = new Map<Visit | undefined, Visit[]>();
  const seen = new Set<Visit>();
  const note = (visit: Visit): void => {
    if (seen.has(visit)) return;
    seen.add(visit);
    const caller = callerOf(visit, isCall);
    if (caller) note(caller);
    if (isCall(visit) && !callees.get(caller)?.push(visit)) callees.set(caller, [visit]);
  };
  for (let at = entries.start; at < entries.end; at++)
    if (entries.kindAt(at) === Entry.visit) note(entries.visitAt(at));
  if (entries.start < entries.end) note(entries.visitAt(entries.end - 1));
  return callees;
}

function callerOf({ parent }: Visit, isCall: (visit: Visit) => boolean): Visit | undefined {
  return parent && (isCall(parent) ? parent : callerOf(parent, isCall));
}

/** `here` is the call at the entry `index`. `isCall` leaves out the initialisers of fields and such. */
export function callTree(
  entries: Entries,
  here: Visit,
  index: number,
  isCall: (visit: Visit) => boolean,
): CallRow[] {
  const callees = calleesIn(entries, isCall);
  const path: (Visit | undefined)[] = [];
  for (let at = isCall(here) ? here : callerOf(here, isCall); at; at = callerOf(at, isCall)) path.push(at);
  const shown = new Set([
    ...path.slice(0, MAX_ROWS / 2),
    ...(path.length <= MAX_ROWS / 2 ? [undefined] : []),
  ]);
  const root = [...shown].at(-1);
  // The set grows as it is read, so the calls that are nearest to this one come first.
  for (const caller of shown) {
    const distance = ({ first }: Visit): number => Math.abs(first - index);
    const nearest = (callees.get(caller) ?? []).toSorted((a, b) => distance(a) - distance(b));
    for (const callee of nearest.slice(0, MAX_CALLEES)) if (shown.size < MAX_ROWS) shown.add(callee);
  }

  const rowsUnder = (caller: Visit | undefined, depth: number): CallRow[] => {
    const all = (callees.get(caller) ?? []).toSorted((a, b) => a.first - b.first);
    const positions = all.flatMap((visit, position) => (shown.has(visit) ? position : []));
    return positions.flatMap((position, order) => {
      const before = position - (positions[order - 1] ?? -1) - 1;
      const after = order === positions.length - 1 ? all.length - position - 1 : 0;
      return [{ visit: all[position]!, depth, before, after }, ...rowsUnder(all[position], depth + 1)];
    });
  };
  return rowsUnder(root, 0);
}

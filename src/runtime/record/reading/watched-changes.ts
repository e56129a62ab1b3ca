// The changes in the record to what a watchpoint watches.
import type { Watched } from '../../stopping/watchpoints.js';
import { Change, propertyKey } from '../changes/change.js';
import { ABSENT, UNKNOWN } from '../changes/state.js';
import type { Entries } from './entries.js';
import { type ObjectPart, slotIn } from './last-write.js';
import type { PastVariables } from './past-variables.js';
import type { Rewinder } from './rewinder.js';

export interface PastChange {
  /** The entry to stop at, just after it. */
  index: number;
  from: unknown;
  to: unknown;
}

/** `a.b += 1` and `list.pop()` have a value, which comes next. A plain assignment has only its statement. */
function shownAt(entries: Entries, index: number, site: number | undefined): number {
  const next = entries.earliest(index, (at) => !!entries.probeAt(at));
  return next !== undefined &&
    entries.isValue(next) &&
    (site === undefined || entries.numberAt(next) === site)
    ? next
    : index;
}

function ofPart(entries: Entries, rewinder: Rewinder, part: ObjectPart): PastChange[] {
  const valueAt = (index: number): unknown => {
    const state = rewinder.stateAt(part.holder, index);
    const slot = !state
      ? UNKNOWN
      : part.key === 'size' && state.entries
        ? state.entries.size
        : slotIn(state, part);
    return slot === ABSENT ? undefined : slot;
  };
  return entries
    .changesOf(part.holder)
    .toReversed()
    .flatMap((index) => {
      const { kind, action, key, old } = entries.changeAt(index);
      if (kind === Change.found && !old) return [];
      const [to, from] = [valueAt(index), valueAt(kind === Change.found ? (key as number) - 1 : index - 1)];
      // A write to this very key counts even if its values are not known.
      const isWrite = kind <= Change.private && propertyKey(key) === part.key;
      if (from === UNKNOWN || to === UNKNOWN ? !isWrite : Object.is(from, to)) return [];
      const site =
        kind === Change.found ? undefined : entries.visitAt(index).file.table.asRun.action(action).site;
      return { index: shownAt(entries, index, site), from, to };
    })
    .reverse();
}

/** Oldest first. */
export function changesOf(
  watched: Watched,
  entries: Entries,
  rewinder: Rewinder,
  variables: PastVariables,
): PastChange[] {
  if ('holder' in watched) return ofPart(entries, rewinder, watched);
  const { visit, site, name } = watched;
  const binding = visit && site && variables.named(visit, site, name);
  if (!binding) return [];
  const isWrite = variables.writesTo(binding, visit.file.table);
  const changes: PastChange[] = [];
  let previous: number | undefined;
  for (let index = entries.start; index < entries.end; index++) {
    if (!isWrite(index)) continue;
    const [from, to] = [previous === undefined ? ABSENT : entries.valueAt(previous), entries.valueAt(index)];
    if (from !== ABSENT && !Object.is(from, to)) changes.push({ index, from, to });
    previous = index;
  }
  return changes;
}

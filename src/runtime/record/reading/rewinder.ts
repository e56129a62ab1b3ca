// Works out the state that an object had at an entry, by undoing the changes that came after.
import type { Contents, Field, Introspection } from '../../values/introspection.js';
import { isObject } from '../../values/reflect.js';
import { Change, type LoggedChange, undo } from '../changes/change.js';
import {
  childrenOf,
  hasSameFrame,
  isSameList,
  isSameSlot,
  isSameState,
  shareBytes,
  type State,
  stateOf,
  UNKNOWN,
} from '../changes/state.js';
import type { Entries } from './entries.js';

/** Beyond so many objects that are not watched, any object may be among them. */
const MAX_EXPOSED = 300_000;

function agreed<Key>(a: Map<Key, unknown>, b: Map<Key, unknown>): Map<Key, unknown> {
  const agrees = (key: Key): boolean => a.has(key) && b.has(key) && isSameSlot(a.get(key), b.get(key));
  return new Map([...a.keys(), ...b.keys()].map((key) => [key, agrees(key) ? a.get(key) : UNKNOWN]));
}

/** A reader of contents makes some of its objects anew each time. */
function isAlike(a: unknown, b: unknown, host: Introspection): boolean {
  if (isSameSlot(a, b)) return true;
  const [first, second] = [a, b].map(
    (each) => isObject(each) && host.kindOf(each) !== 'proxy' && stateOf(each, host),
  );
  return !!first && !!second && isSameState(first, second);
}

function agreedContents(before: Contents, after: Contents, host: Introspection): Contents {
  const later = new Map(after.fields);
  const fields = before.fields.map(([name, value]): Field => [
    name,
    isAlike(value, later.get(name), host) ? value : UNKNOWN,
  ]);
  return { ...after, fields };
}

/** For a time between two states: what they agree on. */
function between(before: State, after: State, host: Introspection): State | undefined {
  if (isSameState(before, after)) return after;
  const [earlier, later] = [before.contents, after.contents];
  if (!hasSameFrame(before, after) || !isSameList(earlier?.entries?.flat(), later?.entries?.flat()))
    return undefined;
  return {
    ...after,
    contents: earlier && later && agreedContents(earlier, later, host),
    properties: agreed(before.properties, after.properties),
    elements: after.elements?.map((slot, index) =>
      isSameSlot(slot, before.elements![index]) ? slot : UNKNOWN,
    ),
    privates: before.privates && after.privates ? agreed(before.privates, after.privates) : after.privates,
  };
}

/** An undoing that has come so far, and can go on to an earlier entry. */
interface Progress {
  state: State | undefined;
  /** Those that are still to undo, oldest first. */
  changes: LoggedChange[];
  index: number;
}

export class Rewinder {
  private readonly progress = new Map<object, Progress>();
  private exposed: Set<object> | 'all' | undefined;

  constructor(
    private readonly entries: Entries,
    private readonly host: Introspection,
  ) {}

  /** Undefined if it is not known. The result holds only until the next call. */
  stateAt(object: object, index: number): State | undefined {
    if (this.entries.record.boundary.isProxy(object) || this.isBlind(object, index)) return undefined;
    let progress = this.progress.get(object);
    if (!progress || progress.index < index) this.progress.set(object, (progress = this.begin(object)));
    const { changes } = progress;
    progress.index = index;
    while ((changes.at(-1)?.index ?? -1) > index) {
      const change = changes.at(-1)!;
      if (change.kind === Change.found && (change.key as number) <= index)
        return this.during(object, progress, index);
      progress.state = this.before(object, progress.state, changes.pop()!);
    }
    return progress.state;
  }

  private isBlind(object: object, index: number): boolean {
    const { array, collection } = this.entries.record.blindAt;
    if (Array.isArray(object)) return index < array;
    return index < collection && /^(map|set)$/.test(this.host.kindOf(object) ?? '');
  }

  private begin(object: object): Progress {
    const { entries } = this;
    const { boundary } = entries.record;
    const all = entries.changesOf(object).map((index) => entries.changeAt(index));
    const changes = all.filter((change) => change.object === object || shareBytes(change.object, object));
    // The present is one more comparison with the shadow.
    for (const each of [...boundary.aliasesOf(object), object]) {
      const { state, since = 0, isStale = !this.isExposed(each) } = boundary.shadowOf(each) ?? {};
      const now = each !== object && state && stateOf(each, this.host);
      if (!isStale && !(now && isSameState(now, state)))
        changes.push({
          index: entries.end,
          kind: Change.found,
          action: 0,
          object: each,
          key: since,
          old: state,
        });
    }
    return { state: stateOf(object, this.host, true), changes, index: entries.end };
  }

  private before(object: object, state: State | undefined, change: LoggedChange): State | undefined {
    const { kind, key, old, index } = change;
    if (kind === Change.found && !old)
      return this.entries.ranOutside(key as number, index) ? undefined : state;
    if (kind !== Change.found && kind !== Change.whole) return state && undo(state, object, change);
    if (!old || (!state && change.object !== object)) return undefined;
    // Only probed code changes the private fields that a copy lacks, but those changes have been lost.
    const privates =
      state?.privates ??
      new Map([...(stateOf(object, this.host, true)?.privates ?? [])].map(([name]) => [name, UNKNOWN]));
    return undo(state ?? { ...(old as State), privates }, object, change);
  }

  /** The entry lies between two looks at an object that other code may have changed. */
  private during(object: object, { state: later, changes }: Progress, index: number): State | undefined {
    const { key: since, old, index: foundAt, object: seen } = changes.at(-1)!;
    const before = old as State | undefined;
    this.progress.delete(object);
    let state = later;
    for (const change of changes.slice(0, -1).reverse())
      if (change.index > index) state = this.before(object, state, change);
    if (!before) return this.entries.ranOutside(index, foundAt) ? undefined : state;
    if (seen !== object) return undefined;
    if (this.entries.ranOutside(since as number, index)) return state && between(before, state, this.host);
    return { ...before, privates: before.privates ?? state?.privates };
  }

  /** Whether code without probes can reach an object that has no shadow. */
  private isExposed(object: object): boolean {
    const { boundary } = this.entries.record;
    if (boundary.hasForgotten || boundary.isForeign(object)) return true;
    this.exposed ??= this.reachable(boundary.unwatched.map((root) => root.object));
    return this.exposed === 'all' || this.exposed.has(object);
  }

  private reachable(roots: object[]): Set<object> | 'all' {
    const found = new Set(roots);
    for (const object of found) {
      const state = stateOf(object, this.host);
      for (const child of state ? childrenOf(state) : [])
        if (isObject(child) && typeof child === 'object' && !this.entries.record.boundary.isProxy(child))
          found.add(child);
      if (found.size > MAX_EXPOSED) return 'all';
    }
    return found;
  }
}

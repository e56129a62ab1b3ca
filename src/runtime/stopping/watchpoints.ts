// Watches places for a change, by looking at each of them at every probe. So it sees what any code does.
import type { Call } from '../calls.js';
import type { Site } from '../files/source-file.js';
import { ignore } from '../ignore.js';
import type { Visit } from '../record/visit.js';
import type { Introspection } from '../values/introspection.js';
import * as reflect from '../values/reflect.js';
import type { Arming } from './arming.js';

/** A property, or a variable as one call sees it at a site. */
export type Watched = { holder: object; key: PropertyKey } | { name: string; visit?: Visit; site?: Site };

/** A variable on V8's stack can be read only by the debugger, so the call halts after each statement that may set it. */
export interface Local {
  call: Call | undefined;
  key: string;
  owner: number;
}

export interface WatchedPlace {
  id: number;
  expression: string;
  watched: Watched;
  /** Missing for a variable of a call in the past. */
  read: (() => unknown) | undefined;
  local: Local | undefined;
  /** What `read` last gave, which for a local may be a stale copy; and the latest value that is known. */
  lastRead: unknown;
  value: unknown;
}

export interface Changed {
  watchpoint: WatchedPlace;
  from: unknown;
}

const ASSIGNS = /(?<![=!<>])=(?![=>])|<<=|>>=|\+\+|--|\b(of|in)\b/;

function readerOf(holder: object, key: PropertyKey, host: Introspection): () => unknown {
  const kind = host.kindOf(holder);
  if (kind === 'proxy') throw new Error('it belongs to a proxy; watch the same property of its target');
  if (key === 'size' && (kind === 'map' || kind === 'set'))
    return () => (kind === 'map' ? reflect.mapSize : reflect.setSize)(holder);
  const field = (): [string, unknown] | undefined =>
    host.privateFields?.(holder).find(([name]) => name === key);
  if (field()) return () => field()![1];
  const descriptor = [...reflect.prototypeChain(holder, host)]
    .map((each) => reflect.descriptorOf(each, key))
    .find(Boolean);
  if (descriptor?.get || descriptor?.set) throw new Error('it is a getter; watch what the getter reads');
  return () => reflect.ownValue(holder, key, undefined);
}

function readSafely(read: (() => unknown) | undefined): unknown {
  try {
    return read?.();
  } catch (error) {
    // The variable is not initialised yet.
    return ignore(error);
  }
}

export class WatchedPlaces {
  all: WatchedPlace[] = [];

  constructor(
    private readonly host: Introspection,
    private readonly arming: Arming,
  ) {}

  add(id: number, expression: string, watched: Watched, reader?: () => unknown, local?: Local): void {
    const read = 'holder' in watched ? readerOf(watched.holder, watched.key, this.host) : reader;
    const value = readSafely(read);
    this.all.push({ id, expression, watched, read, local, lastRead: value, value });
    this.arming.listen(1);
  }

  keepOnly(ids: number[]): void {
    const kept = this.all.filter(({ id }) => ids.includes(id));
    this.arming.listen(kept.length - this.all.length);
    this.all = kept;
  }

  /** The first whose value is new. Any other is found at the next look. */
  look(): Changed | undefined {
    for (const watchpoint of this.all) {
      const value = readSafely(watchpoint.read);
      if (Object.is(value, watchpoint.lastRead)) continue;
      watchpoint.lastRead = value;
      const changed = this.tell(watchpoint, value);
      if (changed) return changed;
    }
    return undefined;
  }

  tell(watchpoint: WatchedPlace, value: unknown): Changed | undefined {
    const from = watchpoint.value;
    watchpoint.value = value;
    return Object.is(from, value) ? undefined : { watchpoint, from };
  }

  /** Those whose variable the call may have set in its latest statement. `next` is the site that it has come to. */
  localsOf(call: Call, next: Site | undefined): WatchedPlace[] {
    return this.all.filter(({ local, expression }) => {
      if (local?.key !== call.key || (local.call ? local.call !== call : call.born > 0)) return false;
      const { table } = call.file!;
      const last = table.sites[call.lastSite]!;
      const isInside = next?.kind === 'expression' && next.statement === last.statement;
      const text = table.text(isInside ? next : table.sites[last.statement]!);
      return last.owner === local.owner && text.includes(expression) && ASSIGNS.test(text);
    });
  }
}

// Finds the change that put a value in its place in an object, following it as an array moves it about.
import type { Flow } from '../../files/flows.js';
import * as reflect from '../../values/reflect.js';
import { Change, type LoggedChange, propertyKey, type Spliced } from '../changes/change.js';
import { ABSENT, type State, valueIn } from '../changes/state.js';
import type { Entries } from './entries.js';

/** A property, an element, a private field, or with `isEntry`, an entry of a Map. */
export interface ObjectPart {
  holder: object;
  key: unknown;
  isEntry?: boolean;
}

export interface Write {
  /** Without one, the value has been there since before the record. */
  index?: number;
  /** What the change wrote, in the call that made it. */
  flow?: Flow;
  /** The key that the value had then. */
  key: unknown;
}

export function slotIn(
  { properties, elements, entries, privates }: State,
  { key, isEntry }: Omit<ObjectPart, 'holder'>,
): unknown {
  const name = isEntry || reflect.isObject(key) ? key : propertyKey(key);
  if (elements && name === 'length') return elements.length;
  if (elements && reflect.isIndex(name as PropertyKey))
    return Number(name) < elements.length ? elements[Number(name)] : ABSENT;
  const map: Map<unknown, unknown> | undefined = isEntry
    ? entries
    : privates?.has(name as string)
      ? privates
      : properties;
  return map?.has(name) ? valueIn(map.get(name)) : ABSENT;
}

/** The keys under which a list or a collection has the value. */
export function keysOf({ elements, entries }: State, value: unknown): unknown[] {
  const pairs: [unknown, unknown][] = [...(elements?.entries() ?? entries ?? [])];
  return pairs.filter(([, slot]) => Object.is(slot, value)).map(([key]) => key);
}

export function lastWrite(
  entries: Entries,
  { holder, key: given, isEntry }: ObjectPart,
  value: unknown,
  before: number,
): Write {
  let key = isEntry ? given : propertyKey(given);
  for (const index of entries.changesOf(holder).toReversed()) {
    if (index >= before) continue;
    const change = entries.changeAt(index);
    const flow = (): Flow => entries.visitAt(index).file.table.asRun.action(change.action).flow;
    const outcome = effectOf(change, { holder, key, isEntry }, value);
    if ('key' in outcome) ({ key } = outcome);
    else
      return {
        index,
        key,
        flow: change.kind === Change.found ? undefined : written(flow(), key, outcome.argument),
      };
  }
  return { key };
}

/** Either the key that the value had before the change, or that it was written, perhaps from an argument. */
function effectOf(
  { kind, key: changed, old }: LoggedChange,
  part: ObjectPart,
  value: unknown,
): { key: unknown } | { argument?: number } {
  const { key, holder } = part;
  const position = Array.isArray(holder) && reflect.isIndex(key as PropertyKey) ? Number(key) : undefined;
  switch (kind) {
    case Change.entry:
      return part.isEntry && Object.is(changed, key) ? { argument: -1 } : { key };
    case Change.splice: {
      const [start, { removed, added }] = [changed as number, old as Spliced];
      if (position === undefined || position < start) return key === 'length' ? {} : { key };
      if (position < start + added) return { argument: position - start - added };
      return { key: String(position + removed.length - added) };
    }
    case Change.whole:
    case Change.found: {
      if (!old) return { key };
      const keys = position === undefined ? [] : keysOf(old as State, value);
      const isKept = Object.is(slotIn(old as State, part), value);
      // After a sort, equal values cannot be told apart.
      if (kind === Change.whole && keys.length > 0) return keys.length === 1 ? { key: String(keys[0]) } : {};
      return isKept ? { key } : {};
    }
    case Change.bytes:
      return {};
    default:
      if (changed === 'length' && position !== undefined && position >= (old as number))
        return { argument: position - (old as number) };
      return !part.isEntry && propertyKey(changed) === key ? {} : { key };
  }
}

/** A negative `argument` counts from the last. */
function written(flow: Flow, key: unknown, argument: number | undefined): Flow {
  if (flow?.[0] !== 'call') return flow;
  const [, , name, args] = flow;
  if (name === 'assign')
    return [
      'any',
      args
        .slice(1)
        .reverse()
        .map((source): Flow => ['get', source, String(key)]),
    ];
  return argument === undefined ? null : (args.at(argument) ?? null);
}

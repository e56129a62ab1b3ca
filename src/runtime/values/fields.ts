// Which named parts of an object its line shows, and in what order.
import { EXPLAINING_KEYS } from './errors.js';
import type { Insight } from './insight.js';
import type { Contents, Field, Introspection } from './introspection.js';
import * as reflect from './reflect.js';
import { shownFor } from './stand-ins.js';
import { printKey } from './text.js';

/** Node puts these on each promise while it follows which evaluation made it. */
const ASYNC_HOOK_KEY = /^Symbol\(((trigger_)?async_id_symbol|kResourceStore)\)$/;

export interface LineField {
  label: string;
  descriptor: PropertyDescriptor | 'uninitialized';
}

export interface FieldOptions {
  isList?: boolean;
  isError?: boolean;
  contents?: Contents;
}

export function contentsOf(object: object, host: Introspection): Contents | undefined {
  const shown = shownFor(object);
  const prototype = Reflect.getPrototypeOf(object);
  return shown || !prototype ? shown?.contents : host.contentReaderOf?.(prototype)?.(object);
}

/** The keys that the program or a subclass has added to an instance of one of the platform's classes. */
function addedKeys(object: object, { fields, internalKeys }: Contents): string[] {
  return Object.keys(object).filter(
    (key) => !internalKeys?.test(key) && !fields.some(([name]) => name === key),
  );
}

export function contentFields(object: object, contents: Contents, ifAccessor: unknown): Field[] {
  const added = addedKeys(object, contents).map((key): Field => [
    key,
    reflect.ownValue(object, key, ifAccessor),
  ]);
  return [...contents.fields, ...added];
}

function explaining(error: object, host: Introspection): LineField[] {
  return EXPLAINING_KEYS.flatMap((key): LineField[] => {
    const own = reflect.descriptorOf(error, key);
    if (own) return [{ label: own.enumerable ? key : `[${key}]`, descriptor: own }];
    const value = key === 'code' ? reflect.dataProperty(error, key, host) : undefined;
    return value === undefined ? [] : [{ label: key, descriptor: { value } }];
  });
}

function ownField(object: object, key: PropertyKey): LineField | undefined {
  // Describing `stack` would format it, which calls the program's `prepareStackTrace`.
  if (key === 'stack' && !Object.keys(object).includes(key)) return undefined;
  const descriptor = reflect.ownDescriptor(object, key);
  const isShown = descriptor && (descriptor === 'uninitialized' || descriptor.enumerable);
  return isShown ? { label: printKey(key), descriptor } : undefined;
}

/** A property is described only when it is asked for, since an object may have millions. */
export function lineFields(
  object: object,
  host: Introspection,
  insight: Insight | undefined,
  { isList, isError, contents }: FieldOptions,
): { count: number; fieldAt: (index: number) => LineField | undefined } {
  const first = isError ? explaining(object, host) : [];
  for (const [label, value] of contents?.fields ?? []) first.push({ label, descriptor: { value } });
  for (const [label, value] of insight?.privateFields(object, contents) ?? [])
    first.push({ label, descriptor: { value } });

  const isShown = (key: string | symbol): boolean => {
    if (typeof key === 'symbol') return !ASYNC_HOOK_KEY.test(String(key));
    if (key === 'constructor') return !reflect.ownConstructor(object, host);
    return isList ? !reflect.isIndex(key) : !(isError && EXPLAINING_KEYS.includes(key));
  };
  const keys = contents ? addedKeys(object, contents) : Reflect.ownKeys(object).filter(isShown);
  return {
    count: first.length + keys.length,
    fieldAt: (index) => (index < first.length ? first[index] : ownField(object, keys[index - first.length]!)),
  };
}

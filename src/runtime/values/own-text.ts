// Finds a class's own inspect hook and `toString`, and makes a line of what they answer.
import type { Introspection } from './introspection.js';
import { dataProperty, isNative, isObject, isTypedArray, ownDescriptor } from './reflect.js';
import { escaped } from './text.js';

const INSPECT = Symbol.for('nodejs.util.inspect.custom');
const MAX_LENGTH = 10_000;
/** Stands for a value that the hook wanted inspected. That is printed afterwards, outside V8's check. */
const PLACEHOLDER = /\ufdd0(\d+)\ufdd1/;

const { apply } = Reflect;

export interface HookResult {
  result: unknown;
  inner: unknown[];
}

export interface TextHook {
  method: object;
  /** Runs the program's code, so only ever under V8's check for side effects. */
  call: () => HookResult;
}

export interface OwnText {
  /** A number is an index of `inner`. */
  pieces: (string | number)[];
  inner: unknown[];
}

function callInspect(method: () => unknown, object: object): HookResult {
  const inner: unknown[] = [];
  const inspect = (value: unknown): string => `\ufdd0${inner.push(value) - 1}\ufdd1`;
  const options = { depth: 2, colors: false, breakLength: Infinity, stylize: (text: string) => text };
  const result: unknown = apply(method, object, [options.depth, options, inspect]);
  return { result: isObject(result) ? inspect(result) : result, inner };
}

function isPrototype(object: object, host: Introspection): boolean {
  const descriptor = ownDescriptor(object, 'constructor');
  const owner: unknown = typeof descriptor === 'object' && descriptor.value;
  return typeof owner === 'function' && dataProperty(owner, 'prototype', host) === object;
}

/** Only inherited methods count. An object that has one of its own is often a prototype, with nothing to say. */
export function textHooksOf(object: object, host: Introspection): TextHook[] {
  const prototype = Reflect.getPrototypeOf(object);
  if (!prototype || isTypedArray(object) || isPrototype(object, host)) return [];
  return [INSPECT, 'toString'].flatMap((key): TextHook[] => {
    const found = Object.hasOwn(object, key) ? undefined : dataProperty(prototype, key, host);
    if (typeof found !== 'function' || isNative(found)) return [];
    const method = found as () => unknown;
    const callToString = (): HookResult => ({ result: apply(method, object, []), inner: [] });
    return [{ method, call: key === INSPECT ? () => callInspect(method, object) : callToString }];
  });
}

/** Undefined if the answer adds nothing to the object's fields. */
export function readAnswer(answer: HookResult | undefined, object: object): OwnText | undefined {
  if (typeof answer?.result !== 'string' || answer.inner.includes(object)) return undefined;
  const line = answer.result
    .slice(0, MAX_LENGTH)
    .split('\n')
    .map((part) => part.trim())
    .join(' ')
    .trim();
  if (/^(\[object [\w ]*\])?$/.test(line)) return undefined;
  const pieces = line
    .split(PLACEHOLDER)
    .map((piece, index) => (index % 2 ? Number(piece) : piece.split('\\').map(escaped).join('\\')));
  return { pieces, inner: answer.inner };
}

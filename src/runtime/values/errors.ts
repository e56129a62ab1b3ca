// What makes an object an error, and what it says.
import { cut } from '../tracing/trace-record.js';
import type { Introspection } from './introspection.js';
import * as reflect from './reflect.js';

/** An error that Node has copied from another thread is a plain object that looks like one. */
export function isError(value: unknown, host: Introspection): value is object {
  if (!reflect.isObject(value)) return false;
  const builtIn = host.kindOf(value) ?? errorByDescent(value, host);
  return builtIn
    ? builtIn === 'error'
    : ['message', 'stack'].every((key) => typeof reflect.dataProperty(value, key, host) === 'string');
}

/** Older libraries make their errors without calling `Error`, so V8 does not know them as such. */
export function errorByDescent(object: object, host: Introspection): 'error' | undefined {
  if (typeof reflect.ownValue(object, 'message', undefined) !== 'string') return undefined;
  const descends = [...reflect.prototypeChain(object, host)].some(
    (each) => reflect.ownValue(each, 'name', undefined) === 'Error',
  );
  return descends ? 'error' : undefined;
}

/** `TypeError: message` */
export function errorHeadline(error: object, host: Introspection): string {
  const name = reflect.dataProperty(error, 'name', host);
  const message = reflect.dataProperty(error, 'message', host);
  const label =
    typeof name === 'string' && name !== 'Error' ? name : (reflect.className(error, host) ?? 'Error');
  return typeof message === 'string' && message ? `${label}: ${cut(message, 2000)}` : label;
}

/** What explains an error, first in its line whether or not it is enumerable. Zod keeps its `issues` so. */
export const EXPLAINING_KEYS = ['code', 'cause', 'errors', 'issues', 'error', 'suppressed'];

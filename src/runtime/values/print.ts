// Prints a value in Node's style. Node's own `inspect` cannot serve: it runs getters for
// `Symbol.toStringTag`, `name` and `stack`, and it does not exist in a page.
import { cut } from '../tracing/trace-record.js';
import { errorHeadline, EXPLAINING_KEYS, isError } from './errors.js';
import type { Insight } from './insight.js';
import type { Introspection } from './introspection.js';
import { Printer, type PrintLimits } from './printer.js';
import { dataProperty, isObject } from './reflect.js';
import { DEFAULT_LENGTH, printPrimitive } from './text.js';

export type { PrintLimits };

const ON_ONE_LINE = { depth: 2, items: Infinity };

export function printWithin(
  value: unknown,
  host: Introspection,
  limits: PrintLimits,
  insight?: Insight,
): string {
  if (!isObject(value)) return printPrimitive(value, limits.length);
  return new Printer(host, insight, limits.length, limits).value(value, 0);
}

export function print(
  value: unknown,
  host: Introspection,
  length = DEFAULT_LENGTH,
  insight?: Insight,
): string {
  if (!isObject(value)) return printPrimitive(value, length);
  return cut(new Printer(host, insight, length, ON_ONE_LINE).value(value, 0), length + 40);
}

/** `TypeError: message` for an error; any other thrown value as it prints. */
export function printError(error: unknown, host: Introspection): string {
  if (!isError(error, host)) return print(error, host);
  const headline = errorHeadline(error, host);
  // A message that is a getter cannot be read, so what the error holds must speak for it.
  const key = headline.includes(': ')
    ? undefined
    : EXPLAINING_KEYS.find((each) => dataProperty(error, each, host) !== undefined);
  return key ? `${headline}: ${print(dataProperty(error, key, host), host)}` : headline;
}

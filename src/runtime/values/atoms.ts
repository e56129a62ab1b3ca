// The objects that are shown as a word or two, and not as a list of their parts.
import { cut } from '../tracing/trace-record.js';
import { errorHeadline, EXPLAINING_KEYS } from './errors.js';
import type { BuiltInKind, Introspection } from './introspection.js';
import * as reflect from './reflect.js';
import { plural, printPrimitive } from './text.js';

const { toString: functionText } = Function.prototype;

export function atomOf(
  object: object,
  builtIn: BuiltInKind | undefined,
  name: string | undefined,
  host: Introspection,
  room: number,
): string | undefined {
  if (typeof object === 'function') return functionLabel(object, name, host);
  if (name === 'Buffer' && reflect.isTypedArray(object)) return bytes(object);
  switch (builtIn) {
    case 'error':
      return errorLabel(object, host, room);
    case 'date': {
      const date = new Date(Reflect.apply(Date.prototype.getTime, object, []));
      return Number.isNaN(date.getTime()) ? 'Invalid Date' : date.toISOString();
    }
    case 'regexp':
      return `/${reflect.regExpSource(object)}/${reflect.regExpFlags(object)}`;
    case 'boxed':
      return boxed(object, room);
    default:
      return undefined;
  }
}

function errorLabel(error: object, host: Introspection, room: number): string {
  // A long message must leave room for the cause.
  const share = EXPLAINING_KEYS.some((key) => Object.hasOwn(error, key)) ? Math.floor(room / 2) : room;
  return `[${cut(errorHeadline(error, host), Math.max(share, 40)).replaceAll('\n', '\\n')}]`;
}

function functionLabel(fn: object, kind: string | undefined, host: Introspection): string {
  const name = reflect.functionName(fn, host);
  if (!/^class[\s{/]/.test(Reflect.apply(functionText, fn, []))) {
    return `[${kind ?? 'Function'}${name ? `: ${name}` : ' (anonymous)'}]`;
  }
  const base = reflect.functionName(Reflect.getPrototypeOf(fn), host);
  return `[class ${name || '(anonymous)'}${base ? ` extends ${base}` : ''}]`;
}

function boxed(object: object, room: number): string {
  for (const type of [Number, String, Boolean, Symbol, BigInt]) {
    try {
      return `[${type.name}: ${printPrimitive(Reflect.apply(type.prototype.valueOf, object, []), room)}]`;
    } catch {
      // Each `valueOf` accepts only its own kind of box.
    }
  }
  return '[Object]';
}

function bytes(buffer: ArrayLike<number | bigint>): string {
  const length = reflect.typedArrayLength(buffer);
  const shown = Array.from({ length: Math.min(length, 50) }, (_, i) =>
    buffer[i]!.toString(16).padStart(2, '0'),
  );
  return `<Buffer ${shown.join(' ')}${length > 50 ? ` ... ${plural(length - 50, 'more byte')}` : ''}>`;
}

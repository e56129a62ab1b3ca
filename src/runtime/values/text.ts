// The text of primitives and keys.
import { cut } from '../tracing/trace-record.js';

export const DEFAULT_LENGTH = 200;

export function printPrimitive(value: unknown, length: number): string {
  if (typeof value === 'string') {
    const rest = value.length - length;
    return rest > 0
      ? `${quoted(value.slice(0, length))}... ${rest} more character${rest > 1 ? 's' : ''}`
      : quoted(value);
  }
  if (typeof value === 'bigint') return cut(`${value}n`, length);
  return Object.is(value, -0) ? '-0' : cut(String(value), length);
}

const ESCAPES: Record<string, string> = {
  '\b': '\\b',
  '\t': '\\t',
  '\n': '\\n',
  '\f': '\\f',
  '\r': '\\r',
  '\\': '\\\\',
};
// oxlint-disable-next-line no-control-regex -- these are what must be escaped
const NEEDS_ESCAPE = /[\x00-\x1f\x7f-\x9f\\\ud800-\udfff]/gu;

export function escaped(text: string): string {
  return text.replace(NEEDS_ESCAPE, (char) => {
    const code = char.charCodeAt(0).toString(16);
    return (
      ESCAPES[char] ??
      (code.length > 2 ? `\\u${code.toUpperCase()}` : `\\x${code.toUpperCase().padStart(2, '0')}`)
    );
  });
}

function quoted(text: string): string {
  const inner = escaped(text);
  if (!text.includes("'")) return `'${inner}'`;
  if (!text.includes('"')) return `"${inner}"`;
  return text.includes('`') || text.includes('${') ? `'${inner.replaceAll("'", "\\'")}'` : `\`${inner}\``;
}

export function printKey(key: PropertyKey): string {
  if (typeof key === 'symbol') return `[${String(key)}]`;
  return /^[A-Za-z_][\w]*$/.test(String(key)) ? String(key) : quoted(cut(String(key), DEFAULT_LENGTH));
}

export function accessorLabel({ get, set }: PropertyDescriptor): string {
  return get && set ? '[Getter/Setter]' : get ? '[Getter]' : '[Setter]';
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

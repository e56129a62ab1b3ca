// Prints a value on one line in Node's style. Node's own `inspect` cannot serve: it runs getters for
// `Symbol.toStringTag`, `name` and `stack`, and it does not exist in a page.
import type { Brand, Introspection } from './introspection.js';
import * as reflect from './reflect.js';
import { cut } from '../trace-record.js';

export const DEFAULT_LENGTH = 200;
/** Listing an array's keys takes time for each element, so a longer array shows only elements. */
const MAX_ARRAY_WITH_KEYS = 100;

/** Node puts these on each promise while it follows which evaluation made it. */
const ASYNC_HOOK_KEY = /^Symbol\(((trigger_)?async_id_symbol|kResourceStore)\)$/;

const { toString: functionText } = Function.prototype;

export interface PrintLimits {
  /** How many levels are opened below the value itself. */
  depth: number;
  /** For each list or object. */
  items: number;
  /** Characters in all, roughly. */
  length: number;
  /** Break what is wider than this into lines. */
  width?: number;
}

/** Objects that stand for recorded ones: the text of one that was only shown, or how many parts were not kept. */
export const standIns = new WeakMap<object, { text: string | undefined; omitted: number; replica: object }>();

/** A recorded object without the proxy that guards its missing parts. */
export function unguarded<Value>(value: Value): Value {
  return (standIns.get(value as object)?.replica as Value | undefined) ?? value;
}

const ON_ONE_LINE = { depth: 2, items: Infinity };

export function printWithin(value: unknown, host: Introspection, limits: PrintLimits): string {
  if (!reflect.isObject(value)) return printPrimitive(value, limits.length);
  return new Printer(host, limits.length, limits).value(value, 0);
}

export function print(value: unknown, host: Introspection, length = DEFAULT_LENGTH): string {
  if (!reflect.isObject(value)) return printPrimitive(value, length);
  return cut(new Printer(host, length, ON_ONE_LINE).value(value, 0), length + 40);
}

/** An error that Node has copied from another thread is a plain object that looks like one. */
export function isError(value: unknown, host: Introspection): value is object {
  if (!reflect.isObject(value)) return false;
  const brand = host.brandOf(value);
  return brand
    ? brand === 'error'
    : ['message', 'stack'].every((key) => typeof reflect.dataProperty(value, key, host) === 'string');
}

/** `TypeError: message` for an error; any other thrown value as it prints. */
export function printError(error: unknown, host: Introspection): string {
  if (!isError(error, host)) return print(error, host);
  const name = reflect.dataProperty(error, 'name', host);
  const message = reflect.dataProperty(error, 'message', host);
  const label =
    typeof name === 'string' && name !== 'Error' ? name : (reflect.className(error, host) ?? 'Error');
  return typeof message === 'string' && message ? `${label}: ${cut(message, 2000)}` : label;
}

function printPrimitive(value: unknown, length: number): string {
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

function quoted(text: string): string {
  const escaped = text.replace(NEEDS_ESCAPE, (char) => {
    const code = char.charCodeAt(0).toString(16);
    return (
      ESCAPES[char] ??
      (code.length > 2 ? `\\u${code.toUpperCase()}` : `\\x${code.toUpperCase().padStart(2, '0')}`)
    );
  });
  if (!text.includes("'")) return `'${escaped}'`;
  if (!text.includes('"')) return `"${escaped}"`;
  return text.includes('`') || text.includes('${') ? `'${escaped.replaceAll("'", "\\'")}'` : `\`${escaped}\``;
}

export function printKey(key: PropertyKey): string {
  if (typeof key === 'symbol') return `[${String(key)}]`;
  return /^[A-Za-z_][\w]*$/.test(String(key)) ? String(key) : quoted(cut(String(key), DEFAULT_LENGTH));
}

export function accessorLabel({ get, set }: PropertyDescriptor): string {
  return get && set ? '[Getter/Setter]' : get ? '[Getter]' : '[Setter]';
}

function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

class Printer {
  private readonly open: object[] = [];
  private readonly cyclic: object[] = [];

  constructor(
    private readonly host: Introspection,
    /** Characters left. Once they are spent, each open list says how many items it leaves out. */
    private room: number,
    private readonly limits: Omit<PrintLimits, 'length'>,
  ) {}

  value(value: unknown, depth: number): string {
    const before = this.room;
    const text = reflect.isObject(value)
      ? this.object(value, depth)
      : printPrimitive(value, Math.max(this.room, 20));
    this.room = before - text.length - 2;
    return text;
  }

  private object(handle: object, depth: number): string {
    const object = unguarded(handle);
    const shown = standIns.get(object)?.text;
    if (shown !== undefined) return shown;
    if (this.open.includes(object)) {
      if (!this.cyclic.includes(object)) this.cyclic.push(object);
      return `[Circular *${this.cyclic.indexOf(object) + 1}]`;
    }
    this.open.push(object);
    const text = this.branded(object, this.host.brandOf(object), depth);
    this.open.pop();
    return this.cyclic.includes(object) ? `<ref *${this.cyclic.indexOf(object) + 1}> ${text}` : text;
  }

  private branded(object: object, brand: Brand | undefined, depth: number): string {
    if (brand === 'proxy') {
      const hidden = this.host.peek(object);
      return hidden
        ? `Proxy(${hidden.value === null ? '<revoked>' : this.value(hidden.value, depth)})`
        : 'Proxy';
    }
    const name = reflect.className(object, this.host);
    const atom = this.atom(object, brand, name);
    if (atom !== undefined) {
      const showsKeys = depth <= this.limits.depth && brand !== 'boxed' && !reflect.isTypedArray(object);
      const keys = showsKeys ? this.properties(object, depth) : [];
      return keys.length > 0 ? this.layOut(`${atom} {`, keys, '}', depth) : atom;
    }

    const isList = Array.isArray(object) || reflect.isTypedArray(object) || brand === 'arguments';
    const label = this.label(object, brand, name);
    if (depth > this.limits.depth) {
      const isEmpty = isList ? this.length(object) === 0 : !brand && Reflect.ownKeys(object).length === 0;
      if (!isEmpty) return `[${name ?? 'Object: null prototype'}]`;
    }
    const items = this.items(object, brand, isList, depth);
    if (!isList || this.length(object) <= MAX_ARRAY_WITH_KEYS)
      items.push(...this.properties(object, depth, isList));
    const omitted = standIns.get(object)?.omitted;
    if (omitted && this.room <= 0 && items.at(-1)?.startsWith('... ')) items[items.length - 1] = '... more';
    else if (omitted) items.push(`... ${omitted < 0 ? 'more' : `${omitted} more`} not recorded`);
    return this.layOut(label + (isList ? '[' : '{'), items, isList ? ']' : '}', depth);
  }

  private layOut(open: string, items: string[], close: string, depth: number): string {
    if (items.length === 0) return open + close;
    const line = `${open} ${items.join(', ')} ${close}`;
    const width = (this.limits.width ?? Infinity) - 2 * depth;
    if (width === Infinity || (line.length <= width && !line.includes('\n'))) return line;
    // Short elements fill each line; anything else gets a line of its own.
    const fills = close === ']' && items.every((item) => item.length <= 16 || item.startsWith('... '));
    const rows: string[] = [];
    for (const item of items) {
      if (fills && rows.length > 0 && rows.at(-1)!.length + item.length + 5 <= width)
        rows[rows.length - 1] += `, ${item}`;
      else rows.push(item);
    }
    return `${open}\n  ${rows.join(',\n').replaceAll('\n', '\n  ')}\n${close}`;
  }

  private isFull(shown: string[]): boolean {
    return this.room <= 0 || shown.length >= this.limits.items;
  }

  private length(list: object): number {
    if (reflect.isTypedArray(list)) return reflect.typedArrayLength(list);
    const length = reflect.dataProperty(list, 'length', this.host);
    return typeof length === 'number' ? length : 0;
  }

  /** The text of a value that is not shown as a list of its parts. */
  private atom(object: object, brand: Brand | undefined, name: string | undefined): string | undefined {
    if (typeof object === 'function') return this.function(object, name);
    if (name === 'Buffer' && reflect.isTypedArray(object)) return this.bytes(object);
    switch (brand) {
      case 'error':
        return `[${cut(printError(object, this.host), Math.max(this.room, 40)).replaceAll('\n', '\\n')}]`;
      case 'date': {
        const date = new Date(Reflect.apply(Date.prototype.getTime, object, []));
        return Number.isNaN(date.getTime()) ? 'Invalid Date' : date.toISOString();
      }
      case 'regexp':
        return `/${reflect.regExpSource(object)}/${reflect.regExpFlags(object)}`;
      case 'boxed':
        return this.boxed(object);
      default:
        return undefined;
    }
  }

  private function(fn: object, kind: string | undefined): string {
    const name = reflect.functionName(fn, this.host);
    if (!/^class[\s{/]/.test(Reflect.apply(functionText, fn, []))) {
      return `[${kind ?? 'Function'}${name ? `: ${name}` : ' (anonymous)'}]`;
    }
    const base = reflect.functionName(Reflect.getPrototypeOf(fn), this.host);
    return `[class ${name || '(anonymous)'}${base ? ` extends ${base}` : ''}]`;
  }

  private boxed(object: object): string {
    for (const type of [Number, String, Boolean, Symbol, BigInt]) {
      try {
        return `[${type.name}: ${printPrimitive(Reflect.apply(type.prototype.valueOf, object, []), this.room)}]`;
      } catch {
        // Each `valueOf` accepts only its own kind of box.
      }
    }
    return '[Object]';
  }

  private bytes(bytes: ArrayLike<number | bigint>): string {
    const length = reflect.typedArrayLength(bytes);
    const shown = Array.from({ length: Math.min(length, 50) }, (_, i) =>
      bytes[i]!.toString(16).padStart(2, '0'),
    );
    return `<Buffer ${shown.join(' ')}${length > 50 ? ` ... ${plural(length - 50, 'more byte')}` : ''}>`;
  }

  private label(object: object, brand: Brand | undefined, name: string | undefined): string {
    if (brand === 'arguments') return '[Arguments] ';
    let size: number | undefined;
    if (brand === 'map') size = reflect.mapSize(object);
    else if (brand === 'set') size = reflect.setSize(object);
    else if (reflect.isTypedArray(object) || (Array.isArray(object) && name !== 'Array'))
      size = this.length(object);
    if (size !== undefined) size += standIns.get(object)?.omitted ?? 0;
    const tag = reflect.dataProperty(object, Symbol.toStringTag, this.host);
    if (name === undefined) return `[${tag === 'Module' ? tag : 'Object'}: null prototype] `;
    const tagged = typeof tag === 'string' && tag && tag !== name ? `[${tag}] ` : '';
    if (!tagged && size === undefined && (name === 'Object' || name === 'Array')) return '';
    return `${name}${size === undefined ? '' : `(${size})`} ${tagged}`;
  }

  private items(object: object, brand: Brand | undefined, isList: boolean, depth: number): string[] {
    const inner = (value: unknown): string => this.value(value, depth + 1);
    if (isList) return this.elements(object, depth);
    switch (brand) {
      case 'map':
        return this.some(
          reflect.mapEntries(object),
          reflect.mapSize(object),
          ([k, v]) => `${inner(k)} => ${inner(v)}`,
        );
      case 'set':
        return this.some(reflect.setValues(object), reflect.setSize(object), inner);
      case 'weak':
        return ['<items unknown>'];
      case 'buffer':
        return [`byteLength: ${new Uint8Array(object as ArrayBuffer).byteLength}`];
      case 'promise': {
        const { state, value } = this.host.peek(object) ?? {};
        if (!state || state === 'pending') return [`<${state ?? 'unknown'}>`];
        return [`${state === 'rejected' ? '<rejected> ' : ''}${inner(value)}`];
      }
      default:
        return [];
    }
  }

  private some<Item>(items: Iterable<Item>, count: number, show: (item: Item) => string): string[] {
    const shown: string[] = [];
    for (const item of items) {
      if (this.isFull(shown)) return [...shown, `... ${plural(count - shown.length, 'more item')}`];
      shown.push(show(item));
    }
    return shown;
  }

  private elements(list: object, depth: number): string[] {
    const length = this.length(list);
    const shown: string[] = [];
    let index = 0;
    while (index < length && !this.isFull(shown)) {
      const descriptor = reflect.descriptorOf(list, index);
      if (descriptor) {
        shown.push(this.described(descriptor, depth));
        index++;
      } else {
        // Asking for the keys finds the end of a gap at once, however wide it is.
        const next = Object.keys(list).find((key) => reflect.isIndex(key) && Number(key) > index) ?? length;
        shown.push(`<${plural(Number(next) - index, 'empty item')}>`);
        this.room -= 16;
        index = Number(next);
      }
    }
    return index < length ? [...shown, `... ${plural(length - index, 'more item')}`] : shown;
  }

  private properties(object: object, depth: number, skipsIndexes = false): string[] {
    const shown: string[] = [];
    const keys = Reflect.ownKeys(object).filter(
      (key) => typeof key !== 'symbol' || !ASYNC_HOOK_KEY.test(String(key)),
    );
    for (const [index, key] of keys.entries()) {
      // Describing `stack` would format it, which calls the program's `prepareStackTrace`.
      if ((skipsIndexes && reflect.isIndex(key)) || (key === 'stack' && !isEnumerable(object, key))) continue;
      const descriptor = reflect.ownDescriptor(object, key);
      if (!descriptor || (descriptor !== 'uninitialized' && !descriptor.enumerable)) continue;
      if (this.isFull(shown)) return [...shown, `... ${keys.length - index} more`];
      const name = printKey(key);
      this.room -= name.length + 2;
      shown.push(
        `${name}: ${descriptor === 'uninitialized' ? '<uninitialized>' : this.described(descriptor, depth)}`,
      );
    }
    return shown;
  }

  private described(descriptor: PropertyDescriptor, depth: number): string {
    if (Object.hasOwn(descriptor, 'value')) return this.value(descriptor.value, depth + 1);
    this.room -= 10;
    return accessorLabel(descriptor);
  }
}

function isEnumerable(object: object, key: string): boolean {
  return Object.keys(object).includes(key);
}

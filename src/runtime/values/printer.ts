// Lays out one object and what it holds, within the room that it is given.
import { cut } from '../tracing/trace-record.js';
import { atomOf } from './atoms.js';
import { errorByDescent } from './errors.js';
import { contentsOf, type FieldOptions, type LineField, lineFields } from './fields.js';
import type { Insight } from './insight.js';
import type { BuiltInKind, Contents, Introspection } from './introspection.js';
import type { OwnText } from './own-text.js';
import * as reflect from './reflect.js';
import { shownFor, unguarded } from './stand-ins.js';
import { accessorLabel, plural, printPrimitive } from './text.js';

/** Listing an array's keys takes time for each element, so a longer array shows only elements. */
const MAX_ARRAY_WITH_KEYS = 100;
const ROOM_AFTER_OWN_TEXT = 40;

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

export class Printer {
  private readonly open: object[] = [];
  private readonly cyclic: object[] = [];

  constructor(
    private readonly host: Introspection,
    private readonly insight: Insight | undefined,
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
    const shown = shownFor(object)?.text;
    if (shown !== undefined) return shown;
    if (this.open.includes(object)) {
      if (!this.cyclic.includes(object)) this.cyclic.push(object);
      return `[Circular *${this.cyclic.indexOf(object) + 1}]`;
    }
    this.open.push(object);
    const text = this.ofKind(object, this.host.kindOf(object) ?? errorByDescent(object, this.host), depth);
    this.open.pop();
    return this.cyclic.includes(object) ? `<ref *${this.cyclic.indexOf(object) + 1}> ${text}` : text;
  }

  private ofKind(object: object, builtIn: BuiltInKind | undefined, depth: number): string {
    if (builtIn === 'proxy') {
      const hidden = this.host.peek(object);
      return hidden
        ? `Proxy(${hidden.value === null ? '<revoked>' : this.value(hidden.value, depth)})`
        : 'Proxy';
    }
    const name = reflect.className(object, this.host);
    const contents = contentsOf(object, this.host);
    const atom = contents ? undefined : atomOf(object, builtIn, name, this.host, this.room);
    if (atom !== undefined) {
      if (depth > this.limits.depth || builtIn === 'boxed' || reflect.isTypedArray(object)) return atom;
      this.room -= atom.length;
      const fields = this.fields(object, depth, { isError: builtIn === 'error' });
      return fields.length > 0 ? this.layOut(`${atom} {`, fields, '}', depth) : atom;
    }
    const ownText = contents ? undefined : this.insight?.ownText(object);
    if (!ownText) return this.listed(object, builtIn, name, contents, depth);

    const title = this.title(ownText, name ?? 'Object', depth);
    // A text that ends in a brace has listed the fields that matter.
    if (depth > this.limits.depth || title.endsWith('}')) return title;
    // The text says most of it, so inside another value the fields leave room for their neighbours.
    this.room = Math.min(this.room - title.length, depth > 0 ? ROOM_AFTER_OWN_TEXT : Infinity);
    return this.listed(object, builtIn, name, undefined, depth, title);
  }

  /** `Money(62.90 EUR)`, or the text alone if it names its class. */
  private title({ pieces, inner }: OwnText, name: string, depth: number): string {
    const { room } = this;
    const shown = pieces.map((piece) =>
      typeof piece === 'string' ? piece : this.value(inner[piece], depth + 1),
    );
    this.room = room;
    const text = cut(shown.join(''), Math.max(room, 40));
    const namesClass = text.replace(/^(new |[[<])/, '').split(/[^\w$]/, 1)[0] === name;
    return namesClass ? text : `${name}(${text})`;
  }

  private listed(
    object: object,
    builtIn: BuiltInKind | undefined,
    name: string | undefined,
    contents: Contents | undefined,
    depth: number,
    title?: string,
  ): string {
    const isList = Array.isArray(object) || reflect.isTypedArray(object) || builtIn === 'arguments';
    if (depth > this.limits.depth) {
      // An instance without keys may hold anything in private fields.
      const isBare = !builtIn && (name ?? 'Object') === 'Object' && Reflect.ownKeys(object).length === 0;
      if (!(isList ? this.length(object) === 0 : isBare)) return `[${name ?? 'Object: null prototype'}]`;
    }
    const items = contents?.entries
      ? this.pairs(contents.entries, contents.entries.length, depth)
      : this.items(object, builtIn, isList, depth);
    if (!isList || this.length(object) <= MAX_ARRAY_WITH_KEYS)
      items.push(...this.fields(object, depth, { isList, contents }));
    if (title !== undefined && items.length === 0) return title;
    const label = title === undefined ? this.label(object, builtIn, name) : `${title} `;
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

  private label(object: object, builtIn: BuiltInKind | undefined, name: string | undefined): string {
    if (builtIn === 'arguments') return '[Arguments] ';
    let size: number | undefined;
    if (builtIn === 'map') size = reflect.mapSize(object);
    else if (builtIn === 'set') size = reflect.setSize(object);
    else if (reflect.isTypedArray(object) || (Array.isArray(object) && name !== 'Array'))
      size = this.length(object);
    const tag = reflect.dataProperty(object, Symbol.toStringTag, this.host);
    if (name === undefined) return `[${tag === 'Module' ? tag : 'Object'}: null prototype] `;
    const tagged = typeof tag === 'string' && tag && tag !== name ? `[${tag}] ` : '';
    if (!tagged && size === undefined && (name === 'Object' || name === 'Array')) return '';
    return `${name}${size === undefined ? '' : `(${size})`} ${tagged}`;
  }

  private items(object: object, builtIn: BuiltInKind | undefined, isList: boolean, depth: number): string[] {
    const inner = (value: unknown): string => this.value(value, depth + 1);
    if (isList) return this.elements(object, depth);
    switch (builtIn) {
      case 'map':
        return this.pairs(reflect.mapEntries(object), reflect.mapSize(object), depth);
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

  private pairs(entries: Iterable<[unknown, unknown]>, count: number, depth: number): string[] {
    return this.some(
      entries,
      count,
      ([key, value]) => `${this.value(key, depth + 1)} => ${this.value(value, depth + 1)}`,
    );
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

  /** Data takes the room before functions do. A line that holds them all keeps their order. */
  private fields(object: object, depth: number, kind: FieldOptions): string[] {
    const { count, fieldAt } = lineFields(object, this.host, this.insight, kind);
    const shown: string[] = [];
    const functions: [place: number, field: LineField][] = [];
    for (let index = 0; index < count; index++) {
      const field = fieldAt(index);
      if (!field) continue;
      if (this.isFull(shown)) return [...shown, `... ${count - index + functions.length} more`];
      if (typeof field.descriptor === 'object' && typeof field.descriptor.value === 'function')
        functions.push([shown.length + functions.length, field]);
      else shown.push(this.field(field, depth));
    }
    if (functions.length === 0) return shown;
    const ordered = [...shown];
    for (const [index, [place, field]] of functions.entries()) {
      if (this.isFull(shown)) return [...shown, `... ${functions.length - index} more`];
      shown.push(this.field(field, depth));
      ordered.splice(place, 0, shown.at(-1)!);
    }
    return this.room > 0 ? ordered : shown;
  }

  private field({ label, descriptor }: LineField, depth: number): string {
    this.room -= label.length + 2;
    return `${label}: ${descriptor === 'uninitialized' ? '<uninitialized>' : this.described(descriptor, depth)}`;
  }

  private described(descriptor: PropertyDescriptor, depth: number): string {
    if (Object.hasOwn(descriptor, 'value')) return this.value(descriptor.value, depth + 1);
    this.room -= 10;
    return accessorLabel(descriptor);
  }
}

// Lets the debugger browse values, a page at a time, while the program stands still.
import { PREFIX } from '../contract.js';
import { contentsOf } from './fields.js';
import { Insight, type WithoutProbes } from './insight.js';
import type { Contents, Field, Introspection } from './introspection.js';
import { print, type PrintLimits, printWithin } from './print.js';
import * as reflect from './reflect.js';
import { shownFor, standIns, unguarded } from './stand-ins.js';
import { accessorLabel, DEFAULT_LENGTH } from './text.js';

export interface ValueInfo {
  text: string;
  /** `typeof`, or an object's class. */
  type: string;
  /** Opens the value, until the program runs again. Absent if there is nothing inside. */
  ref?: number;
  /** How many items it has to page through: elements, entries, or the keys of a very large object. */
  items?: number;
  /** Opening it runs a getter. */
  isGetter?: boolean;
  /** It may have private fields, which only the debugger can list, as in a page. */
  mayHavePrivates?: boolean;
}

export interface Child {
  name: string;
  value: ValueInfo;
  /** Appended to the parent's expression, reads this child. */
  accessor?: string;
}

class Getter {
  constructor(readonly read: () => unknown) {}
}

class Entry {
  constructor(
    readonly key: unknown,
    readonly value: unknown,
  ) {}
}

const MAX_UNPAGED_KEYS = 200;
const TEXT_CHUNK = 80;

export class Values {
  private held: unknown[] = [];
  /** A program's proxy must not meet `instanceof`. */
  private readonly own = new WeakSet<object>();
  private readonly insight: Insight;

  constructor(
    private readonly host: Introspection,
    withoutProbes: WithoutProbes,
  ) {
    this.insight = new Insight(host, withoutProbes);
  }

  clear(): void {
    this.held = [];
  }

  get(ref: number): unknown {
    return this.held[ref - 1];
  }

  /** What opening a row leads to. For a getter, this runs it. */
  opened(ref: number): unknown {
    const value = this.get(ref);
    if (!reflect.isObject(value) || !this.own.has(value)) return value;
    return value instanceof Entry ? { key: value.key, value: value.value } : (value as Getter).read();
  }

  describe(given: unknown, length = DEFAULT_LENGTH): ValueInfo {
    const value = unguarded(given);
    const text = this.printed(value, length);
    if (typeof value === 'string' && value.length > length) {
      return {
        text,
        type: 'string',
        ref: this.held.push(value),
        items: Math.ceil(value.length / TEXT_CHUNK),
      };
    }
    if (!reflect.isObject(value)) return { text, type: value === null ? 'null' : typeof value };
    if (shownFor(value)?.text !== undefined) return { text, type: typeof value };
    const ref = this.held.push(value);
    if (this.host.kindOf(value) === 'proxy') return { text, type: 'Proxy', ref };
    const type = reflect.className(value, this.host) ?? 'Object';
    const isPlain = type === 'Object' || type === 'Array' || reflect.isTypedArray(value);
    return {
      text,
      type,
      ref,
      items: this.itemCount(value) || undefined,
      mayHavePrivates: (!isPlain && !this.host.privateFields) || undefined,
    };
  }

  printed(value: unknown, length = DEFAULT_LENGTH): string {
    return print(value, this.host, length, this.insight);
  }

  printedWithin(value: unknown, limits: PrintLimits): string {
    return printWithin(value, this.host, limits, this.insight);
  }

  named(names: string[], ...values: unknown[]): Child[] {
    return names.map((name, index) => this.child(name, values[index], `.${name}`));
  }

  private itemCount(object: object): number {
    if (Array.isArray(object)) return object.length;
    if (reflect.isTypedArray(object)) return reflect.typedArrayLength(object);
    const builtIn = this.host.kindOf(object);
    if (builtIn === 'map') return reflect.mapSize(object);
    if (builtIn === 'set') return reflect.setSize(object);
    const entries = contentsOf(object, this.host)?.entries;
    if (entries) return entries.length;
    const keys = Reflect.ownKeys(object).length;
    return keys > MAX_UNPAGED_KEYS ? keys : 0;
  }

  items(ref: number, start: number, count: number): Child[] {
    const value = this.get(ref) as object | string;
    const total = typeof value === 'string' ? Math.ceil(value.length / TEXT_CHUNK) : this.itemCount(value);
    const indexes = Array.from({ length: Math.max(0, Math.min(count, total - start)) }, (_, i) => start + i);
    if (typeof value === 'string') {
      return indexes.map((i) =>
        this.child(String(i * TEXT_CHUNK), value.slice(i * TEXT_CHUNK, (i + 1) * TEXT_CHUNK)),
      );
    }
    if (Array.isArray(value) || reflect.isTypedArray(value))
      return indexes.map((i) => this.property(value, value, String(i)));
    const builtIn = this.host.kindOf(value);
    if (builtIn === 'set')
      return page(reflect.setValues(value), indexes).map((item, i) => this.child(String(start + i), item));
    if (builtIn === 'map')
      return page(reflect.mapEntries(value), indexes).map((entry, i) => this.entry(start + i, ...entry));
    const entries = contentsOf(value, this.host)?.entries;
    if (entries) return indexes.map((i) => this.child(...entries[i]!));
    const keys = Reflect.ownKeys(value);
    return indexes.map((i) => this.property(value, value, keys[i]!));
  }

  /** All that is not an item, with private fields first. For a getter, its result. */
  properties(ref: number): Child[] {
    const object = this.get(ref);
    if (!reflect.isObject(object)) return [];
    if (this.own.has(object)) {
      if (object instanceof Entry) return [this.child('key', object.key), this.child('value', object.value)];
      return [this.child('value', (object as Getter).read())];
    }
    const builtIn = this.host.kindOf(object);
    const hidden = builtIn === 'proxy' || builtIn === 'promise' ? this.host.peek(object) : undefined;
    if (builtIn === 'proxy') return hidden ? [this.child('[[Target]]', hidden.value)] : [];

    const contents = contentsOf(object, this.host);
    const fields = [...this.insight.privateFields(object, contents), ...allFields(contents)];
    const names: PropertyKey[] = fields.map(([name]) => name);
    const ownKeys = this.namedKeys(object).filter(
      (key) => !String(key).startsWith(PREFIX) && !names.includes(key),
    );
    const children = [
      ...fields.map(([name, value]) =>
        this.child(name, value, name.startsWith('#') || this.has(object, name) ? `.${name}` : undefined),
      ),
      ...ownKeys.map((key) => this.property(object, object, key)),
    ];
    if (hidden)
      children.push(
        this.child('[[PromiseState]]', hidden.state),
        this.child('[[PromiseResult]]', hidden.value),
      );
    const seen = new Set<PropertyKey>([...names, ...ownKeys, '__proto__', 'arguments', 'caller']);
    // A getter would run in the present.
    for (const holder of standIns.has(object)
      ? []
      : [...reflect.prototypeChain(object, this.host)].slice(1)) {
      for (const key of Reflect.ownKeys(holder)) {
        if (!seen.has(key) && typeof key === 'string' && reflect.descriptorOf(holder, key)?.get) {
          children.push(this.property(holder, object, key));
        }
        seen.add(key);
      }
    }
    const prototype = Reflect.getPrototypeOf(object);
    return prototype ? [...children, this.child('[[Prototype]]', prototype)] : children;
  }

  private has(object: object, name: string): boolean {
    return [...reflect.prototypeChain(object, this.host)].some((holder) => Object.hasOwn(holder, name));
  }

  private namedKeys(object: object): PropertyKey[] {
    const items = this.itemCount(object);
    if (!Array.isArray(object) && !reflect.isTypedArray(object)) {
      const keys = Reflect.ownKeys(object);
      return keys.length > MAX_UNPAGED_KEYS ? [] : keys;
    }
    if (items > 10_000) return Array.isArray(object) ? ['length'] : [];
    return Reflect.ownKeys(object).filter((key) => !reflect.isIndex(key));
  }

  /** The variables of one of V8's scope objects. */
  variables(scope: object, isShown: (name: string) => boolean): Child[] {
    return Object.getOwnPropertyNames(scope)
      .filter(isShown)
      .map((name) => ({ ...this.property(scope, scope, name), accessor: name }));
  }

  /** Throws if the child cannot be written. */
  assign(ref: number, name: string, value: unknown): void {
    const object = this.get(ref);
    if (!reflect.isObject(object) || this.own.has(object) || name.startsWith('[['))
      throw new Error(`${name} cannot be set`);
    if (standIns.has(object)) throw new Error('the past cannot be changed');
    const builtIn = this.host.kindOf(object);
    if (builtIn === 'set' && reflect.isIndex(name)) throw new Error("a Set's item cannot be replaced");
    if (builtIn === 'map' && reflect.isIndex(name)) {
      const [entry] = page(reflect.mapEntries(object), [Number(name)]);
      if (entry) return void Reflect.apply(Map.prototype.set, object, [entry[0], value]);
    }
    const contents = contentsOf(object, this.host);
    const isShownOnly =
      name.startsWith('#') ||
      [...allFields(contents), ...(contents?.entries ?? [])].some(([shown]) => shown === name);
    if (isShownOnly && !this.has(object, name)) throw new Error(`${name} cannot be set`);
    const key = name.startsWith('Symbol(')
      ? Object.getOwnPropertySymbols(object).find((s) => String(s) === name)
      : name;
    if (!Reflect.set(object, key ?? name, value)) throw new Error(`${name} is read-only`);
  }

  child(name: string, value: unknown, accessor?: string): Child {
    return { name, value: this.describe(value), accessor };
  }

  private hold(helper: Getter | Entry): number {
    this.own.add(helper);
    return this.held.push(helper);
  }

  private entry(index: number, key: unknown, value: unknown): Child {
    const text = `${this.printed(key, 60)} => ${this.printed(value)}`;
    return { name: String(index), value: { text, type: 'entry', ref: this.hold(new Entry(key, value)) } };
  }

  private property(holder: object, receiver: object, key: PropertyKey): Child {
    const name = String(key);
    let accessor: string | undefined;
    if (typeof key === 'string') {
      accessor = /^[A-Za-z_$][\w$]*$/.test(key)
        ? `.${key}`
        : `[${reflect.isIndex(key) ? key : JSON.stringify(key)}]`;
    }
    const descriptor = reflect.ownDescriptor(holder, key);
    if (!descriptor || descriptor === 'uninitialized') {
      return { name, accessor, value: { text: `<${descriptor ?? 'empty'}>`, type: 'undefined' } };
    }
    if (Object.hasOwn(descriptor, 'value')) return this.child(name, descriptor.value, accessor);
    const get = standIns.has(receiver) ? undefined : descriptor.get;
    const ref = get && this.hold(new Getter(() => Reflect.apply(get, receiver, [])));
    return {
      name,
      accessor,
      value: { text: accessorLabel(descriptor), type: 'accessor', ref, isGetter: !!get },
    };
  }
}

function allFields(contents: Contents | undefined): Field[] {
  return [...(contents?.fields ?? []), ...(contents?.details?.() ?? [])];
}

/** The items at `indexes`, which are consecutive. */
function page<Item>(items: Iterable<Item>, indexes: number[]): Item[] {
  const found: Item[] = [];
  let index = 0;
  for (const item of items) {
    if (found.length === indexes.length) break;
    if (index++ >= indexes[0]!) found.push(item);
  }
  return found;
}

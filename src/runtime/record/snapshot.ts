// A bounded copy of a value as it is now. It runs none of the program's code, and holds none of its objects.
import { cut } from '../tracing/trace-record.js';
import { contentFields } from '../values/fields.js';
import type { BuiltInKind, ContentReader, Contents, Introspection } from '../values/introspection.js';
import { print, printWithin } from '../values/print.js';
import * as reflect from '../values/reflect.js';
import { accessorLabel, DEFAULT_LENGTH } from '../values/text.js';
import { ignore } from '../ignore.js';

/** How many elements and properties one copy holds, at all its levels together. */
const MAX_PARTS = 32;
const MAX_DEPTH = 2;
/** Listing the keys of a larger object takes too long to do each time, so its first ones are remembered. */
const MANY_KEYS = 200;
/** V8 copies a shorter string. A longer one may be a window onto a large one, and keep all of it alive. */
const ALWAYS_FLAT = 13;
const BIG = 2n ** 128n;

/** What the objects of one prototype share. */
interface Kind {
  name: string | undefined;
  builtIn: BuiltInKind | 'typed' | undefined;
  /** The keys of the latest copy, for the next to share. */
  keys: string[];
  readContents?: ContentReader;
  /** Its keys name the entries of a built-in such as `Headers`, and may repeat. */
  hasEntries?: boolean;
  /** What stands for an object that is not opened. */
  closed?: Snapshot;
}

/** Its parts are primitives and other snapshots. One that has `text` is only shown. */
export class Snapshot {
  constructor(
    readonly text: string | undefined,
    readonly kind?: Kind,
    readonly parts?: unknown[],
    /** Absent for an array, a Map or a Set. */
    readonly keys?: string[],
    /** -1 if it is many, and has not been counted. For a long string, its length. */
    readonly omitted = 0,
  ) {}

  equals(other: Snapshot): boolean {
    if (this === other) return true;
    const { parts } = this;
    if (this.text !== other.text || this.kind !== other.kind || this.omitted !== other.omitted) return false;
    if (parts?.length !== other.parts?.length || !sameKeys(this.keys, other.keys)) return false;
    for (let index = 0; parts && index < parts.length; index++) {
      const [mine, theirs] = [parts[index], other.parts![index]];
      if (
        !Object.is(mine, theirs) &&
        !(mine instanceof Snapshot && theirs instanceof Snapshot && mine.equals(theirs))
      )
        return false;
    }
    return true;
  }
}

function sameKeys(a: string[] | undefined, b: string[] | undefined): boolean {
  if (a === b) return true;
  if (!a || a.length !== b?.length) return false;
  for (let index = 0; index < a.length; index++) if (a[index] !== b[index]) return false;
  return true;
}

export class Snapshots {
  /** Roughly what the latest copy takes in memory. */
  bytes = 0;
  private room = 0;
  private readonly kinds = new WeakMap<object, Kind>();
  private readonly withoutPrototype: Kind = { name: undefined, builtIn: undefined, keys: [] };
  private readonly texts = new WeakMap<object, Snapshot>();
  private readonly manyKeys = new WeakMap<object, string[]>();
  private hasManyKeys = false;
  private readonly isProxy: (value: object) => boolean;
  /** Looking into a promise or a proxy takes the inspector, which is too slow for this. */
  private readonly host: Introspection;

  constructor({ kindOf, isProxy, contentReaderOf }: Introspection) {
    this.host = { kindOf, contentReaderOf, peek: () => undefined };
    this.isProxy = isProxy ?? ((value) => kindOf(value) === 'proxy');
  }

  /** A primitive, or a `Snapshot`. */
  take(value: unknown): unknown {
    this.bytes = 0;
    this.room = MAX_PARTS;
    try {
      return this.copy(value, 0);
    } catch (error) {
      // A module's export is not initialised, an object only looks like a built-in, or the stack is full.
      ignore(error);
      return this.shown('[Object]');
    }
  }

  private copy(value: unknown, depth: number): unknown {
    if (typeof value === 'string') {
      if (value.length > DEFAULT_LENGTH) return this.shown(print(value, this.host), value.length);
      this.bytes += (value.length < ALWAYS_FLAT ? 24 : 56) + value.length;
      return value.length < ALWAYS_FLAT ? value : ` ${value}`.slice(1);
    }
    if (typeof value === 'bigint' && (value > BIG || value < -BIG))
      return this.shown(print(value, this.host));
    if (!reflect.isObject(value)) {
      if (typeof value === 'number' && (value | 0) !== value) this.bytes += 16;
      return value;
    }
    if (this.isProxy(value)) return PROXY;
    return typeof value === 'function' ? this.unchanging(value) : this.object(value, depth);
  }

  /** A function or a regular expression, without its properties. */
  private unchanging(object: object): Snapshot {
    let known = this.texts.get(object);
    if (!known) {
      const text = printWithin(object, this.host, { depth: -1, items: 0, length: DEFAULT_LENGTH });
      this.texts.set(object, (known = this.shown(cut(text, DEFAULT_LENGTH))));
    }
    return known;
  }

  private shown(text: string, length = 0): Snapshot {
    this.bytes += 120 + text.length;
    return new Snapshot(` ${text}`.slice(1), undefined, undefined, undefined, length);
  }

  private kindOf(object: object): Kind {
    const prototype = Reflect.getPrototypeOf(object);
    let kind = prototype ? this.kinds.get(prototype) : this.withoutPrototype;
    if (!kind) {
      const builtIn = reflect.isTypedArray(object) ? 'typed' : this.host.kindOf(object);
      kind = {
        name: reflect.className(object, this.host),
        builtIn: builtIn === 'arguments' ? undefined : builtIn,
        keys: [],
        readContents: this.host.contentReaderOf?.(prototype!),
      };
      this.kinds.set(prototype!, kind);
    }
    return kind;
  }

  private object(object: object, depth: number): Snapshot {
    const kind = this.kindOf(object);
    const { builtIn, name } = kind;
    if (builtIn === 'regexp') return this.unchanging(object);
    const isOpened = !builtIn || builtIn === 'map' || builtIn === 'set';
    if (builtIn === 'promise' || (isOpened && (depth > MAX_DEPTH || this.room <= 0)))
      return (kind.closed ??= this.shown(`[${name ?? 'Object: null prototype'}]`));
    if (!isOpened) return this.shown(print(object, this.host, 100));

    let keys: string[] | undefined;
    let parts: unknown[];
    let omitted: number;
    const contents = kind.readContents?.(object);
    if (contents) {
      [parts, omitted] = this.contents(object, contents, kind);
      ({ keys } = kind);
    } else if (builtIn) [parts, omitted] = this.entries(object, builtIn);
    else if (Array.isArray(object)) {
      parts = Array(Math.min(object.length, this.room));
      for (let index = 0; index < parts.length; index++)
        parts[index] = reflect.ownElement(object, index, GETTER);
      omitted = object.length - parts.length;
    } else {
      omitted = this.findKeys(object, kind);
      ({ keys } = kind);
      parts = Array(keys.length);
      for (let index = 0; index < parts.length; index++)
        parts[index] = reflect.ownValue(object, keys[index]!, GETTER);
    }
    this.room -= parts.length;
    this.bytes += 112 + 8 * parts.length;
    for (let index = 0; index < parts.length; index++)
      if (parts[index] !== GETTER) parts[index] = this.copy(parts[index], depth + 1);
    return new Snapshot(undefined, kind, parts, keys, omitted);
  }

  private entries(object: object, builtIn: 'map' | 'set'): [parts: unknown[], omitted: number] {
    const parts: unknown[] = [];
    let count = 0;
    for (const entry of builtIn === 'map' ? reflect.mapEntries(object) : reflect.setValues(object)) {
      if (parts.length >= this.room) break;
      if (builtIn === 'map') parts.push((entry as unknown[])[0], (entry as unknown[])[1]);
      else parts.push(entry);
      count++;
    }
    // `slice` gives an array with no room to spare.
    return [parts.slice(), (builtIn === 'map' ? reflect.mapSize(object) : reflect.setSize(object)) - count];
  }

  /** Leaves the keys in `kind`. */
  private contents(object: object, contents: Contents, kind: Kind): [parts: unknown[], omitted: number] {
    const all = contents.entries ?? contentFields(object, contents, GETTER);
    const kept = all.slice(0, this.room);
    kind.hasEntries = !!contents.entries;
    this.shareKeys(
      kept.map(([name]) => ` ${cut(name, DEFAULT_LENGTH)}`.slice(1)),
      kind,
    );
    return [kept.map(([, value]) => value), all.length - kept.length];
  }

  private shareKeys(keys: string[], kind: Kind): void {
    if (sameKeys(keys, kind.keys)) return;
    kind.keys = keys;
    this.bytes += 48 + 16 * keys.length;
  }

  /** Leaves the keys in `kind`, and gives the number of those that are omitted. */
  private findKeys(object: object, kind: Kind): number {
    const first = this.hasManyKeys ? this.manyKeys.get(object) : undefined;
    const all = first?.filter((key) => Object.hasOwn(object, key)) ?? Object.keys(object);
    // An object that has lost those keys may be small again.
    if (first && all.length < first.length) this.manyKeys.delete(object);
    if (all.length > MANY_KEYS) {
      this.hasManyKeys = true;
      this.manyKeys.set(object, all.slice(0, MAX_PARTS));
    }
    const keys = all.length > this.room ? all.slice(0, this.room) : all;
    this.shareKeys(keys, kind);
    return first ? -1 : all.length - keys.length;
  }
}

const PROXY = new Snapshot('Proxy');
const GETTER = new Snapshot(accessorLabel({ get() {} }));

// Reads the data inside Node's objects. Each method gives undefined, or nothing, where this Node differs.
import type { Introspection } from '../../runtime/values/introspection.js';
import * as reflect from '../../runtime/values/reflect.js';
import type { PrivateFields } from './private-fields.js';

export class Internals {
  constructor(
    private readonly host: Introspection,
    private readonly privates: PrivateFields,
  ) {}

  private isReadable(value: unknown): value is object {
    return reflect.isObject(value) && !this.host.isProxy!(value);
  }

  /** An own data property. */
  own(object: unknown, key: PropertyKey): unknown {
    return this.isReadable(object) ? reflect.ownValue(object, key, undefined) : undefined;
  }

  inherited(object: unknown, key: string): unknown {
    return this.isReadable(object) ? reflect.dataProperty(object, key, this.host) : undefined;
  }

  /** What is kept under a symbol with this description, or else in the private field of this name. */
  hidden(object: unknown, name: string): unknown {
    if (!this.isReadable(object)) return undefined;
    const symbol = Object.getOwnPropertySymbols(object).find(({ description }) => description === name);
    return symbol ? this.own(object, symbol) : this.privates.field(object, `#${name}`);
  }

  elements(list: unknown, start = 0, count = Infinity): unknown[] | undefined {
    if (!this.isReadable(list) || !Array.isArray(list)) return undefined;
    const length = Math.min(list.length - start, count);
    return Array.from({ length }, (_, index) => reflect.ownElement(list, start + index, undefined));
  }

  /** Of a Map, or of an object that serves as one. */
  entries(table: unknown): [unknown, unknown][] | undefined {
    if (!this.isReadable(table)) return undefined;
    if (this.host.kindOf(table) === 'map') return [...reflect.mapEntries(table)];
    return Object.keys(table).map((key) => [key, this.own(table, key)]);
  }

  /** Of a list in which names and values take turns. */
  pairs(list: unknown): [string, string][] | undefined {
    const flat = this.elements(list);
    if (!flat?.every((item) => typeof item === 'string')) return undefined;
    return Array.from({ length: flat.length >> 1 }, (_, at) => [flat[2 * at]!, flat[2 * at + 1]!]);
  }
}

// Logs what is about to be lost, before an assignment or a built-in changes an object.
import { ignore } from '../../ignore.js';
import type { Introspection } from '../../values/introspection.js';
import * as reflect from '../../values/reflect.js';
import type { Ring } from '../ring.js';
import type { Boundary } from './boundary.js';
import { type BuiltIns, type CalleeEffect, FOREIGN } from './built-ins.js';
import { Change, logChange, type Spliced } from './change.js';
import { ABSENT, elementsOf, sizeOf, slotOf, stateOf } from './state.js';

/** A deletion from anything smaller copies it, so that the past has its keys in order. */
const MAX_ORDERED = 64;
const { has: mapHas } = Map.prototype;
const { has: setHas } = Set.prototype;
const LARGEST_NUMBER_BYTES = 8;

const isCount = (value: unknown): value is number => Number.isInteger(value) && (value as number) >= 0;

/** Undefined if only the built-in can tell, as for an argument that needs converting. */
function spliceOf(
  name: string,
  length: number,
  args: unknown[],
): [start: number, removed: number, added: number] | undefined {
  if (name === 'pop') return [Math.max(0, length - 1), Math.min(1, length), 0];
  if (name === 'shift') return [0, Math.min(1, length), 0];
  if (name === 'unshift') return [0, 0, args.length];
  const [start, count = length] = args;
  if (
    name !== 'splice' ||
    !isCount(start) ||
    start > length ||
    !isCount(count) ||
    (args.length > 1 && args[1] === undefined)
  )
    return undefined;
  return [start, Math.min(count, length - start), Math.max(0, args.length - 2)];
}

export class Mutations {
  private readonly large = new WeakSet<object>();

  constructor(
    private readonly ring: Ring,
    private readonly host: Introspection,
    private readonly boundary: Boundary,
    private readonly builtIns: BuiltIns,
  ) {}

  /** False for what the record cannot look into. The target of a proxy has crossed the boundary. */
  private begin(target: unknown): target is object {
    if (!reflect.isObject(target)) return false;
    if (this.boundary.isProxy(target)) return (this.boundary.open([]), false);
    this.boundary.beforeChange(target);
    return true;
  }

  /** As `url.pathname` has. Only an object that has been with code without probes is searched. */
  hasForeignSetter(target: unknown, key: unknown): boolean {
    const { boundary } = this;
    if (typeof key !== 'string' || key === 'stack' || !reflect.isObject(target)) return false;
    if (!boundary.shadowOf(target) && (boundary.isProxy(target) || !boundary.isForeign(target))) return false;
    for (const holder of reflect.prototypeChain(target, this.host)) {
      const descriptor = reflect.descriptorOf(holder, key);
      if (descriptor)
        return key !== '__proto__' && !!descriptor.set && this.builtIns.of(descriptor.set) === FOREIGN;
    }
    return false;
  }

  write(action: number, target: unknown, key: unknown): void {
    if (this.begin(target)) this.property(action, target, key);
  }

  private property(action: number, object: object, key: unknown): void {
    const { ring } = this;
    // Converting the key would run the program's code, and describing `stack` may.
    if (reflect.isObject(key) || key === '__proto__') return this.whole(action, object);
    if (key === 'stack' && this.host.kindOf(object) === 'error') return;
    if (Array.isArray(object)) {
      if (key === 'length') return this.whole(action, object);
      if ((typeof key === 'number' || reflect.isIndex(key as PropertyKey)) && Number(key) >= object.length)
        logChange(ring, Change.property, action, object, 'length', object.length);
    } else if (typeof key !== 'symbol' && ArrayBuffer.isView(object) && reflect.isTypedArray(object)) {
      const size = reflect.bytesOf(object)!.length / reflect.typedArrayLength(object);
      if (isCount(Number(key))) return this.bytes(action, object, Number(key) * size, size);
    }
    logChange(ring, Change.property, action, object, key, slotOf(object, key as PropertyKey));
  }

  writePrivate(action: number, object: object, name: string, old: unknown): void {
    logChange(this.ring, Change.private, action, object, name, old);
  }

  delete(action: number, target: unknown, key: unknown): void {
    if (!this.begin(target)) return;
    if (!Array.isArray(target) && !this.large.has(target) && !ArrayBuffer.isView(target)) {
      if (Reflect.ownKeys(target).length <= MAX_ORDERED) return this.whole(action, target);
      this.large.add(target);
    }
    this.property(action, target, key);
  }

  /** The language is about to define properties, where no hook can stand. */
  define(action: number, target: unknown): void {
    if (this.begin(target)) this.whole(action, target);
  }

  private whole(action: number, object: object): void {
    logChange(this.ring, Change.whole, action, object, undefined, stateOf(object, this.host));
  }

  private bytes(action: number, view: object, start: number, count: number): void {
    const bytes = reflect.bytesOf(view)!;
    logChange(
      this.ring,
      Change.bytes,
      action,
      view,
      bytes.byteOffset + start,
      bytes.slice(start, start + count),
    );
  }

  /** It is not exact if some arguments are spread. Gives what must run once the call has returned, if anything. */
  call(
    action: number,
    { owner, name }: CalleeEffect,
    receiver: unknown,
    given: unknown[],
    isExact: boolean,
  ): (() => void) | undefined {
    const target = owner.endsWith('.prototype') ? receiver : given[0];
    if (!this.begin(target)) return undefined;
    const args = isExact ? given : undefined;
    try {
      if (owner === 'Array.prototype' && Array.isArray(target)) {
        if (name === 'push')
          return void logChange(this.ring, Change.property, action, target, 'length', target.length);
        if (args && this.splice(action, target, name, args)) return undefined;
      } else if (args && this.part(action, target, owner, name, args)) return undefined;
    } catch (error) {
      // The built-in is about to refuse this receiver too.
      return ignore(error);
    }
    if (name !== 'sort') return void this.whole(action, target);
    // Its comparator sees the list as it was.
    const before = stateOf(target, this.host);
    return () => logChange(this.ring, Change.whole, action, target, undefined, before);
  }

  private splice(action: number, array: unknown[], name: string, args: unknown[]): boolean {
    const [start, count, added] = (Object.isExtensible(array) && spliceOf(name, array.length, args)) || [];
    if (start === undefined) return false;
    const spliced: Spliced = { removed: elementsOf(array, start, count), added: added! };
    logChange(this.ring, Change.splice, action, array, start, spliced);
    return true;
  }

  /** False if the whole object must be copied. */
  private part(action: number, target: object, owner: string, name: string, args: unknown[]): boolean {
    const [first, second] = args;
    switch (owner) {
      case 'Map.prototype':
      case 'Set.prototype': {
        const isMap = owner === 'Map.prototype';
        const has: unknown = Reflect.apply(isMap ? mapHas : setHas, target, [first]);
        if (name === 'clear' || (name === 'delete' && has && sizeOf(target, this.host) <= MAX_ORDERED))
          return false;
        const old: unknown = !has ? ABSENT : isMap ? reflect.mapEntry(target, first) : first;
        logChange(this.ring, Change.entry, action, target, first, old);
        return true;
      }
      case 'DataView.prototype':
        if (isCount(first)) this.bytes(action, target, first, LARGEST_NUMBER_BYTES);
        return isCount(first);
      case 'TypedArray.prototype': {
        const offset = second ?? 0;
        if (name !== 'set' || !isCount(offset) || !reflect.isObject(first) || !reflect.isTypedArray(first))
          return false;
        const size = reflect.bytesOf(target)!.length / reflect.typedArrayLength(target);
        this.bytes(action, target, offset * size, reflect.typedArrayLength(first) * size);
        return true;
      }
      default:
        if (name === 'assign') return this.assign(action, target, args.slice(1));
        if (!/^(set|defineProperty)$/.test(name) || args.length > 3) return false;
        this.property(action, target, second);
        return true;
    }
  }

  private assign(action: number, target: object, sources: unknown[]): boolean {
    if (
      sources.some(
        (source) => typeof source === 'string' || (reflect.isObject(source) && this.boundary.isProxy(source)),
      )
    )
      return false;
    for (const source of sources)
      for (const key of reflect.isObject(source) ? Reflect.ownKeys(source) : [])
        this.property(action, target, key);
    return true;
  }
}

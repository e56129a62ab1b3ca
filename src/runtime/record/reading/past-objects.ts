// The program's objects as they were at one entry. Each is a proxy that works out its state when it is first
// read, and refuses whatever would show, or change, the present.
import type { Introspection } from '../../values/introspection.js';
import { printWithin } from '../../values/print.js';
import * as reflect from '../../values/reflect.js';
import { type Shown, standIns } from '../../values/stand-ins.js';
import type { BuiltIns } from '../changes/built-ins.js';
import { childrenOf, copyOf, isSameState, type State, stateOf, UNKNOWN } from '../changes/state.js';
import { convertedFields, rebuilt, replicaOf } from './replica.js';
import type { Rewinder } from './rewinder.js';

const NOT_KNOWN = '<not known>';
const WHY_NOT_KNOWN = 'is not known in the past, because code without probes may have changed it';
/** A class's own text is asked of a copy with at most so many objects. */
const MAX_WHOLE = 100;
/** The language keeps what these hold where nothing can read it. */
const SEALED_KINDS = /^(promise|weak|proxy)$/;

const PLAIN_GETTER = /^[^{]*\{\s*return this\.((?:#?[\w$]+\.)*#?[\w$]+);?\s*\}$/;
const MUTATORS = /^(set|append|delete|sort)$/;

function boundTo(object: object, key: PropertyKey): unknown {
  const value: unknown = Reflect.get(object, key);
  return typeof value === 'function' && key !== 'constructor' ? value.bind(object) : value;
}

function refuse(message: string): never {
  throw new Error(message);
}

const fixed = (): never => refuse('the past cannot be changed');
const cannotRun = (): never => refuse("the program's functions and getters cannot run in the past");

export class PastObjects {
  private readonly handles = new Map<object, object>();
  private readonly unknown = {};

  constructor(
    private readonly index: number,
    private readonly rewinder: Rewinder,
    private readonly host: Introspection,
    private readonly builtIns: BuiltIns,
    private readonly textOf: (fn: unknown) => string,
  ) {
    standIns.set(this.unknown, {
      original: undefined,
      shown: () => ({ replica: this.unknown, text: NOT_KNOWN }),
    });
  }

  readonly of = (value: unknown): unknown => {
    if (value === UNKNOWN) return this.unknown;
    if (!reflect.isObject(value) || this.builtIns.of(value).kind === 'reads') return value;
    if (this.host.kindOf(value) === 'boxed') return value;
    if (!this.handles.has(value)) this.handles.set(value, this.handle(value));
    return this.handles.get(value);
  };

  private handle(original: object): object {
    let shown: Shown | undefined;
    const standIn = {
      original,
      shown: (): Shown => {
        if (!shown) standIns.set((shown = this.show(original)).replica, standIn);
        return shown;
      },
    };
    const known = (): Shown => (standIn.shown().isUnknown ? refuse(`this value ${WHY_NOT_KNOWN}`) : shown!);
    const isArray = this.host.kindOf(original) !== 'proxy' && Array.isArray(original);
    const target = typeof original === 'function' ? class {}.bind(undefined) : isArray ? [] : {};
    const handle: object = new Proxy(target, {
      get: (_, key) => this.read(original, known(), key),
      has: (_, key) => key in known().replica,
      ownKeys: () => Reflect.ownKeys(known().replica),
      getOwnPropertyDescriptor: (_, key) => {
        const descriptor = Reflect.getOwnPropertyDescriptor(known().replica, key);
        return descriptor && (descriptor.get ? { ...descriptor, get: cannotRun } : descriptor);
      },
      getPrototypeOf: () => Reflect.getPrototypeOf(known().replica),
      set: fixed,
      defineProperty: fixed,
      deleteProperty: fixed,
      setPrototypeOf: fixed,
      preventExtensions: fixed,
      apply: cannotRun,
      construct: cannotRun,
    });
    standIns.set(handle, standIn);
    return handle;
  }

  private show(original: object): Shown {
    const { host } = this;
    const isSealed = SEALED_KINDS.test(host.kindOf(original) ?? '');
    const state = isSealed ? undefined : this.rewinder.stateAt(original, this.index);
    if (!state) {
      const name =
        host.kindOf(original) === 'proxy' ? 'Proxy' : (reflect.className(original, host) ?? 'Object');
      return { replica: {}, text: `${name} ${NOT_KNOWN}`, isUnknown: true };
    }
    const { contents } = state;
    const limits = { depth: -1, items: 0, length: 200 };
    return {
      replica: replicaOf(original, state, host, this.of),
      text: typeof original === 'function' ? printWithin(original, host, limits) : undefined,
      privates: convertedFields(state.privates ?? [], this.of),
      contents: contents && { ...contents, fields: convertedFields(contents.fields, this.of) },
      whole: () => this.whole(original),
    };
  }

  private read(original: object, { replica, privates = [], contents }: Shown, key: PropertyKey): unknown {
    // So that `instanceof` works.
    if (key === 'prototype' && typeof original === 'function')
      return reflect.ownValue(original, key, undefined);
    const field = [...privates, ...(contents?.fields ?? [])].find(([name]) => name === key);
    if (!field && String(key).startsWith('#') && !(key in replica))
      refuse(`this value had no field ${String(key)}`);
    const platform = !field && contents?.base && Object.hasOwn(contents.base, key) && rebuilt(contents);
    if (platform) return MUTATORS.test(String(key)) ? fixed : boundTo(platform, key);
    const value = field ? field[1] : this.inherited(original, replica, key);
    return value === this.unknown ? refuse(`"${String(key)}" ${WHY_NOT_KNOWN}`) : value;
  }

  /** Other code could read the present, but a getter that only hands on a path from `this` can be followed. */
  private gotten(original: object, getter: unknown): unknown {
    const [, path = cannotRun()] = PLAIN_GETTER.exec(this.textOf(getter)) ?? [];
    return path.split('.').reduce((value, key) => (value as Record<string, unknown>)[key], this.of(original));
  }

  private inherited(original: object, replica: object, key: PropertyKey): unknown {
    const holder = [...reflect.prototypeChain(replica, this.host)].find((each) => Object.hasOwn(each, key));
    const { value, get } = (holder && reflect.descriptorOf(holder, key)) ?? {};
    if (get)
      return this.builtIns.of(get).kind === 'reads'
        ? Reflect.apply(get, replica, [])
        : this.gotten(original, get);
    if (holder === replica || typeof value !== 'function') return holder === replica ? value : this.of(value);
    const { kind, owner } = this.builtIns.of(value);
    if (kind === 'changes') return fixed;
    const isNative = kind === 'reads' || (typeof key === 'symbol' && reflect.isNative(value as object));
    if (!isNative) return this.of(value);
    // Those of an array and of a plain object work on the proxy, which guards them. The others need the real thing.
    const worksOnProxy =
      key === 'constructor' ||
      Array.isArray(replica) ||
      /^(Object|Function)\./.test(owner) ||
      key === Symbol.hasInstance;
    return worksOnProxy ? value : (value as () => unknown).bind(replica);
  }

  /** An object with no proxy in it, on which its class's `toString` can run. Undefined if there can be none. */
  private whole(root: object): object | undefined {
    const states = new Map<object, State | undefined>([[root, undefined]]);
    for (const object of states.keys()) {
      const state = this.rewinder.stateAt(object, this.index);
      if (!state || states.size > MAX_WHOLE) return undefined;
      states.set(object, copyOf(state));
      for (const child of childrenOf(state)) {
        if (child === UNKNOWN && this.host.kindOf(object) !== 'regexp') return undefined;
        if (typeof child === 'object' && child && !states.has(child)) states.set(child, undefined);
      }
    }
    const isAsNow = ([object, state]: [object, State | undefined]): boolean =>
      isSameState(state!, stateOf(object, this.host, true)!);
    if ([...states].every(isAsNow)) return root;
    const open = new Set<unknown>();
    const copy = (value: unknown): unknown => {
      const state = states.get(value as object);
      // A copy cannot have private fields, so a method that reads them fails, as it does on a cycle.
      if (!state || open.has(value)) return state ? undefined : value;
      open.add(value);
      const replica = replicaOf(value as object, state, this.host, copy);
      open.delete(value);
      return replica;
    };
    return copy(root) as object;
  }
}

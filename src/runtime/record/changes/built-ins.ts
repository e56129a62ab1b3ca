// What calling a function can do to the objects that it is given.
import { FRAME } from '../../contract.js';
import { descriptorOf, isObject } from '../../values/reflect.js';

/** The built-ins that change an object, as `mutations.ts` knows them. */
const MUTATORS = {
  'Array.prototype': 'push pop shift unshift splice sort reverse fill copyWithin',
  'Map.prototype': 'set delete clear',
  'Set.prototype': 'add delete clear',
  'TypedArray.prototype': 'set sort reverse fill copyWithin',
  'DataView.prototype': /^set/,
  'Date.prototype': /^set/,
  'ArrayBuffer.prototype': /^(resize|transfer)/,
  'Object.prototype': /^__define/,
  Object: 'assign defineProperty defineProperties setPrototypeOf',
  Reflect: 'set defineProperty deleteProperty setPrototypeOf',
};
/** These pass their arguments on. */
const FORWARDERS = { 'Function.prototype': 'call apply bind', Reflect: 'apply' };
/** They hand an object to code that may be anyone's. */
const LEAKING = /^(Reflect\.construct|Promise\.(?!prototype)|(Map|WeakMap)\.prototype\.getOrInsert)/;

const CLASSES =
  `Object Array String Number Boolean Symbol BigInt Date RegExp Map Set WeakMap WeakSet WeakRef Promise
  ArrayBuffer SharedArrayBuffer DataView Int8Array Uint8Array Uint8ClampedArray Int16Array Uint16Array Int32Array
  Uint32Array Float16Array Float32Array Float64Array BigInt64Array BigUint64Array Error AggregateError EvalError
  RangeError ReferenceError SyntaxError TypeError URIError`.split(/\s+/);
const FUNCTIONS =
  'parseInt parseFloat isNaN isFinite encodeURI encodeURIComponent decodeURI decodeURIComponent';

export interface CalleeEffect {
  /** `reads` changes nothing, and `foreign` is any other code without probes. */
  kind: 'probed' | 'reads' | 'changes' | 'forwards' | 'foreign';
  /** Of a built-in: its owner, such as `Map.prototype`, and its name there. */
  owner: string;
  name: string;
}

export const PROBED: CalleeEffect = { kind: 'probed', owner: '', name: '' };
export const FOREIGN: CalleeEffect = { kind: 'foreign', owner: '', name: '' };

const { toString: functionText } = Function.prototype;

function lists(table: Record<string, string | RegExp>, owner: string, name: string): boolean {
  const names = table[owner];
  return typeof names === 'string' ? names.split(' ').includes(name) : !!names?.test(name);
}

export class BuiltIns {
  private readonly callees = new WeakMap<object, CalleeEffect>();
  /** For a prototype: whether only probed code and built-ins work on its objects. */
  private readonly prototypes = new WeakMap<object, boolean>();

  /** Before the program can replace any. */
  learn(realm: typeof globalThis): void {
    const owners: Record<string, unknown> = {
      Math: realm.Math,
      JSON: realm.JSON,
      Reflect: realm.Reflect,
      'Function.prototype': realm.Function.prototype,
    };
    const classes = CLASSES.map((name): [string, unknown] => [name, Reflect.get(realm, name)]);
    for (const [name, type] of [
      ...classes,
      ['TypedArray', Reflect.getPrototypeOf(realm.Int8Array)] as const,
    ]) {
      if (typeof type !== 'function') continue;
      Object.assign(owners, { [name]: type, [`${name}.prototype`]: type.prototype });
      this.callees.set(type, name === 'Promise' ? FOREIGN : { kind: 'reads', owner: '', name });
      this.prototypes.set(type.prototype as object, true);
    }
    this.callees.set(realm.Function.prototype, { kind: 'reads', owner: '', name: '' });
    for (const name of FUNCTIONS.split(' '))
      this.callees.set(Reflect.get(realm, name) as object, { kind: 'reads', owner: '', name });
    for (const [owner, holder] of Object.entries(owners)) this.learnMethods(owner, holder as object);
  }

  private learnMethods(owner: string, holder: object): void {
    for (const name of Object.getOwnPropertyNames(holder)) {
      const { value, get } = descriptorOf(holder, name)!;
      const method: unknown = value ?? get;
      if (typeof method !== 'function' || name === 'constructor' || LEAKING.test(`${owner}.${name}`))
        continue;
      const kind = lists(MUTATORS, owner, name)
        ? 'changes'
        : lists(FORWARDERS, owner, name)
          ? 'forwards'
          : 'reads';
      this.callees.set(method, { kind, owner, name });
    }
  }

  /** Closures are made all the time, so those with probes are known by their text alone. */
  of(callee: unknown): CalleeEffect {
    if (typeof callee !== 'function') return FOREIGN;
    const known = this.callees.get(callee);
    if (known) return known;
    if (Reflect.apply(functionText, callee, []).includes(FRAME)) return PROBED;
    this.callees.set(callee, FOREIGN);
    return FOREIGN;
  }

  /** A class with probes may extend one without. */
  ofConstructor(callee: unknown): CalleeEffect {
    const own = this.of(callee);
    if (own !== PROBED) return own;
    const base = Reflect.getPrototypeOf(callee as object);
    return !base || this.ofConstructor(base) !== FOREIGN ? PROBED : FOREIGN;
  }

  /** Whether objects with this prototype belong to a class without probes. It must not be a proxy. */
  isForeignClass(prototype: object | null, isProxy: (value: object) => boolean): boolean {
    if (!prototype) return false;
    let isOwn = this.prototypes.get(prototype);
    if (isOwn === undefined) {
      const owner: unknown = isProxy(prototype) ? prototype : descriptorOf(prototype, 'constructor')?.value;
      isOwn = isObject(owner)
        ? this.of(owner) === PROBED
        : !this.isForeignClass(Reflect.getPrototypeOf(prototype), isProxy);
      this.prototypes.set(prototype, isOwn);
    }
    return !isOwn;
  }
}

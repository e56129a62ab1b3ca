// The checks on iterated values. Each gives the value to iterate, in an array, or
// undefined if it is not iterable. The iterator method is read once, as the language does.

const { bind } = Function.prototype;

function bound(method: unknown, receiver: unknown): unknown {
  return typeof method === 'function' ? Reflect.apply(bind, method, [receiver]) : undefined;
}

/** A primitive takes its methods from the prototypes of the program's realm, which may not be this one. */
function methodOf(realm: typeof globalThis, value: unknown, key: symbol): unknown {
  return value === null || value === undefined ? undefined : Reflect.get(realm.Object(value), key, value);
}

export function iterable(realm: typeof globalThis, value: unknown): [unknown] | undefined {
  if (typeof value === 'string' || Array.isArray(value)) return [value];
  const method = bound(methodOf(realm, value, Symbol.iterator), value);
  return method ? [{ [Symbol.iterator]: method }] : undefined;
}

export function asyncIterable(realm: typeof globalThis, value: unknown): [unknown] | undefined {
  // V8's message for these quotes no source.
  if (value === null || value === undefined) return [value];
  const method = methodOf(realm, value, Symbol.asyncIterator);
  const key = method === null || method === undefined ? Symbol.iterator : Symbol.asyncIterator;
  const found = bound(method ?? methodOf(realm, value, key), value);
  return found ? [{ [key]: found }] : undefined;
}

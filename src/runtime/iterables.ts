// The checks behind the guards on iterated values. Each gives the value to iterate, in an array, or
// undefined if it is not iterable. The iterator method is read once, as the language does.

const { bind } = Function.prototype;

function bound(method: unknown, receiver: unknown): unknown {
  return typeof method === 'function' ? Reflect.apply(bind, method, [receiver]) : undefined;
}

export function iterable(value: unknown): [unknown] | undefined {
  if (typeof value === 'string' || Array.isArray(value)) return [value];
  const method = bound((value as Partial<Iterable<unknown>> | undefined)?.[Symbol.iterator], value);
  return method ? [{ [Symbol.iterator]: method }] : undefined;
}

export function asyncIterable(value: unknown): [unknown] | undefined {
  // V8's message for these quotes no source.
  if (value === null || value === undefined) return [value];
  const method: unknown = (value as Partial<AsyncIterable<unknown>>)[Symbol.asyncIterator];
  if (method === null || method === undefined) {
    const sync = bound((value as Partial<Iterable<unknown>>)[Symbol.iterator], value);
    return sync ? [{ [Symbol.iterator]: sync }] : undefined;
  }
  return typeof method === 'function' ? [{ [Symbol.asyncIterator]: bound(method, value) }] : undefined;
}

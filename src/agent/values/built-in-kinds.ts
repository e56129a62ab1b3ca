import type { types as nodeTypes } from 'node:util';
import type { BuiltInKind, Introspection } from '../../runtime/values/introspection.js';

export type NodeTypes = typeof nodeTypes;

/** Tells what kind of built-in an object is, by Node's `util.types`. */
export function kindFinder(types: NodeTypes): Introspection['kindOf'] {
  const { isProxy } = types;
  const kinds: [BuiltInKind, (value: unknown) => boolean][] = [
    ['error', types.isNativeError],
    ['map', types.isMap],
    ['set', types.isSet],
    ['promise', types.isPromise],
    ['date', types.isDate],
    ['regexp', types.isRegExp],
    ['buffer', types.isAnyArrayBuffer],
    ['weak', types.isWeakMap],
    ['weak', types.isWeakSet],
    ['boxed', types.isBoxedPrimitive],
    ['arguments', types.isArgumentsObject],
  ];

  return (value) => {
    if (isProxy(value)) return 'proxy';
    if (typeof value === 'function' || Array.isArray(value)) return undefined;
    for (const [builtIn, test] of kinds) if (test(value)) return builtIn;
    return undefined;
  };
}

// The runtime for a realm that cidre did not start: a page, or a Node that it attached to.
import { RUNTIME } from '../runtime/contract.js';
import { Runtime } from '../runtime/runtime.js';
import { traceLine } from '../runtime/tracing/trace-record.js';
import type { BuiltInKind, Introspection } from '../runtime/values/introspection.js';
import { evaluationHost } from './evaluation-host.js';
import { nodeIntrospection } from './values/introspection.js';
import type { NodeModules } from './values/node-modules.js';
import { pageContents } from './values/page-contents.js';

const { getPrototypeOf, apply, getOwnPropertyDescriptor } = Reflect;
const getter = (prototype: object, name: string): unknown => getOwnPropertyDescriptor(prototype, name)!.get;

/** Each method throws for an object that only inherits from its prototype. */
const BUILT_INS = new Map<object, [BuiltInKind, method?: unknown]>([
  [Error.prototype, ['error']],
  [Promise.prototype, ['promise']],
  [Map.prototype, ['map', Map.prototype.has]],
  [Set.prototype, ['set', Set.prototype.has]],
  [WeakMap.prototype, ['weak', WeakMap.prototype.has]],
  [WeakSet.prototype, ['weak', WeakSet.prototype.has]],
  [Date.prototype, ['date', Date.prototype.getTime]],
  [RegExp.prototype, ['regexp', getter(RegExp.prototype, 'source')]],
  [ArrayBuffer.prototype, ['buffer', getter(ArrayBuffer.prototype, 'byteLength')]],
]);

/** A page cannot ask whether an object is a proxy, so proxies are noted as they are made. */
function noteProxies(): WeakMap<object, object> {
  const targets = new WeakMap<object, object>();
  const { revocable } = Proxy;
  const noted = (proxy: object, target: object): object => {
    targets.set(proxy, target);
    return proxy;
  };
  Proxy.revocable = new Proxy(revocable, {
    apply(native, receiver, args: [object, object]) {
      const made = apply(native, receiver, args);
      noted(made.proxy, args[0]);
      return made;
    },
  });
  globalThis.Proxy = new Proxy(Proxy, {
    construct: (Native, [target, handler]) => noted(new Native(target, handler), target),
  });
  return targets;
}

function pageIntrospection(): Introspection {
  const targets = noteProxies();
  const basics: Introspection = {
    peek: (value) => (targets.has(value) ? { value: targets.get(value) } : undefined),
    kindOf(value) {
      if (targets.has(value)) return 'proxy';
      for (let at = getPrototypeOf(value); at && !targets.has(at); at = getPrototypeOf(at)) {
        const [builtIn, method] = BUILT_INS.get(at) ?? [];
        try {
          if (method) apply(method as () => unknown, value, []);
        } catch {
          // It only inherits from the class.
          return undefined;
        }
        if (builtIn) return builtIn;
      }
      return undefined;
    },
  };
  return { ...basics, contentReaderOf: pageContents(basics) };
}

/** Until a debugger attaches, marked forms are traced to the console. */
export function install(builtin?: NodeModules): void {
  if (RUNTIME in globalThis) return;
  const { log } = console;
  const introspection = builtin
    ? nodeIntrospection(globalThis, builtin('node:util').types)
    : pageIntrospection();
  const { setTimeout } = builtin?.('node:timers') ?? globalThis;
  const runtime = new Runtime({
    ...introspection,
    later: (work, delay) => void setTimeout(work, delay),
    soon: (work) => void setTimeout(work),
    evaluation: builtin && evaluationHost(builtin),
    write: (record) => log('%s', traceLine(record)),
  });
  // A Node that is running already has no instrumented code to hide.
  if (builtin) runtime.expose(globalThis);
  else runtime.install(globalThis);
}

// Node's answers to what the value printer asks.
import type { Runtime as Protocol } from 'node:inspector';
import type { Hidden, Introspection } from '../../runtime/values/introspection.js';
import { kindFinder, type NodeTypes } from './built-in-kinds.js';
import { nodeContents } from './node-contents.js';
import { builtIn } from './node-modules.js';
import { type OwnInspector, ownInspector } from './own-inspector.js';
import { PrivateFields } from './private-fields.js';
import { effectGuard } from './without-effects.js';
import { ignore } from '../../runtime/ignore.js';

/** Only the inspector sees into a promise or a proxy without touching what is inside. */
function peek(inspector: OwnInspector, object: object): Hidden {
  return inspector.briefly(() => {
    const { internalProperties = [] } = inspector.properties(inspector.remote(object));
    const find = (name: string): Protocol.RemoteObject | undefined =>
      internalProperties.find((property) => property.name === name)?.value;
    const inner = find('[[PromiseResult]]') ?? find('[[Target]]');
    return { state: find('[[PromiseState]]')?.value, value: inner && inspector.local(inner) };
  });
}

export function nodeIntrospection(
  realm: typeof globalThis,
  types: NodeTypes = builtIn!('node:util').types,
): Introspection {
  const settled = new WeakMap<object, Hidden>();
  const basics: Introspection = {
    kindOf: kindFinder(types),
    isProxy: types.isProxy,
    peek(value) {
      try {
        const hidden = settled.get(value) ?? peek(ownInspector(realm), value);
        if (hidden.state && hidden.state !== 'pending') settled.set(value, hidden);
        return hidden;
      } catch (error) {
        // The stack is nearly full, the program has frozen the global object, or Node has no inspector.
        ignore(error);
        return undefined;
      }
    },
  };
  // An attached Node may be too old to hand out its modules.
  if (!builtIn) return basics;
  const privates = new PrivateFields(realm, basics);
  return {
    ...basics,
    contentReaderOf: nodeContents(basics, privates),
    privateFields: (object, base) => privates.of(object, base),
    withoutEffects: effectGuard(realm),
  };
}

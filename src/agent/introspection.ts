// Node's answers to what the value printer asks.
import type { Runtime as Protocol, Session } from 'node:inspector';
import process from 'node:process';
import { types } from 'node:util';
import { requireLibrary } from '../loader/libraries.js';
import { RUNTIME } from '../runtime/contract.js';
import type { Hidden, Introspection } from '../runtime/host.js';
import { brandFinder } from './brands.js';

/** Only the inspector sees into a promise or a proxy without touching what is inside. */
class Peeker {
  private readonly session: Session;
  private readonly slot: { value?: unknown } = {};
  private readonly slotId: string;
  private readonly settled = new WeakMap<object, Hidden>();

  constructor(realm: object) {
    this.session = new (requireLibrary('node:inspector') as { Session: typeof Session }).Session();
    this.session.connect();
    const name = `${RUNTIME}Slot`;
    Reflect.defineProperty(realm, name, { value: this.slot, configurable: true });
    this.slotId = this.post<Protocol.EvaluateReturnType>('Runtime.evaluate', {
      expression: name,
    }).result.objectId!;
    Reflect.deleteProperty(realm, name);
  }

  peek(object: object): Hidden {
    const known = this.settled.get(object);
    if (known) return known;
    this.slot.value = object;
    const { objectId } = this.onSlot('function () { return this.value }');
    const { internalProperties = [] } = this.post<Protocol.GetPropertiesReturnType>('Runtime.getProperties', {
      objectId,
      ownProperties: true,
    });
    const find = (name: string): Protocol.RemoteObject | undefined =>
      internalProperties.find((property) => property.name === name)?.value;
    const inner = find('[[PromiseResult]]') ?? find('[[Target]]');
    const isPlain = !inner?.objectId && !inner?.unserializableValue;
    if (!isPlain)
      this.onSlot('function (value) { this.value = value }', {
        objectId: inner.objectId,
        unserializableValue: inner.unserializableValue,
      });
    const hidden: Hidden = {
      state: find('[[PromiseState]]')?.value,
      value: isPlain ? inner?.value : this.slot.value,
    };
    this.slot.value = undefined;
    this.post('Runtime.releaseObjectGroup', { objectGroup: 'peek' });
    if (hidden.state && hidden.state !== 'pending') this.settled.set(object, hidden);
    return hidden;
  }

  private onSlot(functionDeclaration: string, ...args: Protocol.CallArgument[]): Protocol.RemoteObject {
    const params = { objectId: this.slotId, functionDeclaration, arguments: args, objectGroup: 'peek' };
    return this.post<Protocol.CallFunctionOnReturnType>('Runtime.callFunctionOn', params).result;
  }

  /** A session in its own thread answers before `post` returns. */
  private post<Result>(method: string, params: object): Result {
    let reply: { error: Error | null; result?: object } | undefined;
    this.session.post(method, params, (error, result) => (reply = { error, result }));
    if (!reply?.result) throw reply?.error ?? new Error(`no answer to ${method}`);
    return reply.result as Result;
  }
}

export function nodeIntrospection(realm: object): Introspection {
  let peeker: Peeker | undefined;
  return {
    brandOf: brandFinder(types),
    peek(value) {
      if (!process.features.inspector) return undefined;
      try {
        return (peeker ??= new Peeker(realm)).peek(value);
      } catch {
        // The stack is nearly full, or the program has frozen the global object.
        return undefined;
      }
    },
  };
}

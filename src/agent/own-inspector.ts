// An inspector session of a thread on itself. It answers at once, and sees what no JavaScript can.
import type { Runtime as Protocol, Session } from 'node:inspector';
import { requireLibrary } from '../loader/libraries.js';
import { RUNTIME } from '../runtime/contract.js';

const GROUP = 'brief';

export type Parts = Protocol.GetPropertiesReturnType & {
  privateProperties?: { name: string; value?: Protocol.RemoteObject }[];
};

export class OwnInspector {
  private readonly session = new (requireLibrary('node:inspector') as { Session: typeof Session }).Session();
  /** Values pass between JavaScript and the inspector through this. */
  private readonly slot: { value?: unknown } = {};
  private readonly slotId: string;

  constructor(realm: object) {
    this.session.connect();
    const name = `${RUNTIME}Slot`;
    Reflect.defineProperty(realm, name, { value: this.slot, configurable: true });
    this.slotId = this.post<Protocol.EvaluateReturnType>('Runtime.evaluate', {
      expression: name,
    }).result.objectId!;
    Reflect.deleteProperty(realm, name);
  }

  /** Lets go of the program's objects afterwards. */
  briefly<Result>(work: () => Result): Result {
    try {
      return work();
    } finally {
      this.slot.value = undefined;
      this.post('Runtime.releaseObjectGroup', { objectGroup: GROUP });
    }
  }

  remote(value: object): Protocol.RemoteObject {
    this.slot.value = value;
    return this.onSlot('function () { return this.value }');
  }

  local({ objectId, unserializableValue, value }: Protocol.RemoteObject): unknown {
    if (!objectId && !unserializableValue) return value;
    this.onSlot('function (value) { this.value = value }', { objectId, unserializableValue });
    return this.slot.value;
  }

  properties({ objectId }: Protocol.RemoteObject, nonIndexedPropertiesOnly = false): Parts {
    return this.post('Runtime.getProperties', { objectId, ownProperties: true, nonIndexedPropertiesOnly });
  }

  private onSlot(functionDeclaration: string, ...args: Protocol.CallArgument[]): Protocol.RemoteObject {
    const params = { objectId: this.slotId, functionDeclaration, arguments: args, objectGroup: GROUP };
    return this.post<Protocol.CallFunctionOnReturnType>('Runtime.callFunctionOn', params).result;
  }

  private post<Result>(method: string, params: object): Result {
    let reply: { error: Error | null; result?: object } | undefined;
    this.session.post(method, params, (error, result) => (reply = { error, result }));
    if (!reply?.result) throw reply?.error ?? new Error(`no answer to ${method}`);
    return reply.result as Result;
  }
}

let shared: OwnInspector | undefined;

export function ownInspector(realm: object): OwnInspector {
  return (shared ??= new OwnInspector(realm));
}

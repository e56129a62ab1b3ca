// An inspector session of a thread on itself. It answers at once, and sees what no JavaScript can.
import type { Runtime as Protocol } from 'node:inspector';
import { RUNTIME } from '../../runtime/contract.js';
import { builtIn } from './node-modules.js';

const GROUP = 'brief';
/** A global for a moment, since an expression can reach nothing else. */
const SLOT = `${RUNTIME}Slot`;

type Parts = Protocol.GetPropertiesReturnType & {
  privateProperties?: { name: string; value?: Protocol.RemoteObject }[];
};

export class OwnInspector {
  private readonly session = new (builtIn!('node:inspector').Session)();
  /** Values pass between JavaScript and the inspector through this. */
  private readonly slot: { value?: unknown } = {};
  private readonly slotId: string;

  constructor(private readonly realm: object) {
    this.session.connect();
    this.slotId = this.evaluate({ expression: SLOT }).result.objectId!;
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

  /** V8 ends `work` before its first side effect, or when the time is up. It must not throw. */
  withoutEffects(work: () => unknown, timeout: number): unknown {
    this.slot.value = work;
    const params = {
      expression: `${SLOT}.value()`,
      throwOnSideEffect: true,
      timeout,
      silent: true,
      objectGroup: GROUP,
    };
    const { result, exceptionDetails } = this.evaluateOnTopFrame(params) ?? this.evaluate(params);
    return exceptionDetails ? undefined : this.local(result);
  }

  /** In a paused program, V8 keeps a time limit only for code that is evaluated on a frame. Undefined if it runs. */
  private evaluateOnTopFrame(params: object): Protocol.EvaluateReturnType | undefined {
    // A frame's id is an object's, with the frame's depth as its last part.
    const callFrameId = this.slotId.replace(/\d+$/, '0');
    try {
      return this.evaluate({ ...params, callFrameId }, 'Debugger.evaluateOnCallFrame');
    } catch (error) {
      if ((error as Error).message.includes('while paused')) return undefined;
      throw error;
    }
  }

  private evaluate(params: object, method = 'Runtime.evaluate'): Protocol.EvaluateReturnType {
    Reflect.defineProperty(this.realm, SLOT, { value: this.slot, configurable: true });
    try {
      return this.post(method, params);
    } finally {
      Reflect.deleteProperty(this.realm, SLOT);
    }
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

// Typed calls to the runtime's `Control`, inside the program.
import { setTimeout as delay } from 'node:timers/promises';
import { RUNTIME } from '../runtime/contract.js';
import type { Control, Parts } from '../runtime/control.js';
import type { Cdp, Protocol } from '../target/cdp.js';

export type RemoteObject = Protocol.Runtime.RemoteObject;

/** Passes one of the program's values, instead of a copy of JSON. */
export class ByReference {
  constructor(readonly object: RemoteObject) {}
}

type MethodsOf<Owner, Prefix extends string = ''> = {
  [
    Name in keyof Owner & string as Owner[Name] extends (...args: never[]) => unknown
      ? `${Prefix}${Name}`
      : never
  ]: Owner[Name];
};
type Methods = MethodsOf<Control> &
  MethodsOf<Parts['evaluations'], 'evaluations.'> &
  MethodsOf<Parts['parking'], 'parking.'> &
  MethodsOf<Parts['names'], 'names.'> &
  MethodsOf<Parts['past'], 'past.'> &
  MethodsOf<Parts['throws'], 'throws.'> &
  MethodsOf<Parts['values'], 'values.'> &
  MethodsOf<Parts['watching'], 'watching.'>;
type Arguments<Name extends keyof Methods> =
  Parameters<Methods[Name]> extends infer List extends unknown[]
    ? { [Index in keyof List]: List[Index] | ByReference }
    : never;

/** What a hold waits for may not come, if the thread falls idle or is busy with its next event. */
const MAX_HOLD_MS = 2000;
const RETRY_MS = 20;

/** V8 releases this group whenever the program resumes. */
export const UNTIL_RESUME = 'backtrace';

export function callArgument({
  objectId,
  unserializableValue,
  value,
}: RemoteObject): Protocol.Runtime.CallArgument {
  return objectId ? { objectId } : unserializableValue ? { unserializableValue } : { value };
}

/** An object id is `ISOLATE.CONTEXT.SERIAL`, and a call may mix only objects of one context. */
function contextOf(objectId: string): string {
  return objectId.slice(0, objectId.lastIndexOf('.'));
}

export class Remote {
  private readonly controls = new Map<string, Promise<string>>();

  private held: Promise<void> | undefined;
  private endHold: (() => void) | undefined;

  constructor(private readonly cdp: Cdp) {}

  /** Makes all calls wait for `release`. */
  hold(): void {
    this.release();
    const timer = setTimeout(() => this.release(), MAX_HOLD_MS).unref();
    this.held = new Promise((resolve) => {
      this.endHold = () => resolve(clearTimeout(timer));
    });
  }

  release(): void {
    this.endHold?.();
    this.held = this.endHold = undefined;
  }

  /** A page has been loaded anew. */
  forget(): void {
    this.controls.clear();
  }

  async call<Name extends keyof Methods>(
    name: Name,
    ...args: Arguments<Name>
  ): Promise<ReturnType<Methods[Name]>> {
    const { value } = await this.invoke('dispatchForJson', name, args as unknown[]);
    return (value === undefined ? undefined : JSON.parse(value as string)) as ReturnType<Methods[Name]>;
  }

  /** Resolves as soon as the call has been sent. */
  async start<Name extends keyof Methods>(
    name: Name,
    ...args: Arguments<Name>
  ): Promise<{ answer: Promise<unknown> }> {
    const objectId = await this.controlFor(args as unknown[]);
    return { answer: this.send(objectId, 'dispatchForJson', name, args as unknown[]) };
  }

  /** For a method that returns one of the program's values. */
  fetch<Name extends keyof Methods>(name: Name, ...args: Arguments<Name>): Promise<RemoteObject> {
    return this.invoke('dispatch', name, args as unknown[]);
  }

  /** For a method that returns a list of the program's values. */
  async fetchAll<Name extends keyof Methods>(name: Name, ...args: Arguments<Name>): Promise<RemoteObject[]> {
    const { objectId } = await this.fetch(name, ...args);
    if (!objectId) return [];
    const { result } = await this.cdp.send('Runtime.getProperties', { objectId, ownProperties: true });
    return result.filter((part) => /^\d/.test(part.name)).map(({ value }) => value!);
  }

  private async invoke(dispatcher: string, name: string, args: unknown[]): Promise<RemoteObject> {
    return this.send(await this.controlFor(args), dispatcher, name, args);
  }

  private async send(
    objectId: string,
    dispatcher: string,
    name: string,
    args: unknown[],
  ): Promise<RemoteObject> {
    while (this.held) await this.held;
    const { result, exceptionDetails } = await this.callUntilTaken({
      objectId,
      functionDeclaration: `function () { return this.${dispatcher}(arguments) }`,
      // V8 would compile a script for each object that is passed by value.
      arguments: [
        {
          value: JSON.stringify([name, ...args.map((arg) => (arg instanceof ByReference ? null : { arg }))]),
        },
        ...args.filter((arg) => arg instanceof ByReference).map(({ object }) => callArgument(object)),
      ],
      objectGroup: UNTIL_RESUME,
      silent: true,
    });
    if (exceptionDetails) throw new Error(firstLine(exceptionDetails).replace(/^Error: /, ''));
    return result;
  }

  /** While V8 ends a worker or an evaluation, it refuses a call with a complaint about its arguments. */
  private async callUntilTaken(
    call: Protocol.Runtime.CallFunctionOnRequest,
  ): Promise<Protocol.Runtime.CallFunctionOnResponse> {
    for (let waited = 0; ; waited += RETRY_MS) {
      try {
        return await this.cdp.send('Runtime.callFunctionOn', call);
      } catch (error) {
        if (waited >= MAX_HOLD_MS || !(error as Error).message.startsWith("Couldn't parse value"))
          throw error;
        await delay(RETRY_MS);
      }
    }
  }

  private controlFor(args: unknown[]): Promise<string> {
    const near = args.find((arg): arg is ByReference => arg instanceof ByReference && !!arg.object.objectId)
      ?.object.objectId;
    const context = near ? contextOf(near) : 'default';
    if (!this.controls.has(context)) {
      const found = this.findControl(near);
      this.controls.set(context, found);
      found.catch(() => this.controls.delete(context));
    }
    return this.controls.get(context)!;
  }

  private async findControl(objectId: string | undefined): Promise<string> {
    const options = { objectGroup: 'control', silent: true };
    const expression = `${RUNTIME}.control`;
    const { result, exceptionDetails } = await (objectId
      ? this.cdp.send('Runtime.callFunctionOn', {
          objectId,
          functionDeclaration: `() => ${expression}`,
          ...options,
        })
      : this.cdp.send('Runtime.evaluate', { expression, ...options }));
    if (exceptionDetails) throw new Error("this code runs in a realm without cidre's runtime");
    return result.objectId!;
  }
}

export function firstLine({ exception, text }: Protocol.Runtime.ExceptionDetails): string {
  return (exception?.description ?? String(exception?.value ?? text)).split('\n', 1)[0]!;
}

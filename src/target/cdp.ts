// One typed interface to the Chrome DevTools Protocol, whatever carries it.
import { EventEmitter } from 'node:events';
import type { ProtocolMapping } from 'devtools-protocol/types/protocol-mapping.js';
import type { AgentCommands, AgentEvents } from '../agent/contract.js';
import { log } from '../system/log.js';

export type { Protocol } from 'devtools-protocol';

interface Exchange<Params, Result = void> {
  paramsType: [Params];
  returnType: Result;
}

type Commands = ProtocolMapping.Commands & {
  [Name in keyof AgentCommands]: Exchange<AgentCommands[Name]>;
} & {
  'NodeWorker.enable': Exchange<{ waitForDebuggerOnStart: boolean }>;
  'NodeWorker.sendMessageToWorker': Exchange<{ sessionId: string; message: string }>;
  'NodeRuntime.notifyWhenWaitingForDisconnect': Exchange<{ enabled: boolean }>;
};

type Events = ProtocolMapping.Events & { [Name in keyof AgentEvents]: [AgentEvents[Name]] } & {
  'NodeWorker.attachedToWorker': [
    { sessionId: string; workerInfo: { workerId: string; title: string; url: string } },
  ];
  'NodeWorker.detachedFromWorker': [{ sessionId: string }];
  'NodeWorker.receivedMessageFromWorker': [{ sessionId: string; message: string }];
  'NodeRuntime.waitingForDisconnect': [];
  closed: [];
};

export interface CdpMessage {
  id?: number;
  method?: string;
  params?: object;
  result?: object;
  error?: { message: string };
}

/** The thread ended before it answered. */
export class ClosedError extends Error {
  constructor() {
    super('the program has ended');
  }
}

export class Cdp {
  isClosed = false;
  private lastId = 0;
  private readonly pending = new Map<
    number,
    { resolve(result: unknown): void; reject(error: Error): void }
  >();
  private readonly events = new EventEmitter().setMaxListeners(0);

  constructor(private readonly write: (message: CdpMessage) => void) {}

  send<Name extends keyof Commands>(
    method: Name,
    ...[params]: Commands[Name]['paramsType']
  ): Promise<Commands[Name]['returnType']> {
    if (this.isClosed) return Promise.reject(new ClosedError());
    return new Promise((resolve, reject) => {
      this.pending.set(++this.lastId, { resolve: resolve as (result: unknown) => void, reject });
      log('cdp>', { id: this.lastId, method, params });
      this.write({ id: this.lastId, method, params: params ?? {} });
    });
  }

  on<Name extends keyof Events>(event: Name, listener: (...params: Events[Name]) => void): void {
    this.events.on(event, listener as (...params: unknown[]) => void);
  }

  receive({ id, method, params, result, error }: CdpMessage): void {
    log('cdp<', { id, method, params, result, error });
    if (id === undefined) return void this.events.emit(method!, params);
    const request = this.pending.get(id);
    this.pending.delete(id);
    if (error) request?.reject(new Error(error.message.replace(/^Inspector error -?\d+: /, '')));
    else request?.resolve(result);
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    for (const { reject } of this.pending.values()) reject(new ClosedError());
    this.pending.clear();
    this.events.emit('closed');
  }
}

/** For a promise whose only likely failure is that the program ended first. */
export function unlessClosed(error: unknown): void {
  if (!(error instanceof ClosedError)) throw error;
}

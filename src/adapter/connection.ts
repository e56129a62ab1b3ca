// One client's stream of messages. Every request gets exactly one response.
import type { Readable, Writable } from 'node:stream';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { log } from '../system/log.js';
import { frame, FramingError, MessageReader } from './framing.js';
import { Pending } from './pending.js';
import { ignore } from '../system/log.js';

export interface RequestHandler {
  /** Resolves with the response's body, or with a `Pending` for one. */
  handle(command: string, args: unknown): Promise<object | void>;
  /** Whether the request must not wait for those before it. */
  isUrgent(command: string): boolean;
}

type Waiter = { resolve(body: unknown): void; reject(error: Error): void };

export class DapConnection {
  /** Resolves when the client has gone, with the reason if it broke the protocol. */
  readonly closed: Promise<string | undefined>;
  private seq = 0;
  private isOpen = true;
  private markClosed!: (reason: string | undefined) => void;
  /** Requests are served in order, since a client may send the next before the last is answered. */
  private queue: Promise<void> = Promise.resolve();
  private readonly unanswered = new Set<DebugProtocol.Request>();
  private readonly pending = new Map<DebugProtocol.Request, Pending>();
  private readonly asked = new Map<number, Waiter>();
  private readonly afterResponse: (() => void)[] = [];

  constructor(
    private readonly input: Readable,
    private readonly output: Writable,
  ) {
    this.closed = new Promise((resolve) => (this.markClosed = resolve));
  }

  serve(handler: RequestHandler): void {
    const reader = new MessageReader();
    this.input.on('data', (chunk: Buffer) => {
      try {
        if (this.isOpen) for (const message of reader.read(chunk)) this.receive(message, handler);
      } catch (error) {
        if (!(error instanceof FramingError)) throw error;
        // The requests before the fault still get their answers.
        this.input.pause();
        void this.queue.then(() => this.close(error.message));
      }
    });
    this.input.on('end', () => void this.queue.then(() => this.close()));
    this.input.on('error', (error) => ignore(error) ?? this.close());
    this.output.on('error', (error) => ignore(error) ?? this.close());
  }

  close(reason?: string): void {
    if (!this.isOpen) return;
    if (reason && this.seq > 0)
      this.event('output', { category: 'important', output: `cidre closes the connection: ${reason}\n` });
    this.isOpen = false;
    for (const { reject } of this.asked.values()) reject(new Error('the editor has gone'));
    this.output.write('', () => this.markClosed(reason));
  }

  event(event: string, body?: object): void {
    this.send({ type: 'event', event, body });
  }

  /** Resolves once the client has read enough for more to be sent. */
  async drained(): Promise<void> {
    if (this.output.writableNeedDrain) await new Promise((resolve) => this.output.write('', resolve));
  }

  /** Runs once the response to the request in hand has been sent. Not for a `Pending`'s work, which is not in hand. */
  later(action: () => void): void {
    this.afterResponse.push(action);
  }

  /** A request to the client. */
  request(command: string, args: object): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.asked.set(this.send({ type: 'request', command, arguments: args }), { resolve, reject });
    });
  }

  /** Only a `Pending` is told. Other work goes on, but its result is dropped. */
  cancel(requestId: number): void {
    for (const request of this.unanswered) {
      if (request.seq !== requestId) continue;
      this.fail(request, 'cancelled');
      this.pending.get(request)?.cancel();
    }
  }

  private send(message: object): number {
    log('dap>', message);
    if (this.isOpen) this.output.write(frame({ seq: ++this.seq, ...message }));
    return this.seq;
  }

  private receive(message: Record<string, unknown>, handler: RequestHandler): void {
    if (message.type === 'response') return this.settle(message as unknown as DebugProtocol.Response);
    if (message.type === 'event') return;
    if (!Number.isInteger(message.seq))
      throw new FramingError('a request has no "seq", so it cannot be answered');
    const request = {
      ...message,
      command: typeof message.command === 'string' ? message.command : '',
    } as DebugProtocol.Request;
    this.unanswered.add(request);
    if (message.type !== 'request' || !request.command)
      this.fail(request, 'a request needs "type": "request" and a "command"');
    else if (handler.isUrgent(request.command)) void this.answer(request, handler);
    else this.queue = this.queue.then(() => this.answer(request, handler));
  }

  private settle({ request_seq: seq, success, body, message }: DebugProtocol.Response): void {
    const waiter = this.asked.get(seq);
    this.asked.delete(seq);
    if (success) waiter?.resolve(body);
    else waiter?.reject(new Error(message ?? 'the editor refused'));
  }

  private async answer(request: DebugProtocol.Request, handler: RequestHandler): Promise<void> {
    if (!this.unanswered.has(request)) return;
    try {
      log('dap<', request);
      const body = (await handler.handle(request.command, request.arguments)) ?? undefined;
      if (body instanceof Pending) void this.answerWhenDone(request, body);
      else this.respond(request, { success: true, body });
    } catch (error) {
      this.fail(request, (error as Error).message);
    }
    for (const action of this.afterResponse.splice(0)) action();
  }

  private async answerWhenDone(request: DebugProtocol.Request, pending: Pending): Promise<void> {
    this.pending.set(request, pending);
    if (!this.unanswered.has(request)) pending.cancel();
    try {
      this.respond(request, { success: true, body: await pending.body });
    } catch (error) {
      this.fail(request, (error as Error).message);
    }
    this.pending.delete(request);
  }

  private fail(request: DebugProtocol.Request, message: string): void {
    // In `format`, braces would be taken for variables.
    const text = /[{}]/.test(message)
      ? { format: '{_text}', variables: { _text: message } }
      : { format: message };
    const showUser = request.command === 'launch' || request.command === 'attach';
    this.respond(request, { success: false, message, body: { error: { id: 1, ...text, showUser } } });
  }

  private respond(request: DebugProtocol.Request, outcome: object): void {
    if (this.unanswered.delete(request))
      this.send({ type: 'response', request_seq: request.seq, command: request.command, ...outcome });
  }
}

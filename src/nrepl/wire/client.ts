// A client for any nREPL server.
import { EventEmitter, once } from 'node:events';
import net from 'node:net';
import { Decoder, type Dictionary, encode, MAX_BYTES } from './bencode.js';

export type ClientMessage = Dictionary & { id?: string; session?: string; status?: string[] };
export type Address = { port: number; host?: string } | { socket: string };

interface Pending {
  replies: ClientMessage[];
  onReply: ((reply: ClientMessage) => void) | undefined;
  resolve(replies: ClientMessage[]): void;
  reject(error: Error): void;
}

export function hasStatus(message: ClientMessage, status: string): boolean {
  return Array.isArray(message.status) && message.status.includes(status);
}

export class NreplClient extends EventEmitter<{
  /** A reply that no request waits for: one that follows its request's `done`, as a timer's `out` does. */
  late: [reply: ClientMessage];
  /** With the reason, unless either side simply closed the connection. */
  closed: [error: Error | undefined];
}> {
  private readonly pending = new Map<string, Pending>();
  private readonly subscribers = new Map<string, (reply: ClientMessage) => void>();
  private count = 0;
  private failure: Error | undefined;
  isClosed = false;

  static async connect(address: Address): Promise<NreplClient> {
    const target =
      'socket' in address
        ? { path: address.socket }
        : { port: address.port, host: address.host ?? '127.0.0.1' };
    const socket = net.connect({ ...target, noDelay: true } as net.NetConnectOpts);
    await once(socket, 'connect').catch((error: NodeJS.ErrnoException) => {
      const isAbsent = error.code === 'ECONNREFUSED' || error.code === 'ENOENT';
      const name = target.path ?? `${target.host}:${target.port}`;
      throw new Error(`cannot connect to ${name}: ${isAbsent ? 'no server listens there' : error.message}`, {
        cause: error,
      });
    });
    return new NreplClient(socket);
  }

  private constructor(private readonly socket: net.Socket) {
    super();
    const received: ClientMessage[] = [];
    // The limit on size guards servers; a value may well print longer.
    const decoder = new Decoder((message) => received.push(message as ClientMessage), Infinity);
    socket.on('data', (chunk) => {
      try {
        decoder.push(chunk);
      } catch (error) {
        socket.destroy(error as Error);
      }
      for (const message of received.splice(0)) this.receive(message);
    });
    socket.on('error', (error) => (this.failure = error));
    socket.on('close', () => {
      this.isClosed = true;
      this.emit('closed', this.failure);
      for (const { reject } of this.pending.values()) reject(this.closedError());
      this.pending.clear();
    });
  }

  /** An id for a request that must be named later, as `interrupt` does. */
  nextId(): string {
    return String(++this.count);
  }

  /** Resolves with the replies up to `done`, and rejects if the connection closes first. */
  request(message: ClientMessage, onReply?: (reply: ClientMessage) => void): Promise<ClientMessage[]> {
    return new Promise((resolve, reject) => {
      const id = this.send(message);
      this.pending.set(id, { replies: [], onReply, resolve, reject });
    });
  }

  /** Sends a request whose replies have no end, such as `init-debugger`. The result stops listening. */
  subscribe(message: ClientMessage, onReply: (reply: ClientMessage) => void): () => void {
    const id = this.send(message);
    this.subscribers.set(id, onReply);
    return () => void this.subscribers.delete(id);
  }

  close(): void {
    this.socket.destroySoon();
  }

  private send(message: ClientMessage): string {
    if (this.isClosed) throw this.closedError();
    const id = message.id ?? this.nextId();
    const bytes = encode({ ...message, id });
    if (bytes.length > MAX_BYTES) throw new Error(`a message is larger than ${MAX_BYTES / 2 ** 20} MiB`);
    this.socket.write(bytes);
    return id;
  }

  private closedError(): Error {
    return new Error(`the connection is closed${this.failure ? `: ${this.failure.message}` : ''}`);
  }

  private receive(reply: ClientMessage): void {
    const { id = '' } = reply;
    const subscriber = this.subscribers.get(id);
    const request = this.pending.get(id);
    if (subscriber) subscriber(reply);
    else if (!request) this.emit('late', reply);
    else {
      request.replies.push(reply);
      if (hasStatus(reply, 'done')) {
        this.pending.delete(id);
        request.resolve(request.replies);
      }
      request.onReply?.(reply);
    }
  }
}

// An nREPL server for one live program.
import net from 'node:net';
import { inspect } from 'node:util';
import { report } from '../system/report.js';
import { writeAll } from '../system/streams.js';
import { dispatch } from './dispatch.js';
import type { Hub } from './hub.js';
import type { Layer } from './middleware.js';
import { BUILT_IN } from './ops/index.js';
import { inOrder } from './order.js';
import { loadMiddleware } from './user-middleware.js';
import { NreplConnection } from './wire/connection.js';
import { listen, type ListenAddress } from './wire/listen.js';
import { ignore } from '../system/log.js';

export interface ServerSettings extends ListenAddress {
  middleware?: string[];
}

/** A timer or a promise of users' middleware can fail outside any request. */
export function surviveStrayErrors(): void {
  process.on('uncaughtException', (error) => writeAll(2, `cidre: in the nREPL server: ${inspect(error)}\n`));
}

export class Server {
  private readonly connections = new Set<NreplConnection>();
  // Clients wait until `serve`, so that the address can be taken before the program starts.
  private readonly listener = net.createServer({ noDelay: true, allowHalfOpen: true, pauseOnConnect: true });
  private waiting: net.Socket[] = [];
  private hub: Hub | undefined;
  place: ListenAddress = {};

  /** Throws an error for the user if the middleware is wrong, or the address cannot be had. */
  static async open({ middleware = [], ...place }: ServerSettings): Promise<Server> {
    const added: Layer[] = [];
    for (const file of middleware) added.push(...(await loadMiddleware(file)));
    const server = new Server(inOrder([...added, ...BUILT_IN]));
    server.place = await listen(server.listener, place);
    server.listener.on('error', ({ message }) => report(`cannot accept a connection: ${message}`));
    return server;
  }

  private constructor(private readonly layers: Layer[]) {
    this.listener.on('connection', (socket) => {
      if (this.hub) this.accept(socket, this.hub);
      else this.waiting.push(socket.on('error', ignore));
    });
  }

  serve(hub: Hub): void {
    this.hub = hub;
    for (const socket of this.waiting.splice(0)) if (!socket.destroyed) this.accept(socket, hub);
  }

  private accept(socket: net.Socket, hub: Hub): void {
    const connection = new NreplConnection(socket);
    this.connections.add(connection);
    connection.on('message', (message) => void dispatch(message, connection, hub, this.layers));
    void connection.closed.then(() => this.connections.delete(connection));
    socket.resume();
  }

  /** Requests that are still open get `reason` as their error. */
  async close(reason: string): Promise<void> {
    this.listener.close();
    for (const socket of this.waiting.splice(0)) socket.destroy();
    await Promise.all([...this.connections].map((connection) => connection.close(reason)));
  }
}

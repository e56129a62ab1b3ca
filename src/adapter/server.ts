// The two ways an editor reaches the adapter.
import { once } from 'node:events';
import net from 'node:net';
import { report } from '../system/report.js';
import { writeAll } from '../system/streams.js';
import { serve } from './adapter.js';
import { DapConnection } from './connection.js';

const ENDING_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export async function serveOnStdio(): Promise<number> {
  const connection = new DapConnection(process.stdin, process.stdout);
  for (const signal of ENDING_SIGNALS) process.on(signal, () => connection.close());
  const reason = await serve(connection);
  if (reason) report(`closed the connection: ${reason}`);
  return reason ? 1 : 0;
}

/** Serves any number of clients, each with its own program, until a signal ends it. */
export async function serveOnPort(port: number): Promise<number> {
  const serving = new Map<DapConnection, Promise<void>>();
  const server = net.createServer({ noDelay: true, allowHalfOpen: true }, (socket) => {
    const connection = new DapConnection(socket, socket);
    const served = serve(connection).then((reason) => {
      if (reason) report(`closed a connection: ${reason}`);
      serving.delete(connection);
      socket.destroy();
    });
    serving.set(connection, served);
  });
  await once(server.listen(port, '127.0.0.1'), 'listening').catch((error: NodeJS.ErrnoException) => {
    throw new Error(
      `cannot listen on port ${port}: ${error.code === 'EADDRINUSE' ? 'it is in use' : error.message}`,
    );
  });
  writeAll(1, `cidre dap listening on 127.0.0.1:${(server.address() as net.AddressInfo).port}\n`);
  await Promise.race(ENDING_SIGNALS.map((signal) => once(process, signal)));
  for (const connection of serving.keys()) connection.close();
  await Promise.all(serving.values());
  return 0;
}

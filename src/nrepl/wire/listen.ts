// Where a server listens: on loopback, or on a Unix socket that only its owner can open.
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';

export const LOOPBACK = '127.0.0.1';
/** Some versions of Node cut a longer path short without a word. */
const MAX_SOCKET_PATH = process.platform === 'linux' ? 107 : 103;

const CAUSES: Record<string, string> = { EADDRINUSE: 'it is in use', EACCES: 'permission denied' };

export interface ListenAddress {
  port?: number;
  socket?: string;
}

/** Removes a socket that a killed server left. */
async function clearStale(file: string): Promise<void> {
  const found = fs.lstatSync(file, { throwIfNoEntry: false });
  if (!found) return;
  if (!found.isSocket()) throw new Error('it exists, and is not a socket');
  const probe = net.connect(file);
  try {
    await once(probe, 'connect');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ECONNREFUSED') fs.rmSync(file, { force: true });
  } finally {
    probe.destroy();
  }
}

async function listenOnSocket(server: net.Server, file: string): Promise<void> {
  if (process.platform === 'win32') throw new Error('Windows has no owner-only sockets; use a port');
  if (Buffer.byteLength(file) > MAX_SOCKET_PATH)
    throw new Error(`a socket's full path can have at most ${MAX_SOCKET_PATH} bytes`);
  if (!fs.existsSync(path.dirname(file))) throw new Error('no such folder');
  await clearStale(file);
  // The file is made during `listen`, so it has its mode from the start; a later chmod would leave a gap.
  const mask = process.umask(0o177);
  try {
    server.listen({ path: file, exclusive: true });
  } finally {
    process.umask(mask);
  }
  await once(server, 'listening');
}

/** Gives the port that was picked, or the socket's full path. */
export async function listen(
  server: net.Server,
  { port = 0, socket }: ListenAddress,
): Promise<ListenAddress> {
  try {
    if (socket === undefined) {
      await once(server.listen(port, LOOPBACK), 'listening');
      return { port: (server.address() as net.AddressInfo).port };
    }
    await listenOnSocket(server, path.resolve(socket));
    return { socket: path.resolve(socket) };
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new Error(`cannot listen on ${socket ?? `port ${port}`}: ${CAUSES[code] ?? message}`, {
      cause: error,
    });
  }
}

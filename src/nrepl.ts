// `cidre/nrepl`: a server inside an application, and the types for writing middleware.
import { isMainThread } from 'node:worker_threads';
import { preload } from './agent/preload.js';
import { Embedding, type RunningServer, type ServerOptions } from './nrepl/embedding/start-server.js';
import { RUNTIME } from './runtime/contract.js';

export type { RunningServer, ServerOptions };
export type { Argument, Message, Middleware, Next, Op, Reply, Request, Value } from './nrepl/types.js';

const embedding = new Embedding(preload);

/**
 * Starts an nREPL server for this process. Modules that load afterwards can be evaluated in and redefined.
 * The process stays alive while the server is open.
 */
export async function startServer(options: ServerOptions = {}): Promise<RunningServer> {
  if (!isMainThread) throw new Error('startServer must be called in the main thread');
  if (!embedding.hasStarted && RUNTIME in globalThis)
    throw new Error('this process runs under cidre already; use cidre serve in place of startServer');
  return embedding.open(options);
}

// The application's side of `startServer`. It loads none of the server, which runs in `server-process.ts`.
import { type ChildProcess, fork } from 'node:child_process';
import path from 'node:path';
import { ownFile } from '../../system/own-files.js';
import type { ListenAddress } from '../wire/listen.js';

export interface ServerOptions {
  /** A loopback port. By default a free one is picked. */
  port?: number;
  /** The path of a Unix socket, in place of a port. */
  socket?: string;
  /** Files whose default export is a middleware, or an array of them. They run in the server's process. */
  middleware?: string[];
}

export interface RunningServer {
  /** Absent on a socket. */
  readonly port: number | undefined;
  /** Ends the connections and sessions. The application goes on, with whatever was redefined. */
  close(): Promise<void>;
}

export type ToHelper = { kind: 'open'; settings: ServerOptions } | { kind: 'close' };
export type FromHelper =
  | { kind: 'preload'; settings: string }
  | { kind: 'done'; place?: ListenAddress }
  | { kind: 'failed'; message: string };

function checked(options: ServerOptions): ServerOptions {
  if (typeof options !== 'object' || options === null) throw new TypeError('the options must be an object');
  const { port, socket, middleware = [], ...rest } = options;
  const [unknown] = Object.keys(rest);
  if (unknown)
    throw new TypeError(`unknown option "${unknown}"; the options are port, socket and middleware`);
  if (port !== undefined && socket !== undefined) throw new TypeError('give a port or a socket, not both');
  if (port !== undefined && !(Number.isInteger(port) && port >= 0 && port <= 65_535))
    throw new TypeError('port must be a whole number up to 65535');
  if (socket !== undefined && (typeof socket !== 'string' || !socket))
    throw new TypeError('socket must be a path');
  if (!Array.isArray(middleware) || middleware.some((file) => typeof file !== 'string'))
    throw new TypeError('middleware must be an array of paths');
  return {
    port,
    socket: socket && path.resolve(socket),
    middleware: middleware.map((file) => path.resolve(file)),
  };
}

/** The helper lives as long as the application: the agent cannot be unloaded, so a later server needs the same one. */
export class Embedding {
  private helper: ChildProcess | undefined;
  private isTaken = false;

  constructor(private readonly preload: (settings: string) => void) {}

  get hasStarted(): boolean {
    return this.helper !== undefined;
  }

  async open(options: ServerOptions): Promise<RunningServer> {
    const settings = checked(options);
    if (this.isTaken) throw new Error('this application has an open nREPL server already');
    this.isTaken = true;
    try {
      const place = await this.ask({ kind: 'open', settings });
      let closing: Promise<void> | undefined;
      return { port: place?.port, close: () => (closing ??= this.close()) };
    } catch (error) {
      this.release();
      throw error;
    }
  }

  private async close(): Promise<void> {
    try {
      if (this.helper!.connected) await this.ask({ kind: 'close' });
    } finally {
      this.release();
    }
  }

  /** From here on the helper does not keep the application alive. */
  private release(): void {
    this.isTaken = false;
    this.helper?.channel?.unref();
  }

  private spawn(): ChildProcess {
    const helper = fork(ownFile('nrepl/embedding/server-process.js'), {
      // The application's options could start another server in the helper, and its Ctrl-C is its own.
      execArgv: [],
      env: { ...process.env, NODE_OPTIONS: undefined, WATCH_REPORT_DEPENDENCIES: undefined },
      detached: true,
      stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
    });
    helper.unref();
    return helper;
  }

  private ask(order: ToHelper): Promise<ListenAddress | undefined> {
    const helper = (this.helper ??= this.spawn());
    helper.channel?.ref();
    return new Promise((resolve, reject) => {
      const settle = (result: ListenAddress | Error | undefined): void => {
        helper.off('message', onMessage).off('error', onEnd).off('disconnect', onEnd);
        if (result instanceof Error) reject(result);
        else resolve(result);
      };
      const onEnd = (cause?: Error): void =>
        settle(new Error("the nREPL server's process has ended", { cause }));
      const onMessage = (message: FromHelper): void => {
        if (message.kind === 'preload') this.preload(message.settings);
        else settle(message.kind === 'done' ? message.place : new Error(message.message));
      };
      helper.on('message', onMessage).on('error', onEnd).on('disconnect', onEnd).send(order);
    });
  }
}

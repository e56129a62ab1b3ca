// `cidre serve`.
import { once } from 'node:events';
import os from 'node:os';
import { setTimeout as delay } from 'node:timers/promises';
import { prepareLive } from '../live/start.js';
import { Hub } from '../nrepl/hub.js';
import { Server, surviveStrayErrors } from '../nrepl/server.js';
import { type ListenAddress, LOOPBACK } from '../nrepl/wire/listen.js';
import { keepPortFile } from '../nrepl/wire/port-file.js';
import { writeAll } from '../system/streams.js';
import { type CommandLine, portNumber, UsageError } from './options.js';
import { launchRequest } from './run.js';

const ENDING_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;
/** A file that awaits its own server's end never finishes loading. */
const LOADING_PATIENCE_MS = 10_000;

/** Editors find the address by matching these words. */
function banner({ port, socket }: ListenAddress): string {
  return socket
    ? `nREPL server started on socket nrepl+unix:${encodeURI(socket)}\n`
    : `nREPL server started on port ${port} on host ${LOOPBACK} - nrepl://${LOOPBACK}:${port}\n`;
}

export async function serve(line: CommandLine): Promise<number> {
  const { options, isCommand } = line;
  const { socket, middleware } = options;
  if (isCommand) throw new UsageError('serve runs a file, not a command');
  if (options.port && socket) throw new UsageError('give --port or --socket, not both');
  const port = portNumber(options.port ?? '0', 0);
  const live = await prepareLive({ ...launchRequest(line), stdio: 'capture', watch: options.watch });
  const { session } = live;
  const host = new Hub(live);
  const signalled = new Promise<number>((resolve) => {
    for (const signal of ENDING_SIGNALS)
      process.on(signal, () => resolve(128 + os.constants.signals[signal]));
  });
  const server = await Server.open({ port, socket, middleware });
  surviveStrayErrors();
  const ended = Promise.race([signalled, session.ended]);
  const waitedEnough = once(session, 'threadStarted').then(() => delay(LOADING_PATIENCE_MS));
  try {
    if ((await Promise.race([live.start(), waitedEnough, ended])) === undefined) {
      server.serve(host);
      if (server.place.port) keepPortFile(server.place.port);
      writeAll(1, banner(server.place));
    }
    return await ended;
  } finally {
    await server.close(session.hasEnded ? 'the program has ended' : 'the server has closed');
    await session.kill();
  }
}

// The process that runs the server for an application that calls `startServer`. It must be another process,
// since it has to answer while the application is paused or busy.
import { prepareEmbedded } from '../../live/embed.js';
import { ignore } from '../../system/log.js';
import { Hub } from '../hub.js';
import { Server, surviveStrayErrors } from '../server.js';
import type { FromHelper, ToHelper } from './start-server.js';

let host: Hub | undefined;
let server: Server | undefined;

function tell(message: FromHelper): void {
  if (process.connected) process.send!(message, (error: Error | null) => error && ignore(error));
}

async function attach(): Promise<Hub> {
  const live = await prepareEmbedded({ cwd: process.cwd() }, (settings) =>
    tell({ kind: 'preload', settings }),
  );
  const attached = new Hub(live);
  await live.start();
  return attached;
}

async function close(reason: string): Promise<void> {
  const closing = server;
  server = undefined;
  await closing?.close(reason);
}

async function obey(order: ToHelper): Promise<FromHelper> {
  if (order.kind === 'close') {
    await close('the server has closed');
    await Promise.allSettled([...host!.sessions.values()].map((session) => host!.close(session)));
    return { kind: 'done' };
  }
  server = await Server.open(order.settings);
  server.serve((host ??= await attach()));
  return { kind: 'done', place: server.place };
}

surviveStrayErrors();
process.on('message', (order: ToHelper) => {
  obey(order).then(tell, async ({ message }: Error) => {
    await close(message);
    tell({ kind: 'failed', message });
  });
});
process.on('disconnect', async () => {
  await close('the program has ended');
  await host?.live.session.detach().catch(ignore);
  process.exit();
});
// The application may have ended while this was loading.
if (!process.connected) process.exit();

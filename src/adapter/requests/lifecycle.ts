// Starting, restarting and ending the program.
import { setTimeout as delay } from 'node:timers/promises';
import type { Session } from '../../debugger/session.js';
import { visible } from '../../runtime/tracing/trace-record.js';
import { ignore } from '../../system/log.js';
import type { Arguments } from '../arguments.js';
import { type AdapterContext, type Handlers, STEPPING_MODES } from '../context.js';
import { forwardEvents } from '../events.js';
import { checkOtherAttributes } from '../launch/other-attributes.js';
import { attachSession, isLive, launchSession } from '../launch/sessions.js';

interface Retries {
  delayMs: number;
  maxAttempts: number;
}

/** The program starts once it is named and the client has sent its breakpoints, in whichever order. */
async function startIfReady(context: AdapterContext): Promise<void> {
  const { session, connection } = context;
  if (!session || !context.isConfigured) return;
  try {
    await session.setExceptionFilters(context.filters);
    await session.start();
  } catch (error) {
    context.session = undefined;
    connection.event('output', { category: 'important', output: `cidre: ${(error as Error).message}\n` });
    connection.later(() => connection.event('terminated'));
    throw error;
  }
}

function retriesOf(args: Arguments): Retries | undefined {
  const restart = args.switchOrObject('restart');
  return (
    restart && {
      delayMs: restart.integer('delay') ?? 1000,
      maxAttempts: restart.integer('maxAttempts') ?? Infinity,
    }
  );
}

/** Gives false if the program has not come back. */
async function attachAgain(context: AdapterContext, args: Arguments, retries: Retries): Promise<boolean> {
  const lost = context.session;
  context.connection.event('output', {
    category: 'console',
    output: 'cidre: the program has gone; waiting for it to come back\n',
  });
  for (let attempt = 0; attempt < retries.maxAttempts; attempt++) {
    await delay(retries.delayMs, undefined, { ref: false });
    if (context.session !== lost || context.isEnding) return true;
    const session = (context.session = attachSession(context, args, 0));
    follow(context, session, args, retries);
    await session.setExceptionFilters(context.filters);
    if (await session.start().then(() => true, ignore)) return true;
    if (context.session === session) context.session = lost;
  }
  return false;
}

function follow(context: AdapterContext, session: Session, args: Arguments, retries?: Retries): void {
  const { connection } = context;
  forwardEvents(context, session);
  session.on('exited', async (exitCode) => {
    // A session that is being restarted ends without a word.
    if (context.session !== session) return;
    if (retries && !context.isEnding && (await attachAgain(context, args, retries))) return;
    connection.event('exited', { exitCode });
    connection.event('terminated');
  });
}

async function open(context: AdapterContext, command: 'launch' | 'attach', args: Arguments): Promise<void> {
  const { connection } = context;
  const stepping = args.oneOf('stepping', STEPPING_MODES) ?? 'expression';
  const isLaunch = command === 'launch';
  const session = isLaunch ? await launchSession(context, args) : attachSession(context, args);
  const retries = isLaunch ? undefined : retriesOf(args);
  const liveProgram =
    isLaunch && isLive(args)
      ? new (await import('../editor-workspace.js')).EditorWorkspace(session, connection)
      : undefined;
  const subject = !isLaunch ? 'an attach' : args.has('url') ? 'the launch of a page' : 'this launch';
  for (const warning of checkOtherAttributes(args, subject))
    connection.event('output', { category: 'console', output: `cidre: ${visible(warning)}\n` });
  const previous = context.session;
  Object.assign(context, { session, liveProgram, stepping, startedBy: { command, args }, isEnding: false });
  await previous?.quit();
  follow(context, session, args, retries);
  connection.event('capabilities', { capabilities: { supportsStepBack: !!session.loaderSettings?.record } });
  await startIfReady(context);
}

function first(command: 'launch' | 'attach'): Handlers[string] {
  return (context, args) => {
    if (context.session) throw new Error('this connection has a program already');
    return open(context, command, args);
  };
}

export const LIFECYCLE: Handlers = {
  launch: first('launch'),
  attach: first('attach'),

  configurationDone(context) {
    if (context.isConfigured) throw new Error('configurationDone has been sent already');
    context.isConfigured = true;
    return startIfReady(context);
  },

  restart(context, args) {
    if (!context.startedBy) throw new Error('no program has been launched or attached to');
    if (context.startedBy.args.has('waitingProcess'))
      throw new Error('this program was started in a terminal; run it there again');
    return open(
      context,
      context.startedBy.command,
      args.has('arguments') ? args.object('arguments') : context.startedBy.args,
    );
  },

  /** Asks politely, so that the program's own handlers run. A paused program could not run them. */
  async terminate(context) {
    const { session, connection, isConfigured } = context;
    const isWaiting = session?.hasEnded && !context.isEnding && context.startedBy!.command === 'attach';
    context.isEnding = true;
    if (isWaiting) return connection.later(() => connection.event('terminated'));
    const { running } = context;
    if (running.stops.length > 0 || !isConfigured) await running.kill();
    else running.signal('SIGTERM');
  },

  async disconnect(context, args) {
    const { session, connection } = context;
    context.isEnding = true;
    const terminates = args.boolean('terminateDebuggee');
    connection.later(() => connection.close());
    if (!session || session.hasEnded) return;
    await (terminates === undefined ? session.quit() : terminates ? session.kill() : session.detach());
  },
};

// Starting, restarting and ending the program.
import path from 'node:path';
import { parseEnv } from 'node:util';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { prepareAttach, prepareBrowser } from '../../debugger/attach.js';
import { type LaunchRequest, prepareLaunch } from '../../debugger/launch.js';
import type { Session } from '../../debugger/session.js';
import { projectRoot } from '../../project/paths.js';
import { readText } from '../../project/text.js';
import type { Arguments } from '../arguments.js';
import { type AdapterContext, type Handlers, STEPPING_MODES } from '../context.js';
import { forwardEvents } from '../events.js';

function folder(
  { client }: AdapterContext,
  args: Arguments,
  name: string,
  base?: string,
): string | undefined {
  const text = args.string(name);
  return text ? client.path(text, base) : undefined;
}

function environmentFile({ client }: AdapterContext, args: Arguments, cwd: string): object {
  const file = args.string('envFile');
  return file ? parseEnv(readText(client.path(file, cwd), cwd)) : {};
}

function stdioFor(
  { client, connection }: AdapterContext,
  args: Arguments,
  cwd: string,
): LaunchRequest['stdio'] {
  const where = args.oneOf('console', ['internalConsole', 'integratedTerminal', 'externalTerminal']);
  if (!where || where === 'internalConsole' || !client.runsInTerminal) return 'capture';
  return async (command, env) => {
    const kind = where === 'externalTerminal' ? 'external' : 'integrated';
    const request: DebugProtocol.RunInTerminalRequestArguments = {
      kind,
      title: 'cidre',
      cwd,
      args: command,
      env,
    };
    await connection.request('runInTerminal', request);
  };
}

function isLive(args: Arguments): boolean {
  return !!args.boolean('live') && !args.has('url') && !args.has('test') && !args.boolean('noDebug');
}

/** Only cidre's own loader can prepare code for these. `subject` is what was asked for instead. */
function refuseWatching(args: Arguments, subject: string): void {
  const hint = 'works only in a launch with "program", "command" or "test"';
  if (args.booleanOrNumber('record')) throw new Error(`${subject} cannot be recorded; "record" ${hint}`);
  if (args.strings('light')?.length)
    throw new Error(`the files of ${subject} cannot be lit; "light" ${hint}`);
}

async function launchSession(context: AdapterContext, args: Arguments): Promise<Session> {
  const { client, breakpoints } = context;
  const [program, command, url] = [args.string('program'), args.strings('command'), args.string('url')];
  const tests = args.strings('test')?.map((each) => client.spelledPath(each));
  if ([program, command?.length, url, tests].filter(Boolean).length !== 1)
    throw new Error('launch needs one of "program", "command", "test" and "url"');
  const spelled = program ? client.spelledPath(program) : tests?.[0];
  const cwd =
    folder(context, args, 'cwd') ??
    (spelled && path.isAbsolute(spelled)
      ? projectRoot(client.path(path.dirname(spelled)))
      : client.path('.'));
  const runtime = {
    runtimeExecutable: args.string('runtimeExecutable') || undefined,
    runtimeArgs: args.strings('runtimeArgs'),
  };
  const entry = args.boolean('stopOnEntry');
  const skipFiles = args.strings('skipFiles');
  if (url) {
    refuseWatching(args, 'a page');
    const roots = { webRoot: folder(context, args, 'webRoot', cwd) ?? cwd };
    return prepareBrowser({
      url,
      ...runtime,
      skipFiles,
      cwd,
      roots,
      breakpoints,
      entry: entry ? '*' : undefined,
    });
  }
  if (program) client.path(program, cwd);
  for (const target of tests ?? []) client.path(target.replace(/:\d+$/, ''), cwd);
  const options = {
    env: { ...environmentFile(context, args, cwd), ...args.environment('env') },
    recordsCallers: args.boolean('showAsyncStacks'),
    ...runtime,
    entry,
    skipFiles,
    withoutAgent: args.boolean('noDebug'),
    live: isLive(args),
    record: args.boolean('noDebug') ? undefined : args.booleanOrNumber('record'),
    light: args.strings('light')?.map((file) => client.path(file, cwd)),
    scope: args.oneOf('scope', ['project', 'marked']),
    include: args.strings('include'),
    exclude: args.strings('exclude'),
    dbg: args.strings('dbg'),
    stdio: stdioFor(context, args, cwd),
    breakpoints,
  };
  if (tests) return (await import('../test-launch.js')).prepareTests(tests, cwd, options);
  return prepareLaunch({
    ...options,
    program: spelled || undefined,
    command,
    args: args.strings('args'),
    cwd,
  });
}

function attachSession(context: AdapterContext, args: Arguments): Session {
  refuseWatching(args, 'an attached program');
  const cwd = folder(context, args, 'cwd') ?? context.client.path('.');
  const [localRoot, remoteRoot] = [folder(context, args, 'localRoot', cwd), args.string('remoteRoot')];
  return prepareAttach({
    cwd,
    port: args.port('port') ?? 9229,
    address: args.string('address') || undefined,
    url: args.string('url'),
    roots: { localRoot: localRoot ?? cwd, remoteRoot, webRoot: folder(context, args, 'webRoot', cwd) ?? cwd },
    recordsCallers: args.boolean('showAsyncStacks'),
    skipFiles: args.strings('skipFiles'),
    keepsStartPause: args.boolean('stopOnEntry'),
    breakpoints: context.breakpoints,
  });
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

async function open(context: AdapterContext, command: 'launch' | 'attach', args: Arguments): Promise<void> {
  const stepping = args.oneOf('stepping', STEPPING_MODES) ?? 'expression';
  const session = command === 'launch' ? await launchSession(context, args) : attachSession(context, args);
  const liveProgram =
    command === 'launch' && isLive(args)
      ? new (await import('../editor-workspace.js')).EditorWorkspace(session, context.connection)
      : undefined;
  const previous = context.session;
  Object.assign(context, { session, liveProgram, stepping, startedBy: { command, args } });
  await previous?.quit();
  forwardEvents(context, session);
  context.connection.event('capabilities', {
    capabilities: { supportsStepBack: !!session.loaderSettings?.record },
  });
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
    return open(
      context,
      context.startedBy.command,
      args.has('arguments') ? args.object('arguments') : context.startedBy.args,
    );
  },

  /** Asks politely, so that the program's own handlers run. A paused program could not run them. */
  async terminate({ running, isConfigured }) {
    if (running.stops.length > 0 || !isConfigured) await running.kill();
    else running.signal('SIGTERM');
  },

  async disconnect({ session, connection }, args) {
    const terminates = args.boolean('terminateDebuggee');
    connection.later(() => connection.close());
    if (!session || session.hasEnded) return;
    await (terminates === undefined ? session.quit() : terminates ? session.kill() : session.detach());
  },
};

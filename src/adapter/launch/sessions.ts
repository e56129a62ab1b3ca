// From the attributes of `launch` and `attach` to a session that has not started yet.
import { existsSync, renameSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { parseEnv } from 'node:util';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { prepareAttach, prepareBrowser } from '../../debugger/attach.js';
import { type LaunchRequest, prepareLaunch } from '../../debugger/launch.js';
import type { Roots } from '../../debugger/scripts/path-mapping.js';
import type { Session } from '../../debugger/session.js';
import { projectRoot, upFrom } from '../../project/paths.js';
import { readText } from '../../project/text.js';
import { visible } from '../../runtime/tracing/trace-record.js';
import type { Arguments } from '../arguments.js';
import type { AdapterContext } from '../context.js';

function folder(
  { client }: AdapterContext,
  args: Arguments,
  name: string,
  base?: string,
): string | undefined {
  const text = args.string(name);
  return text ? client.path(text, base) : undefined;
}

/** A shared configuration often names a file that only some of its users have. */
function environmentFile({ client, connection }: AdapterContext, args: Arguments, cwd: string): object {
  const name = args.string('envFile');
  if (!name) return {};
  const file = client.path(name, cwd);
  if (existsSync(file)) return parseEnv(readText(file, cwd));
  connection.event('output', {
    category: 'console',
    output: `cidre: the "envFile" ${visible(name)} does not exist\n`,
  });
  return {};
}

function stdioFor(
  { client, connection }: AdapterContext,
  args: Arguments,
  cwd: string,
): LaunchRequest['stdio'] {
  const where = args.oneOf('console', ['internalConsole', 'integratedTerminal', 'externalTerminal']);
  const waiting = args.string('waitingProcess');
  if (waiting)
    return async (_, env) => {
      writeFileSync(`${waiting}.tmp`, JSON.stringify(env));
      renameSync(`${waiting}.tmp`, waiting);
    };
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

function mapRoots(context: AdapterContext, args: Arguments, cwd: string): Roots {
  const given = args.table('sourceMapPathOverrides');
  const webRoot = folder(context, args, 'webRoot', cwd) ?? cwd;
  const absolute = (to: string): string =>
    path.resolve(
      cwd,
      to.replace('${webRoot}', () => webRoot),
    );
  const pathOverrides =
    given && Object.fromEntries(Object.entries(given).map(([from, to]) => [from, absolute(to)]));
  return { webRoot, pathOverrides };
}

/** As in a package's script, a bare name may be that of one of the project's tools. */
function executable(name: string, cwd: string): string {
  if (name !== path.basename(name) || name === 'node') return name;
  const tools = [...upFrom(cwd)].map((each) => path.join(each, 'node_modules/.bin', name));
  return tools.find((file) => existsSync(file)) ?? name;
}

export function isLive(args: Arguments): boolean {
  return !!args.boolean('live') && !args.has('url') && !args.has('test') && !args.boolean('noDebug');
}

/** Only cidre's own loader can prepare code for these. `subject` is what was asked for instead. */
function refuseWatching(args: Arguments, subject: string): void {
  const hint = 'works only in a launch with "program", "command" or "test"';
  if (args.booleanOrNumber('record')) throw new Error(`${subject} cannot be recorded; "record" ${hint}`);
  if (args.strings('light')?.length)
    throw new Error(`the files of ${subject} cannot be lit; "light" ${hint}`);
}

export async function launchSession(context: AdapterContext, args: Arguments): Promise<Session> {
  const { client, breakpoints } = context;
  const [program, command, url] = [args.string('program'), args.strings('command'), args.string('url')];
  const tests = args.strings('test')?.map((each) => client.spelledPath(each));
  const [runtimeExecutable, runtimeArgs] = [args.string('runtimeExecutable'), args.strings('runtimeArgs')];
  const subjects = [program, command?.length, url, tests].filter(Boolean).length;
  if (subjects > 1 || (subjects === 0 && !runtimeExecutable && !runtimeArgs?.length))
    throw new Error(
      'launch needs one of "program", "command", "test" and "url", or a "runtimeExecutable" that starts Node',
    );
  const spelled = program ? client.spelledPath(program) : tests?.[0];
  const cwd =
    folder(context, args, 'cwd') ??
    (spelled && path.isAbsolute(spelled)
      ? projectRoot(client.path(path.dirname(spelled.replace(/(?<=[\\/]node_modules)[\\/].*/, ''))))
      : client.path('.'));
  const runtime = {
    runtimeExecutable: runtimeExecutable ? executable(runtimeExecutable, cwd) : undefined,
    runtimeArgs,
  };
  const entry = args.boolean('stopOnEntry');
  const skipFiles = args.strings('skipFiles');
  if (url) {
    refuseWatching(args, 'a page');
    const roots = mapRoots(context, args, cwd);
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
  const record = args.booleanOrNumber('record');
  const options = {
    env: { ...environmentFile(context, args, cwd), ...args.environment('env') },
    recordsCallers: args.boolean('showAsyncStacks'),
    ...runtime,
    entry,
    skipFiles,
    withoutAgent: args.boolean('noDebug'),
    live: isLive(args),
    record: args.boolean('noDebug') ? undefined : record,
    pathOverrides: mapRoots(context, args, cwd).pathOverrides,
    marksConsole: true,
    light: args.strings('light')?.map((file) => client.path(file, cwd)),
    scope: args.oneOf('scope', ['project', 'marked']),
    include: args.strings('include'),
    exclude: args.strings('exclude'),
    dbg: args.strings('dbg'),
    stdio: stdioFor(context, args, cwd),
    breakpoints,
  };
  if (tests) return (await import('./test-launch.js')).prepareTests(tests, cwd, options);
  return prepareLaunch({
    ...options,
    program: spelled || undefined,
    command: subjects > 0 ? command : [runtime.runtimeExecutable ?? process.execPath, ...(runtimeArgs ?? [])],
    args: args.words('args'),
    cwd,
  });
}

export function attachSession(
  context: AdapterContext,
  args: Arguments,
  patienceMs = args.integer('timeout'),
): Session {
  refuseWatching(args, 'an attached program');
  const cwd = folder(context, args, 'cwd') ?? context.client.path('.');
  const [localRoot, remoteRoot] = [folder(context, args, 'localRoot', cwd), args.string('remoteRoot')];
  const continues = args.boolean('continueOnAttach');
  return prepareAttach({
    cwd,
    port: args.port('port') ?? 9229,
    address: args.string('address') || undefined,
    url: args.string('url'),
    roots: { localRoot: localRoot ?? cwd, remoteRoot, ...mapRoots(context, args, cwd) },
    patienceMs,
    recordsCallers: args.boolean('showAsyncStacks'),
    skipFiles: args.strings('skipFiles'),
    keepsStartPause: args.boolean('stopOnEntry') ?? (continues === undefined ? undefined : !continues),
    breakpoints: context.breakpoints,
  });
}

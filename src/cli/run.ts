// `cidre debug`, `cidre attach` and `cidre trace`.
import { closeSync, existsSync, openSync } from 'node:fs';
import path from 'node:path';
import { isatty } from 'node:tty';
import { prepareAttach } from '../debugger/attach.js';
import { parseBreakpoint } from '../debugger/breakpoints/places.js';
import { type LaunchRequest, prepareLaunch } from '../debugger/launch.js';
import type { Session } from '../debugger/session.js';
import { parseCatch } from '../debugger/throws/catch-mode.js';
import { holdsCode } from '../instrument/dialect.js';
import { realPath } from '../project/paths.js';
import type { ProbeScope } from '../project/settings.js';
import { fileError } from '../project/text.js';
import { report } from '../system/report.js';
import { linesOfFile, linesOfStdin } from '../terminal/input/command-source.js';
import { openTerminal } from '../terminal/input/tty.js';
import { driveByMachine } from '../terminal/machine.js';
import { drivePlainly } from '../terminal/plain.js';
import { type CommandLine, type OptionValues, portNumber, recordOption, UsageError } from './options.js';

export function launchRequest({
  subcommand,
  options,
  operands,
  isCommand,
}: CommandLine): Omit<LaunchRequest, 'stdio'> {
  if (operands.length === 0 && (subcommand === 'debug' || subcommand === 'trace'))
    throw new UsageError(isCommand ? 'a command must follow --' : `${subcommand} needs a file to run`);
  const { dbg, entry, include, exclude, all } = options;
  const invocation = isCommand ? { command: operands } : { program: operands[0], args: operands.slice(1) };
  return {
    ...invocation,
    cwd: process.cwd(),
    dbg,
    break: options.break,
    catch: options.catch,
    skipFiles: options['skip-files'],
    entry,
    scope: options.scope as ProbeScope,
    include,
    exclude,
    all,
    record: recordOption(options),
    light: options.light,
  };
}

function forward(session: Session, signals: NodeJS.Signals[]): void {
  for (const signal of signals) {
    process.on(signal, () => {
      // A paused program could not run its handler, and so would never end.
      if (session.stops.length > 0 || !session.isLaunched) void session.quit();
      else session.signal(signal);
    });
  }
}

/** Connects the front end that the options and the surroundings call for, and runs the session to its end. */
export async function drive(session: Session, { json, commands }: OptionValues): Promise<number> {
  const fromFile =
    commands && commands !== '-' ? linesOfFile(path.resolve(commands), session.cwd) : undefined;
  const terminal = json || commands ? undefined : openTerminal();
  if (json) driveByMachine(session, fromFile);
  else if (terminal) (await import('../terminal/interactive.js')).driveInteractively(session, terminal);
  else drivePlainly(session, fromFile ?? linesOfStdin());
  forward(session, terminal ? ['SIGTERM', 'SIGHUP', 'SIGQUIT'] : ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT']);
  await session.start();
  return session.ended;
}

export async function debug(line: CommandLine): Promise<number> {
  const session = await prepareLaunch({
    ...launchRequest(line),
    stdio: line.options.json ? 'capture' : 'inherit',
  });
  const code = await drive(session, line.options);
  // A usage error has had its own message, and a signal needs none.
  if (
    session.stopCount + session.recordCount === 0 &&
    !session.marks.hasWarned &&
    !line.options.json &&
    code !== 2 &&
    code < 128
  ) {
    report(
      'the program never stopped; the project has no marks, so put // #dbg above a function, or use --break FILE:LINE or --entry',
    );
  }
  return code;
}

export async function attach({ operands, options }: CommandLine): Promise<number> {
  if (operands.length !== 1) throw new UsageError('attach needs one [HOST:]PORT');
  const [, address, port = ''] = /^(?:\[?(.+?)\]?:)?([^:]*)$/.exec(operands[0]!) ?? [];
  const cwd = realPath('.');
  const localRoot = realPath(options['local-root'] ?? '.');
  const roots = { localRoot, remoteRoot: options['remote-root'], webRoot: localRoot };
  const filters = options.catch === undefined ? undefined : await parseCatch(options.catch);
  const session = prepareAttach({
    cwd,
    address,
    port: portNumber(port, 1),
    roots,
    filters,
    skipFiles: options['skip-files'],
  });
  for (const text of options.break ?? []) await session.breakpoints.add(parseBreakpoint(text, session));
  if (!options.json)
    session.once('threadStarted', ({ name }) => report(`attached to ${name}; quit leaves it running`));
  return drive(session, options);
}

function createOutput(file: string): void {
  try {
    closeSync(openSync(file, 'w'));
  } catch (error) {
    throw fileError(file, process.cwd(), error);
  }
}

export async function trace(line: CommandLine): Promise<number> {
  const { json = false, output } = line.options;
  const request = launchRequest(line);
  const file = output && path.resolve(output);
  if (file && holdsCode(file) && existsSync(file))
    throw new UsageError(`--output ${output} would overwrite a source file`);
  const session = await prepareLaunch({ ...request, stdio: 'inherit', trace: { json, output: file } });
  if (file) createOutput(file);
  // The program shares the terminal's process group, so it has had its own Ctrl-C.
  process.on('SIGINT', () => isatty(0) || isatty(2) || session.signal('SIGINT'));
  forward(session, ['SIGTERM', 'SIGHUP']);
  await session.start();
  return session.ended;
}

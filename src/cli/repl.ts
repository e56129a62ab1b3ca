// `cidre repl` and `cidre connect`.
import { existsSync, readFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { isatty } from 'node:tty';
import { openTerminal } from '../terminal/input/tty.js';
import type { Backend } from '../terminal/repl/backend.js';
import { PipedRepl } from '../terminal/repl/piped.js';
import { TerminalRepl } from '../terminal/repl/terminal-repl.js';
import { type CommandLine, portNumber, UsageError } from './options.js';
import { launchRequest } from './run.js';

const PORT_FILE = '.nrepl-port';

async function drive(backend: Backend): Promise<number> {
  const terminal = isatty(0) ? openTerminal() : undefined;
  const signalled = new Promise<number>((resolve) => {
    for (const signal of ['SIGTERM', 'SIGHUP', 'SIGQUIT'] as const)
      process.on(signal, () => resolve(128 + os.constants.signals[signal]));
  });
  try {
    const front = terminal ? new TerminalRepl(backend, terminal) : new PipedRepl(backend);
    return await front.run(signalled);
  } finally {
    await backend.close();
  }
}

export async function repl(line: CommandLine): Promise<number> {
  if (line.isCommand) throw new UsageError('repl takes a file, not a command');
  const { prepareLive } = await import('../live/start.js');
  const { LocalBackend } = await import('../terminal/repl/local.js');
  return drive(
    new LocalBackend(
      await prepareLive({ ...launchRequest(line), stdio: 'capture', watch: line.options.watch }),
    ),
  );
}

function findPortFile(folder: string): string | undefined {
  const file = path.join(folder, PORT_FILE);
  if (existsSync(file)) return file;
  return path.dirname(folder) === folder ? undefined : findPortFile(path.dirname(folder));
}

function portIn(file: string): number {
  try {
    return portNumber(readFileSync(file, 'utf8').trim(), 1);
  } catch (error) {
    throw new Error(`${file} ${error instanceof UsageError ? 'holds no port' : 'cannot be read'}`, {
      cause: error,
    });
  }
}

export async function connect({ operands, options: { socket } }: CommandLine): Promise<number> {
  const [port] = operands;
  if (operands.length + Number(!!socket) > 1)
    throw new UsageError('connect takes one PORT, or --socket PATH');
  if (port?.includes(':'))
    throw new UsageError('connect takes a port of this machine; reach another through an SSH tunnel');
  const file = findPortFile(process.cwd());
  if (!socket && port === undefined && !file)
    throw new UsageError(`no ${PORT_FILE} in or above this folder: start cidre serve, or give a PORT`);
  const address = socket ? { socket } : { port: port === undefined ? portIn(file!) : portNumber(port, 1) };
  const { RemoteBackend } = await import('../terminal/repl/remote.js');
  return drive(await RemoteBackend.connect(address, file ? path.dirname(file) : process.cwd()));
}

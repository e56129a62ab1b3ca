// The command that starts a program.
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { ignore } from '../system/log.js';

export interface Invocation {
  /** A file for Node to run, or else a command that starts Node somewhere. */
  program?: string;
  command?: string[];
  args?: string[];
  runtimeExecutable?: string;
  runtimeArgs?: string[];
}

/** Probes deepen each frame, so recursion that fits Node's 984 kB needs more. */
const STACK_KB = 3900;

function stackLimitKb(): number {
  if (process.platform !== 'linux') return Infinity;
  try {
    const bytes = /^Max stack size\s+(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8'))?.[1];
    return bytes ? Number(bytes) / 1024 : Infinity;
  } catch (error) {
    ignore(error);
    return 0;
  }
}

/** `NODE_OPTIONS` refuses this flag, so only a Node that cidre starts itself gets it. */
export function stackFlag({
  program,
  command,
  runtimeExecutable = 'node',
  runtimeArgs = [],
}: Invocation): string | undefined {
  const [executable = '', ...flags] = program ? [runtimeExecutable, ...runtimeArgs] : (command ?? []);
  if (!/(^|[\\/])node(\.exe)?$/.test(executable) || flags.some((flag) => /^--stack[-_]size/.test(flag)))
    return undefined;
  return stackLimitKb() >= 2 * STACK_KB ? `--stack-size=${STACK_KB}` : undefined;
}

export function commandLine(invocation: Invocation, addedFlag?: string): string[] {
  const {
    program,
    command = [],
    args = [],
    runtimeExecutable = process.execPath,
    runtimeArgs = [],
  } = invocation;
  const [executable = '', ...rest] = program ? [runtimeExecutable, ...runtimeArgs, program] : command;
  return [executable, ...(addedFlag ? [addedFlag] : []), ...rest, ...args];
}

/** On Windows, a command that is not found would go to `cmd`, which starts and only then fails. */
export function requireCommand(name: string, env: NodeJS.ProcessEnv, cwd: string): void {
  if (process.platform !== 'win32') return;
  const listIn = (variable: string, usual = ''): string[] =>
    (Object.entries(env).findLast(([key]) => key.toUpperCase() === variable)?.[1] ?? usual)
      .replaceAll('"', '')
      .split(';');
  const endings = ['', ...listIn('PATHEXT', '.COM;.EXE;.BAT;.CMD')];
  const isIn = (folder: string): boolean =>
    endings.some((ending) => existsSync(path.resolve(cwd, folder, name + ending)));
  if (!['.', ...listIn('PATH')].some(isIn)) throw Object.assign(new Error(name), { code: 'ENOENT' });
}

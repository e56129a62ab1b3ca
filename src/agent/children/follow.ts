// Sees each process that the program starts, so that the agent stays in it.
import childProcess from 'node:child_process';
import process from 'node:process';
import { SETTINGS_VARIABLE } from '../../project/settings.js';
import { keepingAgent, escapeWarning, type Start } from './starting.js';

/** What every asynchronous start comes down to. The first argument is the program's name. */
interface Spawning {
  file: string;
  args: string[];
  envPairs?: string[];
  cwd?: string;
}

type Callable = (...args: unknown[]) => unknown;

/** A proxy keeps the function's name, length and text. */
function beforeEachCall(owner: object, name: string, change: (args: unknown[]) => void): void {
  const functions = owner as Record<string, Callable>;
  functions[name] = new Proxy(functions[name]!, {
    apply(original, receiver, args) {
      change(args);
      return Reflect.apply(original, receiver, args);
    },
  });
}

export function followChildren(folder: string, warn: (message: string) => void): void {
  const adjust = (
    file: string,
    args: string[],
    env: NodeJS.ProcessEnv,
    cwd: unknown,
  ): ReturnType<typeof keepingAgent> | undefined => {
    // A child that is given a fresh environment is meant to be on its own.
    if (!env[SETTINGS_VARIABLE]) return undefined;
    const start: Start = { file, args, env, cwd: typeof cwd === 'string' ? cwd : '.' };
    const warning = escapeWarning(start);
    if (warning) warn(warning);
    return keepingAgent(start, folder);
  };

  beforeEachCall(childProcess.ChildProcess.prototype, 'spawn', (given) => {
    const options = given[0] as Spawning | undefined;
    if (!Array.isArray(options?.envPairs) || !Array.isArray(options.args)) return;
    const env = Object.fromEntries(options.envPairs.map((pair) => pair.split(/=([^]*)/, 2)));
    const changed = adjust(options.file, options.args.slice(1), env, options.cwd);
    if (!changed) return;
    options.envPairs = Object.entries({ ...env, ...changed.env }).map(([name, value]) => `${name}=${value}`);
    for (const [index, arg] of changed.args.entries()) options.args[index + 1] = arg;
  });

  for (const name of ['spawnSync', 'execFileSync', 'execSync'])
    beforeEachCall(childProcess, name, (given) => {
      const [file, list] = given;
      const hasList = Array.isArray(list);
      const at = name === 'execSync' || (list && !hasList) ? 1 : 2;
      const options = (given[at] ?? {}) as childProcess.SpawnSyncOptions;
      if (typeof file !== 'string' || typeof options !== 'object') return;
      const args = hasList ? list.map(String) : [];
      // As Node does, with what it inherits.
      const env: NodeJS.ProcessEnv = {};
      for (const key in options.env ?? process.env) env[key] = (options.env ?? process.env)[key];
      const inShell = name === 'execSync' || !!options.shell;
      const changed = inShell
        ? adjust('sh', ['-c', [file, ...args].join(' ')], env, options.cwd)
        : adjust(file, args, env, options.cwd);
      if (!changed) return;
      if (hasList && !inShell) given[1] = changed.args;
      if (Object.entries(changed.env).some(([key, value]) => env[key] !== value))
        given[at] = { ...options, env: { ...env, ...changed.env } };
    });
}

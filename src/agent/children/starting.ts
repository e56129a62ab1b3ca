// What must change in a command and its environment for the Nodes that it starts to be debugged.
import fs from 'node:fs';
import path from 'node:path';
import process from 'node:process';
import { ignore } from '../../loader/log.js';
import { nodeOptions, withoutWaiting } from './node-invocation.js';
import { shimFolder } from './shim.js';

// Taken now, before a test can mock them.
const { readFileSync, statSync } = fs;

export interface Start {
  file: string;
  args: string[];
  env: NodeJS.ProcessEnv;
  cwd: string;
}

const NODE = /(^|[\\/])node(js)?(\.exe)?$/;
const MAY_LOSE_AGENT = /NODE_OPTIONS|--inspect-|--env-file/;
const OTHER_RUNTIME =
  /(?:^|[;&|(]|\b(?:exec|env|npx|cross-env)\s)\s*(?:\w+=\S*\s+)*(?:\S*[\\/])?(bun|deno)x?(?:\.exe)?(?=\s|$)/;

const MAX_SCRIPT_BYTES = 100_000;
const MAX_SCRIPT_DEPTH = 3;

/** The text of the shell script or makefile that a word of a command names. */
function scriptNamed(word: string, cwd: string): string {
  const file = path.resolve(cwd, word === 'make' ? 'Makefile' : word);
  if (!/^make$|\.((ba|z)?sh|env)$|^\.?\.?\/[^.]*$/.test(word)) return '';
  try {
    const stat = statSync(file, { throwIfNoEntry: false });
    return stat?.isFile() && stat.size < MAX_SCRIPT_BYTES ? readFileSync(file, 'utf8') : '';
  } catch (error) {
    return ignore(error) ?? '';
  }
}

/** A script can see the shim, so only one that needs it gets it. */
function mayLoseAgent(command: string, cwd: string, depth: number): boolean {
  if (MAY_LOSE_AGENT.test(command)) return true;
  const words = depth > 0 ? new Set(command.match(/[^\s;&|()<>'"=]+/g)) : [];
  return [...words].some((word) => mayLoseAgent(scriptNamed(word, cwd), cwd, depth - 1));
}

/** `folder` is the session's private one. Gives the arguments, and the variables that change. */
export function keepingAgent(
  { file, args, env, cwd }: Start,
  folder: string,
): { args: string[]; env: Record<string, string> } {
  const isNode = NODE.test(file) || file === process.execPath;
  const changed: Record<string, string> = {
    NODE_OPTIONS: nodeOptions(env.NODE_OPTIONS, isNode ? args : [], cwd),
  };
  const needsShim =
    !isNode &&
    process.platform !== 'win32' &&
    mayLoseAgent(`${file} ${args.join(' ')}`, cwd, MAX_SCRIPT_DEPTH);
  if (needsShim && env.PATH) changed.PATH = shimFolder(folder) + path.delimiter + env.PATH;
  return { args: isNode ? withoutWaiting(args) : args, env: changed };
}

/** A warning, if the command runs JavaScript on something else than Node. */
export function otherRuntime({ file, args }: Pick<Start, 'file' | 'args'>): string | undefined {
  const shellLine = /^(-c|\/c)$/.test(args.at(-2) ?? '')
    ? args.at(-1)!.replace(/"[^"]*"|'[^']*'/g, '""')
    : '';
  const name = OTHER_RUNTIME.exec(path.basename(file))?.[1] ?? OTHER_RUNTIME.exec(shellLine)?.[1];
  return name && notDebugged(name === 'bun' ? 'Bun' : 'Deno');
}

export function notDebugged(runtime: string): string {
  return `code that ${runtime} runs is not debugged, because cidre works only on Node`;
}

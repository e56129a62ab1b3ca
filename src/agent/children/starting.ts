// What must change in a command and its environment for the Nodes that it starts to be debugged.
import fs from 'node:fs';
import path from 'node:path';
import process from 'node:process';
import { ignore } from '../../system/log.js';
import { nodeOptions, withoutWaiting, withoutWaitingFlags } from './node-invocation.js';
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
const CMD = /(^|[\\/])cmd(\.exe)?$/i;
const REPLACES_OPTIONS = /\bset "?NODE_OPTIONS=(?!.*%NODE_OPTIONS%)/i;
const MAY_LOSE_AGENT = /NODE_OPTIONS|--inspect-|--env-file/;
const OTHER_RUNTIME =
  /(?:^|[;&|(]|\b(?:exec|env|npx|cross-env) )[ \t]*(?:\w+=\S* +)*(?:\S*[\\/])?(bun|deno)x?(?:\.exe)?(?=\s|$)(?! -+v)/m;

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

/** A command's text, and that of the scripts that it leads to. */
function textsOf(command: string, cwd: string, depth = MAX_SCRIPT_DEPTH): string[] {
  const words = depth > 0 ? new Set(command.match(/[^\s;&|()<>'"=]+/g)) : [];
  const scripts = [...words].map((word) => scriptNamed(word, cwd)).filter(Boolean);
  return [command, ...scripts.flatMap((script) => textsOf(script, cwd, depth - 1))];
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
  // A script can see the shim, so only one that needs it gets it.
  const needsShim =
    !isNode &&
    process.platform !== 'win32' &&
    textsOf(`${file} ${args.join(' ')}`, cwd).some((text) => MAY_LOSE_AGENT.test(text));
  if (needsShim && env.PATH) changed.PATH = shimFolder(folder) + path.delimiter + env.PATH;
  if (isNode) return { args: withoutWaiting(args), env: changed };
  // Windows has no shim, but there a script's whole line is an argument.
  return { args: CMD.test(file) ? args.map(withoutWaitingFlags) : args, env: changed };
}

/** A warning, if the command runs JavaScript where the agent cannot follow. */
export function escapeWarning({ file, args, cwd }: Start): string | undefined {
  if (NODE.test(file)) return undefined;
  if (CMD.test(file) && args.some((arg) => REPLACES_OPTIONS.test(arg)))
    return 'this script replaces NODE_OPTIONS, so its Node is not debugged; keep %NODE_OPTIONS% in the new value, or use cross-env';
  const line = /^(-c|\/c)$/.test(args.at(-2) ?? '') ? args.at(-1)! : `${file} ${args[0] ?? ''}`;
  const unquoted = textsOf(line, cwd)
    .join('\n')
    .replace(/"[^"\n]*"|'[^'\n]*'/g, '""');
  const name = OTHER_RUNTIME.exec(unquoted)?.[1];
  return (
    name &&
    `code that ${name === 'bun' ? 'Bun' : 'Deno'} runs is not debugged, because cidre works only on Node`
  );
}

// Keeps the agent in a Node that is about to start, whatever its options would do to that.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { parseEnv } from 'node:util';
import { ignore } from '../../system/log.js';
import { ownFile } from '../../system/own-files.js';

export const PRELOAD = `--require "${ownFile('bundles/preload.cjs').replace(/["\\]/g, '\\$&')}"`;

/** Node would wait for a debugger on its port before the agent has run. The port itself can stay. */
const WAITING = /(?<=^|\s)--inspect-(brk|wait)(?==|\s|$)/g;
const TAKES_VALUE =
  /^(-[rCep]|--(require|import|(experimental-)?loader|conditions|env-file(-if-exists)?|eval|print|title|watch-path|inspect-port))$/;

/** How many of Node's arguments are its own, and not the script and the script's. */
function ownCount(args: string[]): number {
  const count = args.findIndex(
    (arg, index) => (!arg.startsWith('-') || arg === '--') && !TAKES_VALUE.test(args[index - 1] ?? ''),
  );
  return count < 0 ? args.length : count;
}

export function withoutWaitingFlags(text: string): string {
  return text.replace(WAITING, '--inspect');
}

export function withoutWaiting(args: string[]): string[] {
  const count = ownCount(args);
  return args.map((arg, index) =>
    index < count && arg.startsWith('--inspect-') ? withoutWaitingFlags(arg) : arg,
  );
}

/** Node takes the options of an `--env-file` only if the environment has none, and now it has cidre's. */
function optionsFromFiles(args: string[], cwd: string): string | undefined {
  const files = args.slice(0, ownCount(args)).flatMap((arg, index) => {
    const match = /^--env-file(?:-if-exists)?(?:=(.*))?$/.exec(arg);
    return (match && (match[1] ?? args[index + 1])) || [];
  });
  const options = files.map((file) => {
    try {
      return (parseEnv(readFileSync(path.resolve(cwd, file), 'utf8')) as NodeJS.ProcessEnv).NODE_OPTIONS;
    } catch (error) {
      // Node reports a file that is missing.
      return ignore(error);
    }
  });
  return options.findLast((each) => each !== undefined);
}

/** `given` is the value that `NODE_OPTIONS` would have had, and `args` are Node's, if it is Node that starts. */
export function nodeOptions(given: string | undefined, args: string[], cwd: string): string {
  const own = given === undefined || given === PRELOAD ? optionsFromFiles(args, cwd) : given;
  const options = withoutWaitingFlags(own ?? '');
  return options.includes(PRELOAD) ? options : `${PRELOAD} ${options}`.trim();
}

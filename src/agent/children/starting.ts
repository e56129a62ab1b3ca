// What must change in a command and its environment for the Nodes that it starts to be debugged.
import path from 'node:path';
import process from 'node:process';
import { nodeOptions, withoutWaiting } from './node-invocation.js';
import { shimFolder } from './shim.js';

export interface Start {
  file: string;
  args: string[];
  env: NodeJS.ProcessEnv;
  cwd: string;
  /** It is the user's own command, or a package's script. */
  isScript: boolean;
}

const NODE = /(^|[\\/])node(js)?(\.exe)?$/;
const MAY_LOSE_AGENT = /NODE_OPTIONS|--inspect-|--env-file|\.(ba|z)?sh\b/;
const OTHER_RUNTIME =
  /(?:^|[;&|(]|\b(?:exec|env|npx|cross-env)\s)\s*(?:\w+=\S*\s+)*(?:\S*[\\/])?(bun|deno)x?(?:\.exe)?(?=\s|$)/;

/** `folder` is the session's private one. Gives the arguments, and the variables that change. */
export function keepingAgent(
  { file, args, env, cwd, isScript }: Start,
  folder: string,
): { args: string[]; env: Record<string, string> } {
  const isNode = NODE.test(file) || file === process.execPath;
  const changed: Record<string, string> = {
    NODE_OPTIONS: nodeOptions(env.NODE_OPTIONS, isNode ? args : [], cwd),
  };
  const needsShim =
    !isNode && process.platform !== 'win32' && (isScript || MAY_LOSE_AGENT.test(`${file} ${args.join(' ')}`));
  if (needsShim && env.PATH) changed.PATH = shimFolder(folder) + path.delimiter + env.PATH;
  return { args: isNode ? withoutWaiting(args) : args, env: changed };
}

/** A warning, if the command runs JavaScript on something else than Node. */
export function otherRuntime({ file, args }: Pick<Start, 'file' | 'args'>): string | undefined {
  const shellLine = /^(-c|\/c)$/.test(args.at(-2) ?? '') ? args.at(-1)! : '';
  const name = OTHER_RUNTIME.exec(path.basename(file))?.[1] ?? OTHER_RUNTIME.exec(shellLine)?.[1];
  return name && notDebugged(name === 'bun' ? 'Bun' : 'Deno');
}

export function notDebugged(runtime: string): string {
  return `code that ${runtime} runs is not debugged, because cidre works only on Node`;
}

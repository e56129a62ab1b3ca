// Finds the user's Node. VS Code's own is Electron, whose version and native addons differ.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

const OLDEST = { major: 20, minor: 19 };
const DESCRIBE = 'JSON.stringify({ path: process.execPath, versions: process.versions })';

interface Description {
  path: string;
  versions: { node: string; electron?: string };
}

function unusable(reason: string): Error {
  return new Error(
    `cidre needs Node ${OLDEST.major}.${OLDEST.minor} or newer, but ${reason}. Install it, or set cidre.nodePath.`,
  );
}

async function describe(command: string, cwd: string | undefined): Promise<Description> {
  try {
    const env = { ...process.env, NODE_OPTIONS: undefined };
    const { stdout } = await promisify(execFile)(command, ['-p', DESCRIBE], { cwd, env, timeout: 20_000 });
    return JSON.parse(stdout) as Description;
  } catch (error) {
    const isMissing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    throw unusable(`"${command}" ${isMissing ? 'was not found' : 'does not run as Node'}`);
  }
}

/** The absolute path behind `command`. A version manager's shim chooses by `cwd`. */
export async function findNode(command: string, cwd?: string): Promise<string> {
  const { path, versions } = await describe(command, cwd);
  if (versions.electron) throw unusable(`${path} is Electron`);
  const [major = 0, minor = 0] = versions.node.split('.').map(Number);
  if (major < OLDEST.major || (major === OLDEST.major && minor < OLDEST.minor))
    throw unusable(`${path} is ${versions.node}`);
  return path;
}

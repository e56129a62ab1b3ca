// Which runner a project uses, and with what arguments.
import { existsSync, readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { withoutByteOrderMark } from '../instrument/dialect.js';
import { CONFIG_FILE, readConfig } from '../project/config.js';
import { displayPath, projectRoot, realPath } from '../project/paths.js';
import { readText } from '../project/text.js';
import { ignore } from '../system/log.js';
import type { RunnerName } from './types.js';

export interface TestProject {
  root: string;
  cwd: string;
  runner: RunnerName;
  args: string[];
  /** Globs of the test files, if they are not the runner's default. */
  files?: string[];
  /** Where a module's tests are. */
  naming?: string[];
}

interface Manifest {
  scripts?: Record<string, string>;
  dependencies?: object;
  devDependencies?: object;
}

const OTHER_RUNNERS = ['jest', 'mocha', 'ava', 'tape', 'tap', 'jasmine', 'uvu'];
const OLDEST_VITEST = 3;
const NODE_FLAG_WITH_VALUE =
  /^(-r|-C|--(require|import|(experimental-)?loader|conditions|env-file(-if-exists)?|disable-warning|test-(reporter(-destination)?|concurrency|timeout|name-pattern|skip-pattern|shard|isolation|coverage-\w+)))$/;
/** These choose how the tests are run and reported, which is cidre's part. */
const NODE_FLAG_TO_DROP = /^--(test$|watch|inspect|(experimental-)?test-(reporter|coverage|shard|isolation))/;
const VITEST_FLAG_TO_KEEP = /^(-c|-r|--(config|root|dir|project|environment|pool|mode))$/;

/** Splits at spaces outside quotes. */
export function words(line: string): string[] {
  return (line.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? []).map((word) =>
    word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'),
  );
}

function readManifest(root: string, cwd: string): Manifest {
  const file = path.join(root, 'package.json');
  if (!existsSync(file)) return {};
  const text = withoutByteOrderMark(readText(file, cwd));
  try {
    return Object(JSON.parse(text)) as Manifest;
  } catch (error) {
    throw new Error(`${displayPath(file, cwd)}: ${(error as Error).message}`, { cause: error });
  }
}

/** The commands of `npm test`, and of the scripts that it runs. */
function testCommands({ scripts }: Manifest): string[][] {
  const names = new Set(['test']);
  const commands: string[][] = [];
  for (const name of names) {
    for (const command of String(scripts?.[name] ?? '')
      .split(/&&|\|\||[;|]/)
      .map(words)) {
      if (/^(npm|pnpm|yarn)$/.test(command[0] ?? '') && Object.hasOwn(scripts!, command.at(-1)!))
        names.add(command.at(-1)!);
      else commands.push(command);
    }
  }
  return commands;
}

function fromNodeCommand(command: string[]): Pick<TestProject, 'args' | 'files'> {
  const rest = command.slice(command.findIndex((word) => /^(node|tsx)$/.test(word)) + 1);
  const [args, files]: [string[], string[]] = [[], []];
  for (let word; (word = rest.shift()) !== undefined;) {
    if (!word.startsWith('-')) files.push(word);
    else {
      const value = NODE_FLAG_WITH_VALUE.test(word) ? (rest.shift() ?? '') : undefined;
      if (NODE_FLAG_TO_DROP.test(word)) continue;
      args.push(
        ...(value === undefined ? [word] : word.startsWith('--') ? [`${word}=${value}`] : [word, value]),
      );
    }
  }
  // What a shell would have computed cannot be known here.
  return { args, files: files.length > 0 && !/[$`]/.test(files.join()) ? files : undefined };
}

function fromVitestCommand(command: string[]): string[] {
  const rest = command.slice(command.indexOf('vitest') + 1);
  return rest.filter(
    (word, index) =>
      word === '--globals' ||
      VITEST_FLAG_TO_KEEP.test(word.split('=', 1)[0]!) ||
      VITEST_FLAG_TO_KEEP.test(rest[index - 1] ?? ''),
  );
}

export function hasVitestConfig(root: string, pattern = /^vite(st)?\.(config|workspace)\./): boolean {
  return readdirSync(root).some((name) => pattern.test(name));
}

function detect(root: string, manifest: Manifest, commands: string[][]): RunnerName {
  const said = commands.flat();
  const installed = Object.keys({ ...manifest.dependencies, ...manifest.devDependencies });
  if (said.includes('vitest')) return 'vitest';
  if (said.includes('--test')) return 'node';
  const among = (names: string[]): string | undefined => OTHER_RUNNERS.find((name) => names.includes(name));
  if (!among(said) && (installed.includes('vitest') || hasVitestConfig(root, /^vitest\./))) return 'vitest';
  const other = among(said) ?? among(installed);
  if (!other) return 'node';
  throw new Error(
    `this project tests with ${other}, and cidre test runs node:test and Vitest; debug its tests with "cidre -- npm test", or set "test": { "runner": … } in ${CONFIG_FILE}`,
  );
}

function requireVitest(root: string): void {
  let version: string;
  try {
    ({ version } = createRequire(path.join(root, 'package.json'))('vitest/package.json') as {
      version: string;
    });
  } catch (error) {
    ignore(error);
    throw new Error("Vitest is not installed; install the project's dependencies");
  }
  if (parseInt(version) < OLDEST_VITEST)
    throw new Error(
      `cidre test needs Vitest ${OLDEST_VITEST} or newer, not ${version}; use "cidre -- npm test"`,
    );
}

/** Throws an error for the user if the project has no runner that cidre knows. */
export function openTestProject(workingFolder: string): TestProject {
  const cwd = realPath(workingFolder);
  const root = projectRoot(cwd);
  const { test: config = {} } = readConfig(root, cwd);
  const manifest = readManifest(root, cwd);
  const commands = testCommands(manifest);
  const runner = config.runner ?? detect(root, manifest, commands);
  if (runner === 'vitest') requireVitest(root);
  const command = commands.find((each) => each.includes(runner === 'node' ? '--test' : 'vitest')) ?? [];
  const scripted = runner === 'node' ? fromNodeCommand(command) : { args: fromVitestCommand(command) };
  return { root, cwd, runner, ...scripted, ...config };
}

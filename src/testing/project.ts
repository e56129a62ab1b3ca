// Which runner a project uses, and with what arguments.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { withoutByteOrderMark } from '../instrument/dialect.js';
import { CONFIG_FILE, readConfig } from '../project/config.js';
import { displayPath, projectRoot, realPath } from '../project/paths.js';
import { readText } from '../project/text.js';
import { hasFile, requireFrom } from './project-root.js';
import type { Runner, RunnerOptions } from './runner.js';
import { DEFAULT_RUNNER, RUNNERS } from './runners/index.js';
import { testCommands, variablesOf } from './script.js';

export interface TestProject extends RunnerOptions {
  root: string;
  cwd: string;
  runner: Runner;
  /** The variables that the script sets. */
  env: Record<string, string>;
  /** Where a module's tests are. */
  naming?: string[];
}

interface Manifest {
  scripts?: Record<string, string>;
  dependencies?: object;
  devDependencies?: object;
}

const OTHER_RUNNERS = ['ava', 'tape', 'tap', 'jasmine', 'uvu', 'react-scripts'];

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

function detect(root: string, manifest: Manifest, said: string[]): Runner {
  const installed = Object.keys({ ...manifest.dependencies, ...manifest.devDependencies });
  const otherAmong = (names: string[]): string | undefined =>
    OTHER_RUNNERS.find((name) => names.includes(name));
  const isPresent = (runner: Runner): boolean =>
    installed.includes(runner.package?.name ?? '') || hasFile(root, runner.configFiles);
  const found =
    RUNNERS.find(({ command }) => said.some((word) => command.test(word))) ??
    (otherAmong(said) ? undefined : RUNNERS.find(isPresent));
  const other = otherAmong(said) ?? otherAmong(installed);
  if (found || !other) return found ?? DEFAULT_RUNNER;
  const known = RUNNERS.map(({ title }) => title).join(', ');
  throw new Error(
    `this project tests with ${other}, and cidre test runs only ${known}; debug its tests with "cidre -- npm test", or set "test": { "runner": … } in ${CONFIG_FILE}`,
  );
}

function runnerNamed(wanted: string): Runner {
  const runner = RUNNERS.find(({ name }) => name === wanted);
  if (runner) return runner;
  const names = RUNNERS.map(({ name }) => `"${name}"`).join(', ');
  throw new Error(`${CONFIG_FILE}: "runner" in "test" must be one of ${names}, not "${wanted}"`);
}

function requireInstalled(root: string, { title, package: needed }: Runner): void {
  if (!needed) return;
  let version: string;
  try {
    ({ version } = requireFrom(root)(`${needed.name}/package.json`) as { version: string });
  } catch (error) {
    throw new Error(`${title} is not installed; install the project's dependencies`, { cause: error });
  }
  if (parseInt(version) < needed.oldest)
    throw new Error(
      `cidre test needs ${title} ${needed.oldest} or newer, not ${version}; use "cidre -- npm test"`,
    );
}

/** Throws an error for the user if the project has no runner that cidre knows. */
export function openTestProject(workingFolder: string): TestProject {
  const cwd = realPath(workingFolder);
  const root = projectRoot(cwd);
  const { test: config = {} } = readConfig(root, cwd);
  const manifest = readManifest(root, cwd);
  const commands = testCommands(manifest.scripts);
  const runner =
    config.runner === undefined ? detect(root, manifest, commands.flat()) : runnerNamed(config.runner);
  requireInstalled(root, runner);
  const startsIt = (word: string): boolean => runner.command.test(word);
  const command = commands.find((each) => each.some(startsIt)) ?? [];
  const at = command.findIndex(startsIt);
  const [before, after] = [command.slice(0, at), command.slice(at + 1)];
  return { root, cwd, env: variablesOf(before), ...runner.readScript(before, after), ...config, runner };
}

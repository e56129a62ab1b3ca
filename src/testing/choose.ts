// From what the user asks for to the files, and the parts of them, that run.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { InstrumentError } from '../instrument/problem.js';
import { CONFIG_FILE } from '../project/config.js';
import { displayPath, realPath } from '../project/paths.js';
import { readSource, requireSourceFile } from '../project/text.js';
import { isFolder, isNamedAsTest, testFiles, testsOfModule } from './files.js';
import { lastFailed } from './last-failed.js';
import type { TestProject } from './project.js';
import { matcher } from './selection.js';
import type { Part, TestSelection } from './types.js';

export interface TestRequest {
  /** Each is a folder, or `FILE[:LINE]`. None is the whole project. */
  targets?: string[];
  only?: string[];
  skip?: string[];
  /** Only those that failed when they last ran. */
  failed?: boolean;
}

export interface Choice extends TestSelection {
  files: string[];
}

/** Nothing is wrong with the request, except that it finds no tests. */
export class NoTests extends Error {}

/** A file, or a part of it. */
type Wanted = [file: string, part?: Part];

async function partAt(file: string, line: number, cwd: string): Promise<Part | undefined> {
  // Only this needs the parser, which is slow to load.
  const { testAt } = await import('./test-at.js');
  try {
    const part = testAt(readSource(file, cwd), file, line);
    if (part) return part;
  } catch (error) {
    // The run reports it, as it does for any file that does not load.
    if (error instanceof InstrumentError) return undefined;
    throw error;
  }
  throw new NoTests(`${displayPath(file, cwd)}:${line}: no test or suite is at this line`);
}

async function resolveTarget(
  project: TestProject,
  target: string,
  all: () => Promise<string[]>,
): Promise<Wanted[]> {
  const { cwd } = project;
  const [, name = target, line] = existsSync(path.resolve(cwd, target))
    ? []
    : (/^(.+?):(\d+)(:\d+)?$/.exec(target) ?? []);
  const file = realPath(name, cwd);
  const shown = displayPath(file, cwd);
  if (!existsSync(file)) throw new Error(`${shown}: no such file`);
  if (isFolder(file)) {
    const found = (await all()).filter((each) => each.startsWith(path.join(file, path.sep)));
    if (found.length === 0) throw new NoTests(`${shown}: no test files are in this folder`);
    return found.map((each) => [each]);
  }
  requireSourceFile(file, cwd);
  if (isNamedAsTest(file) || (await all()).includes(file))
    return [[file, line ? await partAt(file, Number(line), cwd) : undefined]];
  const found = testsOfModule(project, file, await all());
  if (found.length > 0) return found.map((each) => [each]);
  if (project.runner.testSource?.test(readSource(file, cwd)))
    return [[file, line ? await partAt(file, Number(line), cwd) : undefined]];
  throw new NoTests(
    `${shown} is no test file, and none is named after it; see "test": { "naming": … } in ${CONFIG_FILE}`,
  );
}

export function choiceOf(wanted: Wanted[], { only = [], skip = [] }: TestRequest = {}): Choice {
  // A wrong expression is reported before anything runs.
  for (const selector of [...only, ...skip]) matcher(selector);
  const whole = new Set(wanted.filter(([, part]) => !part).map(([file]) => file));
  const parts: TestSelection['parts'] = {};
  for (const [file, part] of wanted) if (!whole.has(file)) (parts[file] ??= []).push(part!);
  return { files: [...new Set(wanted.map(([file]) => file))], parts, only, skip };
}

/** With `failed`, there may be no files. Otherwise that is an error. */
export async function choose(
  project: TestProject,
  request: TestRequest,
  signal?: AbortSignal,
): Promise<Choice> {
  const { targets = [], failed } = request;
  let listed: Promise<string[]> | undefined;
  const all = (): Promise<string[]> => (listed ??= testFiles(project, signal));
  const named: Wanted[] = [];
  for (const target of targets) named.push(...(await resolveTarget(project, target, all)));
  if (failed) {
    const isNamed = (file: string): boolean => targets.length === 0 || named.some(([each]) => each === file);
    const failures = lastFailed(project.root).filter(({ file }) => isNamed(file) && existsSync(file));
    return choiceOf(
      failures.map(({ file, name }) => [file, name ? { name } : undefined]),
      request,
    );
  }
  const wanted = targets.length > 0 ? named : (await all()).map((file): Wanted => [file]);
  if (wanted.length > 0) return choiceOf(wanted, request);
  throw new NoTests(`no test files for ${project.runner.title} are in ${project.root}`);
}

// A project's test files, and those that belong to a module.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, statSync } from 'node:fs';
import path from 'node:path';
import picomatch from 'picomatch';
import { isSourceFile } from '../instrument/dialect.js';
import { realPath } from '../project/paths.js';
import { ownFile } from '../system/own-files.js';
import { hasVitestConfig, type TestProject } from './project.js';

const NAMED_AS_TEST = /\.(test|spec)\.[cm]?[jt]sx?$/;
const DEFAULT_FILES = {
  node: ['**/test/**', '**/test.*', '**/test-*', '**/*[._-]test.*', '**/*.spec.*'],
  vitest: ['**/*.{test,spec}.*'],
};
/** Node would run these too, though they hold the same tests again, or none. */
const NOT_BY_DEFAULT = /^(dist|build|coverage)\/|(^|\/)(fixtures|__fixtures__)\//;

/** `{path}` is the module's folder without its first part, which is `src` or the like. */
const DEFAULT_NAMING = [
  '{dir}/{name}{.test,.spec,-test,_test}.*',
  '{dir}/{__tests__,test,tests}/{name}{,.test,.spec}.*',
  '{test,tests,__tests__,spec}/{path}/{name}{,.test,.spec}.*',
  '{test,tests,__tests__,spec}/{dir}/{name}{,.test,.spec}.*',
  '**/{name}.{test,spec}.*',
];

export function isFolder(file: string): boolean {
  return !!statSync(file, { throwIfNoEntry: false })?.isDirectory();
}

export function isNamedAsTest(file: string): boolean {
  return NAMED_AS_TEST.test(file);
}

export function nameIn(root: string, file: string): string {
  return path.relative(root, file).replaceAll(path.sep, '/');
}

function* sourceFiles(folder: string): Generator<string> {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    if (entry.name.startsWith('.') || entry.name === 'node_modules') continue;
    const file = path.join(folder, entry.name);
    if (entry.isDirectory()) yield* sourceFiles(file);
    else if (entry.isFile() && isSourceFile(file)) yield file;
  }
}

async function askVitest({ root, args }: TestProject, signal?: AbortSignal): Promise<string[]> {
  const script = ownFile('testing/runners/vitest/list-files.js');
  const child = fork(script, [root, ...args], { cwd: root, execArgv: [], stdio: 'ignore', signal });
  let answer: { files?: string[]; error?: string } = { error: 'it ended the process' };
  child.on('message', (message) => (answer = message as typeof answer));
  await once(child, 'close');
  if (!answer.files) throw new Error(`Vitest's configuration does not load: ${answer.error}`);
  return [...new Set(answer.files.map((file) => realPath(file)))];
}

export async function testFiles(project: TestProject, signal?: AbortSignal): Promise<string[]> {
  const { root, runner, args, files } = project;
  if (runner === 'vitest' && !files && (args.length > 0 || hasVitestConfig(root)))
    return (await askVitest(project, signal)).sort();
  // A folder stands for all that is in it.
  const globs = files?.map((glob) => glob.replace(/^\.\/|\/$/g, '') || '.');
  const matches = picomatch(
    globs?.map((glob) => (glob === '.' ? DEFAULT_FILES[runner] : [glob, `${glob}/**`])).flat() ??
      DEFAULT_FILES[runner],
  );
  const isTest = (name: string): boolean =>
    matches(name) && !(!files && runner === 'node' && NOT_BY_DEFAULT.test(name));
  return [...sourceFiles(root)].filter((file) => isTest(nameIn(root, file))).sort();
}

/** The tests that the first fitting pattern of the naming convention finds. */
export function testsOfModule(
  { root, naming = DEFAULT_NAMING }: TestProject,
  module: string,
  all: string[],
): string[] {
  const { dir, name } = path.posix.parse(nameIn(root, module));
  const inner = dir.split('/').slice(1).join('/');
  // The tests of cart/index.js may be named after the folder.
  const parent = path.posix.dirname(dir).replace(/^\.$/, '');
  const spellings: Record<string, string>[] = [{ dir, name, path: inner }];
  if (name === 'index' && dir)
    spellings.splice(1, 0, {
      dir: parent,
      name: path.posix.basename(dir),
      path: parent.split('/').slice(1).join('/'),
    });
  for (const pattern of naming) {
    const globs = spellings.map((parts) =>
      pattern
        .replace(/\{(dir|name|path)\}/g, (_, key: string) =>
          parts[key]!.replace(/[^\w/.-]/g, (char) => (char < '\x80' ? `\\${char}` : char)),
        )
        .replace(/\/{2,}/g, '/')
        .replace(/^\.?\//, ''),
    );
    const matches = picomatch(globs);
    const found = all.filter((file) => matches(nameIn(root, file)));
    if (found.length > 0) return found;
  }
  return [];
}

// A project's test files, and those that belong to a module.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  closeSync,
  existsSync,
  mkdtempSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
} from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import picomatch from 'picomatch';
import { isSourceFile } from '../instrument/dialect.js';
import { realPath } from '../project/paths.js';
import { cut } from '../runtime/tracing/trace-record.js';
import type { TestProject } from './project.js';
import { LIST_VARIABLE } from './types.js';

const MAX_GIST = 600;
const NAMED_AS_TEST = /\.(test|spec)\.[cm]?[jt]sx?$/;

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

async function askRunner(
  { root, runner, env }: TestProject,
  args: string[],
  signal?: AbortSignal,
): Promise<string[]> {
  const folder = mkdtempSync(path.join(os.tmpdir(), 'cidre-list-'));
  const answer = path.join(folder, 'files.json');
  const log = path.join(folder, 'log');
  // A file and not a pipe, which a process that the configuration starts could hold open.
  const output = openSync(log, 'w');
  try {
    const options = {
      cwd: root,
      env: { ...process.env, ...env, [LIST_VARIABLE]: answer, NO_COLOR: '1' },
      signal,
    };
    await once(spawn(process.execPath, args, { ...options, stdio: ['ignore', 'ignore', output] }), 'exit');
    if (!existsSync(answer))
      throw new Error(`${runner.title} cannot list the test files: ${gistOf(readFileSync(log, 'utf8'))}`);
    return [
      ...new Set((JSON.parse(readFileSync(answer, 'utf8')) as string[]).map((file) => realPath(file, root))),
    ];
  } finally {
    closeSync(output);
    rmSync(folder, { recursive: true, force: true });
  }
}

/** What a process has printed as it failed, without the stack. */
function gistOf(printed: string): string {
  const lines = stripVTControlCharacters(printed)
    .split('\n')
    .map((line) => line.trim());
  const said = lines.filter((line) => /\w/.test(line) && !/^(at |Node\.js v)/.test(line));
  return cut(said.join(' '), MAX_GIST) || 'it ended without a word';
}

export async function testFiles(project: TestProject, signal?: AbortSignal): Promise<string[]> {
  const { root, runner, files } = project;
  const listing = files ? undefined : runner.listing?.(root, project);
  if (listing) return (await askRunner(project, listing, signal)).sort();
  // A folder stands for all that is in it.
  const globs = (files ?? ['.'])
    .map((glob) => glob.replace(/^\.\/|\/$/g, '') || '.')
    .flatMap((glob) => (glob === '.' ? runner.defaultFiles : [glob, `${glob}/**`]));
  const matches = picomatch(globs);
  const isTest = (name: string): boolean => matches(name) && !(!files && runner.notByDefault?.test(name));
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

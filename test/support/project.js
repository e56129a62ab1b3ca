// Scratch projects, and processes that never outlive their test.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { onTestFinished } from 'vitest';

export const ROOT = path.resolve(import.meta.dirname, '../..');
export const BIN = path.join(ROOT, 'dist/cli/main.js');

export const IS_WINDOWS = process.platform === 'win32';
export const IS_WINE = IS_WINDOWS && !!process.env.WINEPREFIX;

// What a test's processes print must not depend on where the suite runs.
const OUTSIDE_VITEST = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(VITEST.*|NODE_ENV|TEST|MODE|CI|FORCE_COLOR|NO_COLOR)$/.test(name),
  ),
);

/** Removes the indentation of a template literal, and its first line break. */
export function dedent(text) {
  if (!text.startsWith('\n')) return text;
  const indent = /^\n( *)/.exec(text)[1];
  return text.replaceAll(`\n${indent}`, '\n').slice(1).replace(/ +$/, '');
}

function remove(folder) {
  try {
    fs.rmSync(folder, { recursive: true, force: true });
  } catch (error) {
    // Windows keeps a folder for a moment after the process that ran in it has ended.
    if (!IS_WINDOWS) throw error;
  }
}

/** A new folder that holds `files`, given as paths and contents. `afterwards` takes its removal. */
export function project(files = {}, afterwards = onTestFinished) {
  const folder = fs.realpathSync.native(fs.mkdtempSync(path.join(os.tmpdir(), 'cidre-test-')));
  afterwards(() => remove(folder));
  return write(folder, files);
}

export function write(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), typeof content === 'string' ? dedent(content) : content);
  }
  return folder;
}

export function edit(folder, name, before, after) {
  const text = fs.readFileSync(path.join(folder, name), 'utf8');
  if (!text.includes(before)) throw new Error(`${name} does not hold ${before}`);
  fs.writeFileSync(path.join(folder, name), text.replace(before, after));
}

/** A project that has these packages of cidre's own installation, and cidre itself. */
export function projectWith(packages, files) {
  const folder = project(files);
  // Wine makes no links, so there the packages lie above each project.
  for (const name of IS_WINE ? [] : ['cidre', ...packages]) {
    const link = path.join(folder, 'node_modules', name);
    fs.mkdirSync(path.dirname(link), { recursive: true });
    fs.symlinkSync(name === 'cidre' ? ROOT : path.join(ROOT, 'node_modules', name), link, 'junction');
  }
  return folder;
}

export function fixture(name) {
  const folder = project();
  fs.cpSync(path.join(ROOT, 'test/fixtures', name), folder, { recursive: true });
  return folder;
}

export function endGroup(child) {
  try {
    process.kill(IS_WINDOWS ? child.pid : -child.pid, 'SIGKILL');
  } catch {
    // It has ended.
  }
}

/** Starts a process with no controlling terminal, so that tests behave the same in one and in CI. */
export function start(cwd, command, args, { env, afterwards = onTestFinished, ...options } = {}) {
  const child = spawn(command, args, {
    cwd,
    detached: !IS_WINDOWS,
    env: { ...OUTSIDE_VITEST, ...env },
    ...options,
  });
  const output = { stdout: '', stderr: '' };
  for (const name of Object.keys(output))
    child[name]?.setEncoding('utf8').on('data', (text) => (output[name] += text));
  child.stdin?.on('error', () => {});
  const ended = once(child, 'close').then(([code, signal]) => ({ code, signal, ...output }));
  afterwards(async () => {
    endGroup(child);
    await ended;
  });
  /** Resolves with the match once the stream holds the pattern. */
  const printed = async (name, pattern) => {
    while (!pattern.test(output[name])) {
      const event = await Promise.race([once(child[name], 'data'), ended.then(() => 'ended')]);
      if (event === 'ended' && !pattern.test(output[name]))
        throw new Error(`ended without ${pattern}: ${JSON.stringify(output)}`);
    }
    return pattern.exec(output[name]);
  };
  return { child, ended, printed };
}

export function run(cwd, command, args, { input = '', ...options } = {}) {
  const { child, ended } = start(cwd, command, args, options);
  child.stdin?.end(input);
  return ended;
}

export const node = (cwd, args, options) => run(cwd, process.execPath, args, options);
export const cidre = (cwd, args, options) => node(cwd, [BIN, ...args], options);

// What each Node of a cidre terminal loads first. It asks the editor for a session, through files in a private
// folder, since nothing else can be waited for before the program starts.
import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { isMainThread } from 'node:worker_threads';
import { SETTINGS_VARIABLE } from '../project/settings.js';
import { report } from '../system/report.js';
import { preload } from './preload.js';

const PATIENCE_MS = 30_000;
const POLL_MS = 10;

/** Gives the variables to set. An editor that could not start a session gives none. */
function ask(folder: string): Record<string, string | null> {
  const [question, answer] = ['question', 'answer'].map((kind) =>
    path.join(folder, `${process.pid}.${kind}`),
  ) as [string, string];
  const { argv, env } = process;
  writeFileSync(
    `${question}.tmp`,
    JSON.stringify({ answer, cwd: process.cwd(), script: argv[1], options: env.NODE_OPTIONS }),
  );
  renameSync(`${question}.tmp`, question);
  const sleeper = new Int32Array(new SharedArrayBuffer(4));
  for (const deadline = Date.now() + PATIENCE_MS; !existsSync(answer); Atomics.wait(sleeper, 0, 0, POLL_MS))
    if (Date.now() > deadline || !existsSync(folder)) throw new Error('the editor did not answer');
  const variables = JSON.parse(readFileSync(answer, 'utf8')) as Record<string, string | null>;
  rmSync(answer);
  if (!variables[SETTINGS_VARIABLE]) throw new Error('the editor could not start a session');
  return variables;
}

function joinSession(folder: string): void {
  try {
    for (const [name, value] of Object.entries(ask(folder))) if (value !== null) process.env[name] = value;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    return report(
      `this Node is not debugged: ${code === 'ENOENT' ? 'the window that opened this terminal has closed' : message}`,
    );
  }
  preload();
}

const { CIDRE_TERMINAL: folder, [SETTINGS_VARIABLE]: session } = process.env;
if (folder && !session && isMainThread) joinSession(folder);
// The program may list what it has loaded.
delete require.cache[__filename];

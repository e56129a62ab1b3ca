// What a loader has to tell the user. It may run in any thread or process, so it writes to a file that cidre follows.
import fs from 'node:fs';
import { describeProblem, type Problem } from '../instrument/problem.js';
import { displayPath } from '../project/paths.js';
import type { LoaderSettings } from '../project/settings.js';
import { oneLineJson, visible } from '../runtime/tracing/trace-record.js';
import { ignore, log } from '../system/log.js';
import { writeAll } from '../system/streams.js';

const { appendFileSync } = fs;

/** `forPage`: a development server has instrumented this file for a browser. `large`: its size has left it without probes. */
export type Notice = { warning: Problem } | { forPage: string } | { large: string };

/** `label` goes between the place and the message. */
export function problemText(problem: Problem, cwd: string, label = ''): string {
  const message = label + problem.message;
  return problem.file ? describeProblem(displayPath(problem.file, cwd), { ...problem, message }) : message;
}

export function warningText(warning: Problem, cwd: string): string {
  return problemText(warning, cwd, 'warning: ');
}

/** With no debugger to follow the file, a warning goes to stderr. */
export function notify({ noticesFile, cwd }: LoaderSettings, notice: Notice): void {
  log('notice', notice);
  try {
    if (noticesFile) return appendFileSync(noticesFile, `${oneLineJson(notice)}\n`);
  } catch (error) {
    // The debugger has ended, and taken its folder away.
    ignore(error);
  }
  if ('warning' in notice) writeAll(2, `cidre: ${visible(warningText(notice.warning, cwd))}\n`);
}

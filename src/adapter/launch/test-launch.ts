// A launch that debugs tests.
import type { Session } from '../../debugger/session.js';
import { visible } from '../../runtime/tracing/trace-record.js';
import { choose } from '../../testing/choose.js';
import { openTestProject } from '../../testing/project.js';
import { reportLines } from '../../testing/report.js';
import { type TestLaunchOptions, TestRun } from '../../testing/run.js';

/** The report is the session's last output. */
export async function prepareTests(
  targets: string[],
  cwd: string,
  options: TestLaunchOptions,
): Promise<Session> {
  const project = openTestProject(cwd);
  const run = new TestRun(project, await choose(project, { targets }), options);
  const session = await run.prepareDebugging();
  run.on('ended', () => {
    const lines = run.noMatch ? [run.noMatch.message] : reportLines(run).map(({ text }) => text);
    session.emit('output', 'stdout', lines.map((line) => `${visible(line)}\n`).join(''));
  });
  return session;
}

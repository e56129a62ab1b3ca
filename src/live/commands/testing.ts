// The dot commands that run tests. The tests run in a process of their own, on the files as they are saved.
import { optional, typed } from '../../debugger/commands/table.js';
import { SCRATCH } from '../../resident/contract.js';
import { traceLine, visible } from '../../runtime/tracing/trace-record.js';
import { type Choice, choiceOf, choose, type TestRequest } from '../../testing/choose.js';
import { testFiles } from '../../testing/files.js';
import { affectedTests } from '../../testing/imports.js';
import { openTestProject, type TestProject } from '../../testing/project.js';
import { failureLines, summaryLine } from '../../testing/report.js';
import { TestRun } from '../../testing/run.js';
import { words } from '../../testing/script.js';
import type { LiveParts, Workspace } from '../workspace.js';
import { type LiveCommand, liveCommand } from './live-command.js';

type Write = (line: string) => void;

function parseRequest(argument: string): Required<Omit<TestRequest, 'failed'>> {
  const request = { targets: [] as string[], only: [] as string[], skip: [] as string[] };
  const rest = words(argument);
  for (let word; (word = rest.shift()) !== undefined;) {
    const [, option, inline] = /^--(only|skip)(?:=(.*))?$/s.exec(word) ?? [];
    if (!option && word.startsWith('--')) throw new Error(`unknown option ${word}; write --only or --skip`);
    const value = option ? (inline ?? rest.shift()) : word;
    if (!value) throw new Error(option ? `--${option} needs a name or a @tag` : 'a file needs a name');
    request[(option as 'only' | 'skip' | undefined) ?? 'targets'].push(value);
  }
  return request;
}

async function runAndWrite(
  project: TestProject,
  choice: Choice,
  write: Write,
  signal: AbortSignal,
): Promise<string> {
  const run = new TestRun(project, choice);
  run.on('trace', (record) => write(traceLine(record)));
  run.on('outcome', (outcome) => {
    if (outcome.status === 'failed') for (const { text } of failureLines(outcome, project.cwd)) write(text);
  });
  await run.run(signal);
  if (run.noMatch) throw run.noMatch;
  return summaryLine(run).text;
}

function runTests(workspace: Workspace, request: TestRequest, write: Write): Promise<string[]> {
  return workspace.interruptibly(async (signal) => {
    const project = openTestProject(workspace.live.session.cwd);
    const choice = await choose(project, request, signal);
    if (choice.files.length === 0) return ['no test failed when it last ran'];
    return [await runAndWrite(project, choice, write, signal)];
  });
}

function selectors(word: string, argument: string): TestRequest {
  const request = parseRequest(argument);
  if (request.targets.length > 0) throw new Error(`.${word} takes only --only and --skip; .test takes files`);
  return request;
}

/** Runs the affected tests after each refresh, until the function that it gives is called. */
function startAutoTest(live: LiveParts): () => void {
  const { session, reloader } = live;
  const write: Write = (line) => session.emit('output', 'stdout', `${visible(line)}\n`);
  const untested = new Set<string>();
  let controller: AbortController | undefined;
  let latest = Promise.resolve();
  const round = async (signal: AbortSignal): Promise<void> => {
    if (signal.aborted) return;
    const project = openTestProject(session.cwd);
    const files = affectedTests(await testFiles(project, signal), [...untested]);
    const choice = choiceOf(files.map((file) => [file]));
    const summary =
      files.length > 0 ? await runAndWrite(project, choice, write, signal) : 'no test is affected';
    if (signal.aborted) return;
    untested.clear();
    write(summary);
  };
  const onRefresh = ({ changed, reloaded }: { changed: string[]; reloaded: string[] }): void => {
    if (changed.length + reloaded.length === 0) return;
    // A run in progress tests code that has gone, so the next one takes over its files.
    controller?.abort();
    for (const file of [...changed, ...reloaded]) untested.add(file);
    const { signal } = (controller = new AbortController());
    latest = latest
      .then(() => round(signal))
      .catch((error: Error) => void (signal.aborted || write(`auto-test: ${error.message}`)));
  };
  const stop = (): void => {
    controller?.abort();
    reloader.off('refreshed', onRefresh);
    session.off('exited', stop);
  };
  reloader.on('refreshed', onRefresh);
  session.on('exited', stop);
  return stop;
}

const autoTests = new WeakMap<LiveParts, () => void>();

export const TEST_COMMANDS: readonly LiveCommand[] = [
  liveCommand({
    word: 'test',
    argument: optional(typed('FILE[:LINE]…', 'module')),
    summary: "Run those tests, or the current module's; --only and --skip take a name or a @tag",
    async run({ workspace, write }, argument = '') {
      const request = parseRequest(argument);
      if (request.targets.length === 0) {
        if (workspace.module === SCRATCH)
          throw new Error(`${SCRATCH} has no tests; name a file, or write .test-all`);
        request.targets.push(workspace.live.modules.fileOf(workspace.module));
      }
      return runTests(workspace, request, write);
    },
  }),
  liveCommand({
    word: 'test-all',
    argument: optional(typed('SELECTORS', 'other')),
    summary: "Run the project's tests",
    run: ({ workspace, write }, argument = '') => runTests(workspace, selectors('test-all', argument), write),
  }),
  liveCommand({
    word: 'test-failed',
    argument: optional(typed('SELECTORS', 'other')),
    summary: 'Run the tests that failed when they last ran',
    run: ({ workspace, write }, argument = '') =>
      runTests(workspace, { ...selectors('test-failed', argument), failed: true }, write),
  }),
  liveCommand({
    word: 'auto-test',
    summary: 'Turn on or off: run the affected tests after each refresh',
    async run({ workspace: { live } }) {
      autoTests.get(live)?.();
      if (autoTests.delete(live)) return ['auto-test is off'];
      // A project without a runner is told so now.
      openTestProject(live.session.cwd);
      autoTests.set(live, startAutoTest(live));
      return ['auto-test is on'];
    },
  }),
];

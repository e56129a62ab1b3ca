// `cidre test`.
import { once } from 'node:events';
import { isatty } from 'node:tty';
import { QUIT_CODE } from '../debugger/session.js';
import { displayPath } from '../project/paths.js';
import { watchSources } from '../project/watch-sources.js';
import { report } from '../system/report.js';
import { Keyboard } from '../terminal/input/keyboard.js';
import { printEvent, printLines, showAsEvents, showAsText, showReport } from '../terminal/test-report.js';
import { type Choice, choose, NoTests, type TestRequest } from '../testing/choose.js';
import { affectedTests } from '../testing/imports.js';
import { openTestProject, type TestProject } from '../testing/project.js';
import { type TestLaunchOptions, TestRun } from '../testing/run.js';
import { type CommandLine, UsageError } from './options.js';
import { drive, launchRequest } from './run.js';

const NONE_FAILED = 'no test failed when it last ran';

/** Every option that `debug` and `trace` hand to a launch, without the program. */
function launchOptions(line: CommandLine): TestLaunchOptions {
  const { program: _program, args: _args, ...options } = launchRequest({ ...line, operands: [] });
  return options;
}

function requestOf({ operands, options: { only, skip, failed } }: CommandLine): TestRequest {
  return { targets: operands, only, skip, failed };
}

function interruption(): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => controller.abort());
  return controller.signal;
}

function sayNoneFailed({ options }: CommandLine): number {
  if (options.json)
    printEvent({ event: 'summary', files: 0, passed: 0, failed: 0, skipped: 0, todo: 0, duration: 0 });
  else printLines([{ text: NONE_FAILED, style: 'result' }]);
  return 0;
}

async function runOnce(
  line: CommandLine,
  project: TestProject,
  choice: Choice,
  signal: AbortSignal,
): Promise<number> {
  if (choice.files.length === 0) return sayNoneFailed(line);
  const run = new TestRun(project, choice, launchOptions(line));
  const close = line.options.json ? showAsEvents(run) : showAsText(run);
  await run.run(signal).finally(() => close?.());
  if (run.noMatch) report(run.noMatch.message);
  return run.status;
}

async function debug(line: CommandLine, project: TestProject, choice: Choice): Promise<number> {
  const run = new TestRun(project, choice, launchOptions(line));
  if (line.options.json) showAsEvents(run);
  await drive(await run.prepareDebugging(), line.options);
  if (!line.options.json) showReport(run);
  if (run.noMatch) report(run.noMatch.message);
  return run.status;
}

/** In a terminal. It runs until the function that it gives is called. */
function onEachKey(press: (name: string) => void): () => void {
  const keyboard = new Keyboard(0, { closed: () => press('q'), insisted: () => press('q') });
  const read = async (): Promise<void> => {
    for (let key; (key = await keyboard.next());) press(key.name);
  };
  keyboard.acquire();
  void read();
  return () => keyboard.release();
}

async function watch(
  line: CommandLine,
  { root, cwd }: TestProject,
  interrupted: AbortSignal,
): Promise<number> {
  const { json } = line.options;
  const hasKeys = !json && isatty(0);
  const quitting = new AbortController();
  const signal = AbortSignal.any([interrupted, quitting.signal]);
  const note = (text: string): void => void (json || printLines([{ text, style: 'dim' }]));
  const complain = ({ message }: Error): void =>
    json ? printEvent({ event: 'error', message }) : report(message);
  const round = async (changed?: string[], more?: TestRequest): Promise<void> => {
    // The configuration, the test files and the lines of their tests may all have changed.
    const project = openTestProject(cwd);
    const choice = await choose(project, { ...requestOf(line), ...more }, signal);
    if (!changed) return void (await runOnce(line, project, choice, signal));
    const files = affectedTests(choice.files, changed);
    const others = changed.length > 1 ? ` and ${changed.length - 1} more` : '';
    note(
      `${displayPath(changed[0]!, cwd)}${others} changed${files.length > 0 ? '' : ', which affects none of the tests'}`,
    );
    if (files.length > 0) await runOnce(line, project, { ...choice, files }, signal);
  };
  let latest = Promise.resolve();
  const enqueue = (work: () => Promise<void>): Promise<void> =>
    (latest = latest.then(async () => {
      if (!signal.aborted) await work().catch((error: Error) => signal.aborted || complain(error));
      if (!signal.aborted)
        note(`watching for changes; ${hasKeys ? 'a runs all, f the failed, and q ends' : 'Ctrl-C ends'}`);
    }));
  // A wrong argument ends the command, but a project may get its first test later.
  await choose(openTestProject(cwd), { ...requestOf(line), failed: true }, signal).catch((error: unknown) => {
    if (!(error instanceof NoTests)) throw error;
  });
  const watcher = await watchSources([root], (changed) => enqueue(() => round(changed)), complain);
  void enqueue(round);
  const press = (key: string): void => {
    if (/^(q|ctrl-[cd])$/.test(key)) quitting.abort();
    else if (/^(a|f|enter)$/.test(key))
      void enqueue(() => round(undefined, key === 'enter' ? {} : { failed: key === 'f' }));
  };
  const releaseKeys = hasKeys ? onEachKey(press) : undefined;
  if (!signal.aborted) await once(signal, 'abort');
  releaseKeys?.();
  await Promise.all([watcher.close(), latest]);
  return QUIT_CODE;
}

async function dispatch(line: CommandLine, project: TestProject): Promise<number> {
  const signal = interruption();
  try {
    if (line.options.watch) return await watch(line, project, signal);
    return await runOnce(line, project, await choose(project, requestOf(line), signal), signal);
  } catch (error) {
    if (signal.aborted) return QUIT_CODE;
    throw error;
  }
}

export async function test(line: CommandLine): Promise<number> {
  const { options } = line;
  if (options.debug && options.watch) throw new UsageError('--debug and --watch do not go together');
  if (options.commands && !options.debug) throw new UsageError('--commands needs --debug');
  for (const name of ['catch', 'skip-files'] as const)
    if (options[name] && !options.debug) throw new UsageError(`--${name} needs --debug`);
  const project = openTestProject(process.cwd());
  const choice = options.debug ? await choose(project, requestOf(line)) : undefined;
  if (choice?.files.length) return debug(line, project, choice);
  const code = choice ? sayNoneFailed(line) : await dispatch(line, project);
  if (options.json) printEvent({ event: 'exited', code });
  return code;
}

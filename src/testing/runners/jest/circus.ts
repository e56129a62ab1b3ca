// Stands in for Jest's `testRunner`. It runs jest-circus, and follows that through the events that it gives an environment.
import { createRequire } from 'node:module';
import type { JestEnvironment } from '@jest/environment';
import type { Circus } from '@jest/types';
import { realPath } from '../../../project/paths.js';
import { readPlan, RunChannel } from '../../child/channel.js';
import { describeComparison, earlyExit, framesOf, plainError } from '../../child/errors.js';
import { withOutput } from '../../child/output.js';
import { requireFrom } from '../../project-root.js';
import { Selector, SEPARATOR } from '../../selection.js';
import type { StackFrame, TestError, TestOutcome } from '../../types.js';

type Entry = Circus.TestEntry | Circus.DescribeBlock;

const plan = readPlan()!;
const channel = new RunChannel(plan);
const selector = new Selector(plan);

/** The test with its suites, outermost first. */
const lineage = (entry: Entry): Entry[] => (entry.parent ? [...lineage(entry.parent), entry] : []);
const fullName = (entry: Entry): string =>
  lineage(entry)
    .map(({ name }) => name)
    .join(SEPARATOR);

/** Jest pairs an error with another that holds the place of its test. */
const thrownIn = (error: unknown): unknown => (Array.isArray(error) ? error[0] : error);

function describe(error: unknown): TestError {
  const thrown = thrownIn(error);
  // Jest's own complaints, such as a time-out, are strings.
  if (typeof thrown === 'string') return plainError(thrown);
  // A failed `expect` calls itself a plain `Error`.
  return {
    ...describeComparison(thrown),
    ...('matcherResult' in Object(thrown) && { type: 'AssertionError' }),
  };
}

class FileRelay {
  /** The selected tests that have not been reported. */
  private readonly unreported = new Set<Circus.TestEntry>();
  /** A test's errors before Jest has rewritten those of node:assert. */
  private readonly asThrown = new Map<Circus.TestEntry, unknown[]>();
  private readonly outputs = new Map<Circus.TestEntry | undefined, string>();
  private readonly reportedErrors = new Set<unknown>();
  private running: Circus.TestEntry | undefined;
  private state: Circus.State | undefined;
  private messageCount = 0;

  constructor(
    private readonly file: string,
    private readonly environment: JestEnvironment,
  ) {}

  get hasStarted(): boolean {
    return !!this.state?.hasStarted;
  }

  handle(event: Circus.Event, state: Circus.State): void {
    this.collectOutput();
    this.state = state;
    const test = ('test' in event && event.test) || this.running;
    if (test && event.name !== 'test_done') this.asThrown.set(test, [...test.errors]);
    if (event.name === 'run_start') this.narrow(state.rootDescribeBlock);
    else if (event.name === 'test_start') this.running = event.test;
    else if (event.name === 'hook_failure' && event.describeBlock)
      this.fail('hook', event.error, event.describeBlock);
    else if (/^test_(skip|todo|done)$/.test(event.name)) this.running = undefined;
  }

  /** Nothing is reported earlier, since a retry may yet pass, and a late error fails the test that caused it. */
  finish(): void {
    for (const test of this.unreported) this.report(test);
    for (const error of this.state?.unhandledErrors ?? []) this.fail('unhandled', error);
  }

  fail(phase: TestOutcome['phase'], error: unknown, suite?: Circus.DescribeBlock): void {
    if (this.reportedErrors.has(thrownIn(error))) return;
    this.reportedErrors.add(thrownIn(error));
    this.collectOutput();
    const name = suite ? fullName(suite) : '';
    const output = this.outputs.get(undefined);
    channel.send({ file: this.file, name, status: 'failed', phase, errors: [describe(error)], output });
  }

  exiting(code: number): void {
    const { running, file } = this;
    this.collectOutput();
    for (const test of this.unreported) if (test !== running && test.status) this.report(test);
    const about = running ? this.about(running) : { file, name: '' };
    const output = this.outputs.get(running);
    channel.send({ ...about, status: 'failed', phase: 'exit', errors: [earlyExit(code)], output });
  }

  /** Skips what was not asked for, since Jest takes the snapshots of a removed test for obsolete. */
  private narrow(entry: Entry): boolean {
    const isWanted =
      entry.type === 'test'
        ? selector.selects({
            file: this.file,
            name: fullName(entry),
            lines: this.places(entry).map(({ line }) => line),
            tags: [],
          })
        : entry.children.filter((child) => this.narrow(child)).length > 0;
    if (!isWanted) entry.mode = 'skip';
    else if (entry.type === 'test') this.unreported.add(entry);
    return isWanted;
  }

  /** Where the test is declared, and then each of its suites. */
  private places({ asyncError }: Circus.TestEntry): StackFrame[] {
    return framesOf((asyncError as Error).stack).filter(({ file }) => file === this.file);
  }

  private about(test: Circus.TestEntry): Omit<TestOutcome, 'status'> {
    const [place] = this.places(test);
    const duration = test.duration ?? undefined;
    return { file: this.file, name: fullName(test), line: place?.line, column: place?.column, duration };
  }

  private report(test: Circus.TestEntry): void {
    if (!this.unreported.delete(test)) return;
    const about = this.about(test);
    const errors = test.errors
      .map((error, index) => this.asThrown.get(test)?.[index] ?? error)
      .filter((error) => !this.reportedErrors.has(thrownIn(error)));
    // A test that has only its suite's error has not run.
    const hasRun = test.status === 'done' && test.errors.length === 0;
    if (errors.length > 0 && test.status === 'done')
      channel.send({
        ...about,
        status: 'failed',
        errors: errors.map(describe),
        output: this.outputs.get(test),
      });
    else channel.send({ ...about, status: hasRun ? 'passed' : test.mode === 'todo' ? 'todo' : 'skipped' });
  }

  /** The tests' console keeps its messages, unless a set-up file has replaced it. */
  private collectOutput(): void {
    const { console } = (this.environment.global ?? {}) as {
      console?: { getBuffer?(): { message: string }[] | undefined };
    };
    const messages = console?.getBuffer?.()?.slice(this.messageCount) ?? [];
    this.messageCount += messages.length;
    for (const { message } of messages)
      this.outputs.set(this.running, withOutput(this.outputs.get(this.running), `${message}\n`));
  }
}

/** It is a dependency of a dependency of Jest, and a strict package manager shows it to nothing else. */
function loadCircus(): (...args: unknown[]) => Promise<unknown> {
  const require = ['jest', 'jest-cli', 'jest-config'].reduce(
    (from, name) => createRequire(from.resolve(name)),
    requireFrom(plan.root),
  );
  const runner = require('jest-circus/runner') as { default?: never };
  return runner.default ?? (runner as never);
}

export async function runFile(args: unknown[]): Promise<unknown> {
  const [, , environment, , path] = args as [unknown, unknown, JestEnvironment, unknown, string];
  const file = realPath(path);
  // Jest runs a file again if its worker has exited.
  if (channel.sent.some((outcome) => outcome.file === file && outcome.phase === 'exit'))
    throw new Error('this file has ended its process');
  channel.progress({ file, state: 'running' });
  const relay = new FileRelay(file, environment);
  const ownHandler = environment.handleTestEvent?.bind(environment);
  environment.handleTestEvent = ((event: Circus.Event, state: Circus.State) => {
    relay.handle(event, state);
    return ownHandler?.(event as never, state);
  }) as Circus.EventHandler;
  const onExit = (code: number): void => relay.exiting(code);
  process.on('exit', onExit);
  try {
    const result = await loadCircus()(...args);
    relay.finish();
    return result;
  } catch (error) {
    relay.finish();
    relay.fail(relay.hasStarted ? 'unhandled' : 'load', error);
    throw error;
  } finally {
    process.off('exit', onExit);
  }
}

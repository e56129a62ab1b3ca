// A run of tests: its sessions, and the outcomes that they send.
import { EventEmitter } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { type LaunchRequest, prepareLaunch } from '../debugger/launch.js';
import { QUIT_CODE, type Session } from '../debugger/session.js';
import type { FailedAssertion, TraceRecord } from '../runtime/tracing/trace-record.js';
import { LineFile } from '../system/line-file.js';
import { ownFile } from '../system/own-files.js';
import { outcomesIn } from './child/channel.js';
import { plainError } from './child/errors.js';
import type { Supervision } from './child/supervisor.js';
import { type Choice, NoTests } from './choose.js';
import { explainFailure } from './explain.js';
import { rememberFailed } from './last-failed.js';
import type { TestProject } from './project.js';
import { exitStatus, NO_MATCH, type Plan, type Summary, type TestOutcome } from './types.js';

/** Whatever else a launch takes is passed on as it is. */
export type TestLaunchOptions = Partial<
  Omit<LaunchRequest, 'program' | 'command' | 'args' | 'cwd' | 'tests' | 'trace'>
>;

const POLL_MS = 40;
const ENDED_BY_USER = (['SIGINT', 'SIGTERM', 'SIGHUP'] as const).map(
  (name) => 128 + os.constants.signals[name],
);
/** A session's files are named in one environment variable: at most 128 kB on Linux, and 32 kB on Windows. */
const BATCH_BYTES = process.platform === 'win32' ? 16_000 : 96_000;

export function batches(files: string[]): string[][] {
  const all: string[][] = [];
  let room = 0;
  for (const file of files) {
    const size = Buffer.byteLength(JSON.stringify(file)) + 1;
    if (size > room) {
      all.push([]);
      room = BATCH_BYTES;
    }
    all.at(-1)!.push(file);
    room -= size;
  }
  return all;
}

interface RunEvents {
  outcome: [TestOutcome];
  /** Its file is relative to the working folder. */
  trace: [TraceRecord];
  /** Comes before a debug session's own `exited`. */
  ended: [];
}

export class TestRun extends EventEmitter<RunEvents> {
  readonly outcomes: TestOutcome[] = [];
  wasInterrupted = false;
  private readonly start = performance.now();

  constructor(
    readonly project: TestProject,
    readonly choice: Choice,
    private readonly options: TestLaunchOptions = {},
  ) {
    super();
  }

  get failures(): TestOutcome[] {
    return this.outcomes.filter(({ status }) => status === 'failed');
  }

  get summary(): Summary {
    const counts = { passed: 0, failed: 0, skipped: 0, todo: 0 };
    for (const { status } of this.outcomes) counts[status]++;
    const files = new Set(this.outcomes.map(({ file }) => file)).size;
    return { files, ...counts, duration: Math.round(performance.now() - this.start) };
  }

  get status(): number {
    return this.wasInterrupted ? QUIT_CODE : exitStatus(this.outcomes);
  }

  /** Why nothing has run, if that is so. */
  get noMatch(): NoTests | undefined {
    if (this.status !== NO_MATCH) return undefined;
    const { files, only, skip } = this.choice;
    const selectors = [...only.map((each) => ` --only ${each}`), ...skip.map((each) => ` --skip ${each}`)];
    const where = files.length === 1 ? path.relative(this.project.cwd, files[0]!) : `${files.length} files`;
    return new NoTests(`no test matches${selectors.join('')} in ${where}`);
  }

  /** Runs the tests without ever pausing. `signal` ends them early. */
  async run(signal?: AbortSignal): Promise<void> {
    for (const files of batches(this.choice.files)) {
      if (signal?.aborted || this.wasInterrupted) break;
      const session = await this.prepare(files, false);
      const stop = (): void => session.signal('SIGTERM');
      try {
        await session.start();
      } catch (error) {
        this.wasInterrupted = true;
        await session.kill();
        throw error;
      }
      if (signal?.aborted) stop();
      signal?.addEventListener('abort', stop);
      await session.ended;
      signal?.removeEventListener('abort', stop);
    }
    this.wasInterrupted ||= !!signal?.aborted;
    this.end();
  }

  /** A session that stops at failures, one file at a time. It is not started yet. */
  async prepareDebugging(): Promise<Session> {
    const { files } = this.choice;
    if (batches(files).length > 1)
      throw new Error(`${files.length} test files are too many to debug at once; name some, or use --failed`);
    return this.prepare(files, true);
  }

  private end(): void {
    // An interrupted run says nothing about the tests that it did not reach.
    rememberFailed(
      this.project.root,
      this.wasInterrupted ? { ...this.choice, files: [] } : this.choice,
      this.outcomes,
    );
    this.emit('ended');
  }

  private add(outcome: TestOutcome): void {
    this.outcomes.push(outcome);
    this.emit('outcome', outcome);
  }

  private async prepare(files: string[], isDebug: boolean): Promise<Session> {
    const { project, choice, options } = this;
    const { runner, root, args, nodeArgs = [], cwd, env } = project;
    const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'cidre-run-'));
    const outcomes = new LineFile<TestOutcome>(outcomesIn(folder));
    const failures = new LineFile<FailedAssertion>(path.join(folder, 'failures'));
    const traces = new LineFile<TraceRecord>(path.join(folder, 'traces'));
    const remove = (): void => {
      process.off('exit', remove);
      for (const each of [outcomes, failures, traces]) each.close();
      fs.rmSync(folder, { recursive: true, force: true });
    };
    process.on('exit', remove);
    const plan: Plan = { ...choice, files, root, args, nodeArgs, folder, isDebug };
    const width = isDebug ? 1 : (runner.width?.(plan) ?? 1);
    const supervision: Supervision = { plan, processes: runner.processes(plan), width, env };
    const orders = path.join(folder, 'supervision.json');
    let session: Session;
    try {
      fs.writeFileSync(orders, JSON.stringify(supervision));
      session = await prepareLaunch({
        stdio: 'capture',
        ...options,
        cwd,
        command: [options.runtimeExecutable ?? process.execPath, ownFile('bundles/supervisor.cjs'), orders],
        // Inside another run of node:test, this would make Node report to that one.
        env: { ...options.env, NODE_TEST_CONTEXT: null },
        tests: { files, failures: failures.path, stops: isDebug },
        ...(!isDebug && { trace: { json: true, output: traces.path }, scope: options.scope ?? 'marked' }),
      });
    } catch (error) {
      remove();
      throw error;
    }

    const assertions: FailedAssertion[] = [];
    const read = (): void => {
      // In this order, because an assertion is written before the outcome that it explains.
      const arrived = outcomes.read();
      for (const assertion of failures.read()) assertions.push(assertion);
      for (const record of traces.read()) this.emit('trace', record);
      for (const outcome of arrived) this.add(explainFailure(outcome, assertions));
    };
    const timer = setInterval(read, POLL_MS).unref();
    let output = '';
    if (!isDebug) session.on('output', (_, text) => (output += text));
    session.on('restarted', () => {
      read();
      this.outcomes.length = assertions.length = 0;
    });
    session.prependListener('stopped', read).prependListener('exited', (code) => {
      clearInterval(timer);
      read();
      remove();
      this.wasInterrupted ||= ENDED_BY_USER.includes(code);
      if (!this.wasInterrupted && code !== 0 && code !== NO_MATCH && this.failures.length === 0) {
        const errors = [plainError(`the run exited with status ${code}`)];
        this.add({
          file: root,
          name: '',
          status: 'failed',
          phase: 'exit',
          errors,
          output: output || undefined,
        });
      }
      if (isDebug) this.end();
    });
    return session;
  }
}

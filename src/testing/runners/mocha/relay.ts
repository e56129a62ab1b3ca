// Selects Mocha's tests, and relays their outcomes.
import type { EventEmitter } from 'node:events';
import { realPath } from '../../../project/paths.js';
import { type FileProgress, RunChannel } from '../../child/channel.js';
import { callers, describeComparison, describeError, earlyExit } from '../../child/errors.js';
import { overhearOutput, withOutput } from '../../child/output.js';
import { Selector, SEPARATOR } from '../../selection.js';
import type { Plan, StackFrame, TestError, TestOutcome } from '../../types.js';
import type { MochaRunnable, MochaSuite } from './types.js';

const fullName = (entry: MochaRunnable | MochaSuite): string => entry.titlePath().join(SEPARATOR);

export class MochaRelay {
  private readonly channel: RunChannel;
  private readonly selector: Selector;
  private readonly chosen: Set<string>;
  /** The file that was loading as each test was declared, and where the test and its suites stand in it. */
  private readonly declared = new WeakMap<MochaRunnable, { file: string; places: StackFrame[] }>();
  /** For each file, its selected tests that have not been reported. */
  private readonly unreported = new Map<string, Set<MochaRunnable>>();
  private file: string | undefined;
  private running: MochaRunnable | undefined;
  private output: string | undefined;
  private hasEnded = false;

  constructor(
    private readonly plan: Plan,
    private readonly root: MochaSuite,
    suites: MochaSuite,
  ) {
    this.channel = new RunChannel(plan);
    this.selector = new Selector(plan);
    this.chosen = new Set(plan.files);
    const { addTest } = suites;
    const declare = (test: MochaRunnable): void => {
      const file = this.file ?? realPath(test.file ?? plan.root);
      this.declared.set(test, { file, places: callers().filter((frame) => frame.file === file) });
    };
    suites.addTest = function (test): MochaSuite {
      declare(test);
      return addTest.call(this, test);
    };
    overhearOutput((text) => (this.output = withOutput(this.output, text)));
    process.on('exit', (code) => this.exiting(code));
  }

  async load(file: string, work: () => Promise<void>): Promise<void> {
    this.enter(file);
    this.output = undefined;
    try {
      await work();
      this.enter(undefined, 'waiting');
    } catch (error) {
      this.fail({ file, name: '', phase: 'load' }, describeError(error));
      this.chosen.delete(file);
      this.enter(undefined, 'ended');
    }
  }

  follow(runner: EventEmitter): void {
    // By now Mocha has obeyed `only`.
    runner.on('start', () => {
      const earlier = new Set(this.channel.sent.map(({ file, name }) => `${file}\0${name}`));
      this.narrow(this.root, earlier);
    });
    runner.on('suite', ({ file }: MochaSuite) => file && this.enter(realPath(file)));
    runner.on('test', (test: MochaRunnable) => {
      this.enter(this.about(test).file);
      this.running = test;
      this.output = undefined;
    });
    runner.on('pass', (test: MochaRunnable) => this.report(test, 'passed'));
    runner.on('pending', (test: MochaRunnable) => this.report(test, 'skipped'));
    runner.on('fail', (runnable: MochaRunnable, error: unknown) =>
      this.failed(runnable, describeComparison(error)),
    );
    runner.on('end', () => {
      // A failed hook, or `bail`, has kept these from running.
      for (const tests of this.unreported.values()) for (const test of tests) this.report(test, 'skipped');
      this.enter(undefined, 'ended');
      this.hasEnded = true;
    });
  }

  /** Tells the supervisor which file to blame if the process dies. `left` is the state of the one before. */
  private enter(file: string | undefined, left?: FileProgress['state']): void {
    if (file === this.file) return;
    if (this.file)
      this.channel.progress({
        file: this.file,
        state: left ?? (this.unreported.get(this.file)?.size ? 'waiting' : 'ended'),
      });
    if (file) this.channel.progress({ file, state: 'running' });
    this.file = file;
  }

  /** Mocha runs no hook of a suite without tests. `earlier` holds the tests that a process which has died had run. */
  private narrow(suite: MochaSuite, earlier: Set<string>): void {
    suite.tests = suite.tests.filter((test) => {
      const { file, name } = this.about(test);
      const lines = this.declared.get(test)?.places.map(({ line }) => line) ?? [];
      if (!this.chosen.has(file) || earlier.has(`${file}\0${name}`)) return false;
      if (!this.selector.selects({ file, name, lines, tags: [] })) return false;
      this.unreported.set(file, (this.unreported.get(file) ?? new Set<MochaRunnable>()).add(test));
      return true;
    });
    for (const inner of suite.suites) this.narrow(inner, earlier);
  }

  private about(test: MochaRunnable): Omit<TestOutcome, 'status'> {
    const { file = this.file ?? this.plan.root, places: [place] = [] } =
      this.declared.get(test.retriedTest?.() ?? test) ?? {};
    return { file, name: fullName(test), line: place?.line, column: place?.column, duration: test.duration };
  }

  /** False if it has been reported already. */
  private take(test: MochaRunnable): boolean {
    if (test === this.running) this.running = undefined;
    return !!this.unreported.get(this.about(test).file)?.delete(test.retriedTest?.() ?? test);
  }

  private report(test: MochaRunnable, status: 'passed' | 'skipped'): void {
    if (this.take(test)) this.channel.send({ ...this.about(test), status });
  }

  private failed(runnable: MochaRunnable, error: TestError): void {
    if (runnable.type === 'test')
      return this.fail(
        { ...this.about(runnable), phase: this.take(runnable) ? undefined : 'unhandled' },
        error,
      );
    // Mocha gives up the whole suite of a hook that fails.
    const { currentTest } = runnable.ctx ?? {};
    const { file } = this.about(currentTest ?? runnable);
    this.fail(
      { file, name: fullName(runnable.parent), phase: runnable.type === 'hook' ? 'hook' : 'unhandled' },
      error,
    );
  }

  private fail(about: Omit<TestOutcome, 'status'>, error: TestError): void {
    this.channel.send({ ...about, status: 'failed', errors: [error], output: this.output });
  }

  private exiting(code: number): void {
    if (this.hasEnded || !this.file) return;
    const about = this.running ? this.about(this.running) : { file: this.file, name: '' };
    this.fail({ ...about, phase: 'exit' }, earlyExit(code));
  }
}

// Loaded ahead of a node:test file: selects its tests, and relays their outcomes.
// Node's name filters differ between versions and know no lines; its reporters hear of a test too late to survive
// an exit, and not what it printed. So this listens on the runner's own `Test` objects.
import { createHook } from 'node:async_hooks';
import { isMainThread } from 'node:worker_threads';
import { realPath } from '../../../project/paths.js';
import { RunChannel, takePlan } from '../../child/channel.js';
import { callers, describeComparison, earlyExit, plainError } from '../../child/errors.js';
import { overhearOutput, withOutput } from '../../child/output.js';
import { type DeclaredTest, Selector, SEPARATOR } from '../../selection.js';
import type { Plan, StackFrame, TestError, TestOutcome } from '../../types.js';

type Failure = Error & { failureType?: string; code?: string };

/** The part that is the same from Node 20 on. */
interface Test {
  name: string;
  parent: Test | null;
  subtests: Test[];
  hooks: Record<'before' | 'after', Test[]>;
  harness?: { isFilteringByOnly?: boolean } | null;
  reportedType?: string;
  tags?: readonly string[];
  error: Failure | null;
  skipped: boolean;
  isTodo: boolean;
  fn(): void;
  createSubtest(...args: unknown[]): Test;
  run(...args: unknown[]): unknown;
  runHook(...args: unknown[]): unknown;
  postRun(...args: unknown[]): unknown;
}

const now = performance.now.bind(performance);
const isSuite = (test: Test): boolean => test.reportedType === 'suite';
/** The test with its suites, outermost first. */
const lineage = (test: Test): Test[] => (test.parent ? [...lineage(test.parent), test] : []);
const fullName = (test: Test): string =>
  lineage(test)
    .map(({ name }) => name)
    .join(SEPARATOR);

function causeOf(error: Failure): unknown {
  return error.code === 'ERR_TEST_FAILURE' && 'cause' in error ? error.cause : error;
}

function describeFailure(error: Failure): TestError {
  const cause = causeOf(error);
  // The runner's own complaints, such as a time-out, have their text as their cause.
  const isRunners = typeof cause === 'string' && error.failureType !== 'testCodeFailure';
  return isRunners ? plainError(cause) : describeComparison(cause);
}

class Relay {
  private readonly send: (outcome: TestOutcome) => void;
  private readonly selector: Selector;
  private readonly places = new WeakMap<Test, StackFrame[]>();
  private readonly unselected = new WeakSet<Test>();
  private readonly unfinished = new Set<Test>();
  private readonly running = new Map<Test, { start: number; output?: string }>();
  private readonly uncaught = new Set<unknown>();
  private readonly reported = new Set<unknown>();
  private root: Test | undefined;
  private hasStarted = false;
  /** What was printed outside any test. */
  private output: string | undefined;

  constructor(
    plan: Plan,
    private readonly file: string,
  ) {
    this.send = new RunChannel(plan).send;
    this.selector = new Selector(plan);
  }

  listen(): void {
    const hook = createHook({
      init: (_id, type, _trigger, resource) => {
        if (type !== 'Test' || this.root) return;
        hook.disable();
        this.follow((this.root = resource as Test));
        // The runner listens too, so this does not keep a rejection from ending the process.
        process.on('unhandledRejection', (error) => this.uncaught.add(error));
      },
    }).enable();
    process.on('uncaughtExceptionMonitor', (error) => {
      this.uncaught.add(error);
      if (!this.root || this.hasStarted) return;
      // A runner that has not started throws it again, which ends the process without an `exit` event.
      this.reported.add(error);
      this.unfinished.clear();
      this.fail('load', describeComparison(error));
    });
    process.on('exit', (code) => this.exit(code));
    overhearOutput((text) => {
      for (const each of this.running.values()) each.output = withOutput(each.output, text);
      if (this.running.size === 0) this.output = withOutput(this.output, text);
    });
  }

  private follow(root: Test): void {
    const prototype = Object.getPrototypeOf(root) as Test;
    const { createSubtest, run, runHook, postRun } = prototype;
    if (![createSubtest, run, runHook, postRun].every(Boolean)) {
      this.fail(
        'load',
        plainError(`cidre test does not know Node ${process.version}; use cidre -- node --test`),
      );
      return;
    }
    // oxlint-disable-next-line no-this-alias -- the methods need their own `this`
    const relay = this;
    Object.assign(prototype, {
      createSubtest(this: Test, ...args: unknown[]): Test {
        // A file that Node runs by itself obeys `only` unasked, from Node 22 on. Under `node --test` it does not.
        if (root.harness) root.harness.isFilteringByOnly = process.execArgv.includes('--test-only');
        const test = createSubtest.apply(this, args);
        relay.declared(test);
        return test;
      },
      run(this: Test, ...args: unknown[]): unknown {
        if (relay.unfinished.has(this)) {
          relay.hasStarted = true;
          relay.running.set(this, { start: now() });
        }
        return run.apply(this, args);
      },
      runHook(this: Test, ...args: unknown[]): unknown {
        return relay.isIdle(this) ? Promise.resolve() : runHook.apply(this, args);
      },
      postRun(this: Test, ...args: unknown[]): unknown {
        // First, because Node goes on to the next test from there.
        relay.ended(this);
        return postRun.apply(this, args);
      },
    });
  }

  private isIdle(test: Test): boolean {
    if (!isSuite(test)) return this.unselected.has(test);
    return test.subtests.length > 0 && test.subtests.every((each) => this.isIdle(each));
  }

  private declared(test: Test): void {
    const { file, selector, places } = this;
    const frames = callers().filter((frame) => frame.file === file);
    places.set(test, frames);
    const all = lineage(test);
    const candidate: DeclaredTest = {
      file,
      name: fullName(test),
      // A suite's body runs before the suite is known here, but then the suite is on the stack.
      lines: all.flatMap((each) => places.get(each) ?? []).map(({ line }) => line),
      tags: all.flatMap(({ tags }) => tags ?? []),
    };
    const isSubtest = !all.slice(0, -1).every(isSuite);
    if (isSuite(test) || (isSubtest ? !selector.excludes(candidate) : selector.selects(candidate)))
      this.unfinished.add(test);
    else {
      this.unselected.add(test);
      Object.assign(test, { fn() {}, skipped: true, expectedAssertions: undefined, expectFailure: false });
    }
  }

  private about(test: Test): Omit<TestOutcome, 'status'> {
    const [place] = this.places.get(test) ?? [];
    const { start } = this.running.get(test) ?? {};
    const duration = start && Math.round(now() - start);
    return { file: this.file, name: fullName(test), line: place?.line, column: place?.column, duration };
  }

  private ended(test: Test): void {
    if (!this.unfinished.delete(test) || isHidden(test)) return;
    const about = this.about(test);
    const output = this.running.get(test)?.output ?? (isSuite(test) ? this.output : undefined);
    this.running.delete(test);
    const { error } = test;
    const all = lineage(test);
    const isTodo = all.some((each) => each.isTodo);
    // The failure of its suite is the one that is worth reading.
    const wasCancelled =
      error?.failureType === 'cancelledByParent' &&
      all.slice(0, -1).some((each) => each.error && each.error.failureType !== 'cancelledByParent');
    if (error) this.reported.add(causeOf(error));
    if (error && !isTodo && !wasCancelled && error.failureType !== 'subtestsFailed') {
      const phase = error.failureType === 'hookFailed' ? 'hook' : undefined;
      this.send({ ...about, status: 'failed', phase, errors: [describeFailure(error)], output });
    } else if (isSuite(test)) {
      // Node never runs the body of a skipped suite, so it stands for its tests.
      const whole = { ...about, lines: [about.line ?? 0], tags: test.tags ?? [] };
      if (test.subtests.length === 0 && (test.skipped || isTodo) && this.selector.selects(whole))
        this.send({ ...about, status: isTodo ? 'todo' : 'skipped' });
    } else if (isTodo || test.skipped || wasCancelled)
      this.send({ ...about, status: isTodo ? 'todo' : 'skipped' });
    else if (!test.subtests.some((each) => each.error && !each.isTodo))
      this.send({ ...about, status: 'passed' });
  }

  private fail(phase: TestOutcome['phase'], error: TestError): void {
    this.send({ file: this.file, name: '', status: 'failed', phase, errors: [error], output: this.output });
  }

  private exit(code: number): void {
    const { root, reported } = this;
    const isUnreported = (error: unknown): boolean => !reported.has(error) && !!reported.add(error);
    for (const { error } of root ? [...root.hooks.before, ...root.hooks.after] : [])
      if (error && isUnreported(causeOf(error))) this.fail('hook', describeFailure(error));
    const fatal = code === 0 ? [] : [...this.uncaught].filter(isUnreported);
    for (const error of fatal) this.fail(this.hasStarted ? 'unhandled' : 'load', describeComparison(error));
    const left = [...this.unfinished].filter((test) => !isSuite(test) && !isHidden(test));
    if (left.length > 0 && fatal.length === 0) {
      const [test, { output = this.output } = {}] = [...this.running].at(-1) ?? [];
      const error = earlyExit(code);
      if (test) this.send({ ...this.about(test), status: 'failed', phase: 'exit', errors: [error], output });
      else this.fail('exit', error);
    }
    // As for `node --test`, a script that declares no test is one.
    if (!root && code === 0 && !this.selector.narrows(this.file))
      this.send({ file: this.file, name: '', status: 'passed' });
  }
}

/** From Node 22 on, a test that Node's own filters leave out never runs. */
function isHidden(test: Test): boolean {
  return lineage(test).some((each) => (each as { filtered?: boolean }).filtered);
}

const plan = isMainThread && takePlan();
if (plan) {
  process.execArgv = process.execArgv.filter((arg) => !/^--test-reporter|node-test\.cjs$/.test(arg));
  new Relay(plan, realPath(process.argv[1]!)).listen();
}

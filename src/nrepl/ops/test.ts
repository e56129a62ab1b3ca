// cider-nrepl's test ops. A test file is an `ns`, and a test's full name is its `var`.
import { existsSync } from 'node:fs';
import { UnknownModuleError } from '../../live/errors.js';
import type { LiveParts } from '../../live/workspace.js';
import { traceLine } from '../../runtime/tracing/trace-record.js';
import { type Choice, choiceOf, choose, NoTests, type TestRequest } from '../../testing/choose.js';
import { openTestProject, type TestProject } from '../../testing/project.js';
import { headline, PHASES, valueLines } from '../../testing/report.js';
import { TestRun } from '../../testing/run.js';
import type { TestError, TestOutcome } from '../../testing/types.js';
import type { Exchange } from '../exchange.js';
import { Refusal } from '../failures.js';
import { type Layer, op, withCiderNames } from '../middleware.js';
import type { Reply } from '../types.js';
import type { BencodeValue, Dictionary } from '../wire/bencode.js';
import { frameReply } from './stacktrace.js';

/** The `var` of a file's own failure, as in cider-nrepl. */
const UNKNOWN = 'unknown';

/** One result for each error of a test, and one for a test that passed. */
interface Result {
  outcome: TestOutcome;
  error?: TestError;
}
type Results = Map<string, Map<string, Result[]>>;

const lastResults = new WeakMap<LiveParts, Results>();

function strings(list: BencodeValue | undefined, name: string): string[] {
  if (list === undefined) return [];
  if (Array.isArray(list) && list.every((each) => typeof each === 'string')) return list;
  throw new Error(`${name} must be a list of strings`);
}

const tags = (list: BencodeValue | undefined, name: string): string[] =>
  strings(list, name).map((tag) => `@${tag.replace(/^[:@]/, '')}`);

function moduleFile(live: LiveParts, ns: string): string {
  try {
    return live.modules.fileOf(live.modules.findModule(ns));
  } catch (error) {
    throw error instanceof UnknownModuleError ? new Refusal('namespace-not-found', error.message) : error;
  }
}

function group(live: LiveParts, outcomes: TestOutcome[]): Results {
  const results: Results = new Map();
  for (const outcome of outcomes) {
    if (outcome.status === 'skipped' || outcome.status === 'todo') continue;
    const [ns, name] = [live.modules.nameOf(outcome.file) || '.', outcome.name || UNKNOWN];
    const vars = results.get(ns) ?? new Map<string, Result[]>();
    const own = outcome.errors?.length ? outcome.errors.map((error) => ({ outcome, error })) : [{ outcome }];
    results.set(ns, vars.set(name, [...(vars.get(name) ?? []), ...own]));
  }
  return results;
}

function typeOf({ outcome, error }: Result): 'pass' | 'fail' | 'error' {
  if (outcome.status === 'passed') return 'pass';
  return error && (error.type === 'AssertionError' || error.expected !== undefined) ? 'fail' : 'error';
}

const elapsed = (ms: number): Reply => ({ ms, humanized: `Completed in ${ms} ms` });

function resultReply(result: Result, ns: string, name: string, index: number): Reply {
  const { outcome, error } = result;
  const { file, line, column, phase, duration, output } = outcome;
  const type = typeOf(result);
  const [expected, actual] = [error?.expected, error?.actual].map((text) =>
    text === undefined ? text : `${text}\n`,
  );
  return {
    type,
    ns,
    var: name,
    index,
    context: phase ? PHASES[phase] : null,
    message: error?.message ?? '',
    file,
    line,
    column,
    expected,
    actual,
    // Each is the actual value, then what only the expected and only the actual one holds.
    diffs: expected === actual ? undefined : [[actual, [expected, actual]]],
    error: type === 'error' && error ? headline(error) : undefined,
    values: error?.values && valueLines(error),
    output,
    'elapsed-time': duration === undefined ? undefined : elapsed(duration),
  };
}

function reportReply(results: Results, run?: TestRun): Reply {
  const vars = [...results.values()].flatMap((each) => [...each.values()]);
  const types = vars.flat().map(typeOf);
  const count = (type: string): number => types.filter((each) => each === type).length;
  const { skipped = 0, todo = 0, duration = 0 } = run?.summary ?? {};
  const byVar = (ns: string, tests: Map<string, Result[]>): Reply =>
    Object.fromEntries(
      [...tests].map(([name, list]) => [name, list.map((each, index) => resultReply(each, ns, name, index))]),
    );
  return {
    results: Object.fromEntries([...results].map(([ns, tests]) => [ns, byVar(ns, tests)])),
    summary: {
      ns: results.size,
      var: vars.length,
      test: types.length,
      pass: count('pass'),
      fail: count('fail'),
      error: count('error'),
      skipped,
      todo,
    },
    'elapsed-time': elapsed(duration),
  };
}

type Chooser = (project: TestProject, live: LiveParts, signal: AbortSignal) => Promise<Choice>;

function runTests({ session, channel }: Exchange, chooser: Chooser): Promise<Reply> {
  const { workspace } = session;
  const { live } = workspace;
  const work = async (signal: AbortSignal): Promise<Reply> => {
    const project = openTestProject(live.session.cwd);
    const choice = await chooser(project, live, signal).catch((error: unknown) => {
      // CIDER says itself that there were no assertions.
      if (!(error instanceof NoTests)) throw error;
      channel.send({ err: `${error.message}\n` });
    });
    const run = choice ? new TestRun(project, choice) : undefined;
    run?.on('trace', (record) => channel.send({ out: `${traceLine(record)}\n` }));
    await run?.run(signal);
    signal.throwIfAborted();
    if (choice?.files.length && run?.noMatch) channel.send({ err: `${run.noMatch.message}\n` });
    const results = group(live, run?.outcomes ?? []);
    lastResults.set(live, results);
    return reportReply(results, run);
  };
  return session.inTurn(channel, () => workspace.interruptibly(work));
}

/** Each of `tests` is a namespace and a full name. */
function query(namespaces: string[], tests: [string, string][], selectors: TestRequest): Chooser {
  return async (project, live, signal) => {
    const chooseIn = (names: string[]): Promise<Choice> =>
      choose(project, { ...selectors, targets: names.map((ns) => moduleFile(live, ns)) }, signal);
    if (tests.length === 0) return chooseIn(namespaces);
    const wanted: Parameters<typeof choiceOf>[0] = [];
    for (const [ns, name] of tests)
      for (const file of (await chooseIn([ns])).files)
        wanted.push([file, name === UNKNOWN ? undefined : { name }]);
    return choiceOf(wanted, selectors);
  };
}

/** `NS/NAME`. Either may hold slashes, but the namespace is a file. */
function splitVar(live: LiveParts, text: string): [string, string] {
  for (const { 0: extension, index } of text.matchAll(/\.[cm]?[jt]sx?(?=\/)/g)) {
    const ns = text.slice(0, index + extension.length);
    if (existsSync(live.modules.fileOf(ns))) return [ns, text.slice(ns.length + 1)];
  }
  throw new Refusal('namespace-not-found', `${text} does not start with a module`);
}

const SELECTORS = {
  include: { type: 'list', doc: 'Only tests with one of these tags' },
  exclude: { type: 'list', doc: 'No tests with one of these tags' },
} as const;

const REPORT = {
  results:
    'By ns and var, a list of: type (pass, fail or error), index, message, file, line, expected, actual, diffs, error, values, output',
  summary: 'The counts ns, var, test, pass, fail, error, skipped and todo',
  'elapsed-time': 'ms and humanized',
  status: 'namespace-not-found if a module does not exist',
};

const selectorsOf = (include: BencodeValue | undefined, exclude: BencodeValue | undefined): TestRequest => ({
  only: tags(include, 'include'),
  skip: tags(exclude, 'exclude'),
});

export const test: Layer = {
  name: 'test',
  requires: ['clone'],
  handles: withCiderNames({
    'test-var-query': op({
      doc: 'Run the tests that a query finds',
      requires: {
        'var-query': {
          type: 'dictionary',
          doc: 'ns-query with exactly, a list of modules; exactly, a list of NS/NAME; search, a regular expression; include-meta-key and exclude-meta-key, lists of tags',
        },
      },
      returns: REPORT,
      run({ 'var-query': given }, exchange) {
        const { live } = exchange.session.workspace;
        const selectors = selectorsOf(given['include-meta-key'], given['exclude-meta-key']);
        // A name must match the search as well as a tag, so what fails to is skipped.
        if (typeof given.search === 'string') selectors.skip!.push(`/^(?![^]*?(?:${given.search}))/`);
        const namespaces = strings((given['ns-query'] as Dictionary | undefined)?.exactly, 'exactly');
        const tests = strings(given.exactly, 'exactly').map((each) => splitVar(live, each));
        return runTests(exchange, query(namespaces, tests, selectors));
      },
    }),
    test: op({
      doc: "Run a test file, or a module's tests",
      requires: { ns: 'The file' },
      optional: {
        tests: { type: 'list', doc: 'Only the tests and suites with these full names' },
        ...SELECTORS,
      },
      returns: REPORT,
      run: ({ ns, tests, include, exclude }, exchange) =>
        runTests(
          exchange,
          query(
            [ns],
            strings(tests, 'tests').map((name) => [ns, name]),
            selectorsOf(include, exclude),
          ),
        ),
    }),
    'test-all': op({
      doc: "Run the project's tests",
      optional: SELECTORS,
      returns: REPORT,
      run: ({ include, exclude }, exchange) =>
        runTests(exchange, query([], [], selectorsOf(include, exclude))),
    }),
    retest: op({
      doc: 'Run the tests that failed when they last ran',
      returns: REPORT,
      run: (_given, exchange) => runTests(exchange, query([], [], { failed: true })),
    }),
    'test-stacktrace': op({
      doc: 'Describe the error of a result of the last run, then each of its causes, one a reply',
      requires: { ns: "The result's ns", var: 'Its var', index: { type: 'integer', doc: 'Its index' } },
      returns: {
        class: 'The type of the error',
        message: 'Its message',
        stacktrace: "The project's frames, as from analyze-last-stacktrace",
        status: 'no-error if that result has none',
      },
      run({ ns, var: name, index }, exchange) {
        const { live } = exchange.session.workspace;
        const error = lastResults.get(live)?.get(ns)?.get(name)?.[index]?.error;
        if (!error) return { status: ['no-error'] };
        for (const { type, message, frames } of [error, ...error.causes]) {
          const stacktrace = frames.map(({ function: name, file, line, column }) =>
            frameReply({
              name: name || '(anonymous)',
              file: live.modules.nameOf(file),
              path: file,
              line,
              column,
              flags: ['project'],
            }),
          );
          exchange.reply({ class: type, message, stacktrace });
        }
        return {};
      },
    }),
  }),
};

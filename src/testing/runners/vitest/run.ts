// Runs the plan's files in Vitest, with a reporter that relays their outcomes.
import fs from 'node:fs';
import path from 'node:path';
import type { Reporter, TestCase, TestModule, TestSuite } from 'vitest/node';
import { realPath } from '../../../project/paths.js';
import { ownFile } from '../../../system/own-files.js';
import { writeAll } from '../../../system/streams.js';
import { RunChannel, takePlan } from '../../child/channel.js';
import { describeError, plainError } from '../../child/errors.js';
import { withOutput } from '../../child/output.js';
import { Selector } from '../../selection.js';
import type { TestError, TestOutcome } from '../../types.js';
import { openVitest } from './open-vitest.js';

const plan = takePlan()!;
const { send } = new RunChannel(plan);
const selector = new Selector(plan);
const outputs = new Map<string | undefined, string>();
const seen = new Set<string>();

function describe(error: unknown): TestError {
  const { diff, expected, actual, id, loc } = Object(error) as Record<string, unknown>;
  const described = describeError(error);
  // An error of Vite's transforms has its place beside its stack.
  const { file = id, line, column = 0 } = Object(loc) as { file?: string; line?: number; column?: number };
  if (described.frames.length === 0 && typeof file === 'string' && line)
    described.frames.push({ function: '', file: path.resolve(file), line, column: column + 1 });
  const isComparison = diff && typeof expected === 'string' && typeof actual === 'string';
  return isComparison ? { ...described, expected, actual } : described;
}

function about(task: TestCase | TestSuite): Omit<TestOutcome, 'status'> {
  return { file: realPath(task.module.moduleId), name: task.fullName, ...task.location };
}

function linesOf(task: TestCase | TestSuite | TestModule): number[] {
  return task.type === 'module' ? [] : [...linesOf(task.parent), task.location?.line ?? 0];
}

function relayTest(test: TestCase): void {
  if (seen.has(test.id)) return;
  seen.add(test.id);
  const known = about(test);
  if (!selector.selects({ ...known, lines: linesOf(test), tags: test.tags ?? [] })) return;
  const { state, errors = [] } = test.result();
  const duration = Math.round(test.diagnostic()?.duration ?? 0);
  if (state === 'failed')
    send({ ...known, status: state, duration, errors: errors.map(describe), output: outputs.get(test.id) });
  else if (state === 'passed') send({ ...known, status: state, duration });
  else if (state === 'skipped') send({ ...known, status: test.options.mode === 'todo' ? 'todo' : state });
}

function relayModule(module: TestModule): void {
  if (seen.has(module.id)) return;
  seen.add(module.id);
  for (const test of module.children.allTests()) relayTest(test);
  const whole = { file: realPath(module.moduleId), name: '' };
  for (const suite of [...module.children.allSuites(), module]) {
    const errors = suite.errors().map(describe);
    if (errors.length === 0) continue;
    const phase = module.children.size === 0 ? 'load' : 'hook';
    const known = suite.type === 'module' ? whole : about(suite);
    send({ ...known, status: 'failed', phase, errors, output: outputs.get(suite.id) });
  }
}

function failRun(phase: TestOutcome['phase'], error: TestError, file = plan.root): void {
  send({ file, name: '', status: 'failed', phase, errors: [error] });
}

const reporter: Reporter = {
  onUserConsoleLog({ taskId, content, type }) {
    outputs.set(taskId, withOutput(outputs.get(taskId), content));
    if (plan.isDebug) writeAll(type === 'stdout' ? 1 : 2, content);
  },
  // A failure waits for the end of its file, by when all that it printed has arrived.
  onTestCaseResult: (test) => void (test.result().state === 'failed' || relayTest(test)),
  onTestModuleEnd: relayModule,
  onTestRunEnd(modules, errors) {
    modules.forEach(relayModule);
    const cutShort = modules.filter((module) => ['pending', 'queued'].includes(module.state()));
    for (const error of errors) {
      const file = (error.VITEST_TEST_PATH as string | undefined) ?? cutShort.shift()?.moduleId;
      failRun('unhandled', describe(error), file && realPath(file));
    }
    // `bail` cuts files short too, but only after a failure.
    if (errors.length === 0 && modules.every((module) => module.ok()))
      for (const { moduleId } of cutShort)
        failRun('exit', plainError('its tests did not end'), realPath(moduleId));
  },
};

/**
 * Vitest leaves a file under node_modules to Node, which runs it once for each worker and may not find Vitest from
 * there. So the set-up file is written elsewhere, in a hidden folder, where it gets no probes.
 */
function writeSetUp(): string {
  const file = path.join(realPath(plan.folder), '.cidre', 'select.js');
  const code = [
    'import { beforeAll, inject } from "vitest";',
    `import { skipper } from ${JSON.stringify(ownFile('testing/runners/vitest/skip-unselected.js'))};`,
    'beforeAll(skipper(inject("cidre")));',
  ];
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, code.join('\n'));
  return file;
}

let hasEnded = false;
process.on('exit', (code) => {
  if (!hasEnded && code === 0) failRun('exit', plainError('Vitest exited before its tests had ended'));
});
try {
  const vitest = await openVitest(plan.root, plan.args, {
    reporters: [reporter],
    includeTaskLocation: true,
    ...(plan.isDebug && { fileParallelism: false }),
  });
  try {
    const wanted = new Set(plan.files);
    const all = await vitest.globTestSpecifications();
    const specifications = all.filter(({ moduleId }) => wanted.has(realPath(moduleId)));
    const { parts, only, skip } = plan;
    vitest.provide('cidre' as never, { parts, only, skip } as never);
    const setUp = plan.files.some((file) => selector.narrows(file)) && writeSetUp();
    for (const { config } of vitest.projects) {
      config.includeTaskLocation = true;
      if (setUp) config.setupFiles.push(setUp);
    }
    // `standalone` is the newer name.
    await (vitest.standalone ?? vitest.init).call(vitest);
    if (specifications.length > 0) await vitest.runTestSpecifications(specifications);
  } finally {
    await vitest.close();
  }
} catch (error) {
  failRun('load', describe(error));
}
hasEnded = true;
process.exit();

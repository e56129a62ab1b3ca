// The program of a run. It starts the runner's processes, and speaks for one that ends without saying why.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { LineFile } from '../../system/line-file.js';
import { ignore } from '../../system/log.js';
import { ownFile } from '../../system/own-files.js';
import { writeAll } from '../../system/streams.js';
import { exitStatus, PLAN_VARIABLE, type TestOutcome } from '../types.js';
import { openChannel, readPlan, withOutput } from './channel.js';
import { plainError } from './errors.js';

const ORPHAN_CHECK_MS = 500;
/** A process that a test left behind may hold the pipes open. */
const DRAIN_MS = 200;

const planFile = process.argv[2]!;
const plan = readPlan(planFile);
const send = openChannel(plan);
const sent = new LineFile<TestOutcome>(plan.outcomes);
const outcomes: TestOutcome[] = [];
const children = new Set<ChildProcess>();
/** A group ends whatever its tests have started. In a debug session, the debugger has one for all. */
const ownsGroups = process.platform !== 'win32' && !plan.isDebug;

function sentSoFar(): TestOutcome[] {
  for (const outcome of sent.read()) outcomes.push(outcome);
  return outcomes;
}

function end({ pid }: ChildProcess): void {
  try {
    process.kill(ownsGroups ? -pid! : pid!, 'SIGKILL');
  } catch (error) {
    // It has ended already.
    ignore(error);
  }
}

function silentEnd(file: string, how: string, output: string): TestOutcome {
  const failure = { file, name: '', status: 'failed' } as const;
  // cidre's loader ends the process at a file that it cannot compile.
  const [, source, line, column, message] =
    /^cidre: (.+?):(\d+):(\d+): (?!warning)(.*)\n$/m.exec(output) ?? [];
  if (!source)
    return {
      ...failure,
      phase: 'exit',
      errors: [plainError(`the process ${how}`)],
      output: output || undefined,
    };
  const frame = { function: '', file: path.resolve(source), line: Number(line), column: Number(column) };
  return { ...failure, phase: 'load', errors: [plainError(message!, [frame])] };
}

/** `file` is the one test file that the process runs, if it is only one. */
async function run(args: string[], file?: string): Promise<void> {
  const child = spawn(process.execPath, args, {
    cwd: plan.root,
    env: { ...process.env, [PLAN_VARIABLE]: planFile },
    stdio: ['ignore', 'pipe', 'pipe'],
    detached: ownsGroups,
  });
  children.add(child);
  let output = '';
  for (const [fd, stream] of [[1, child.stdout] as const, [2, child.stderr] as const]) {
    stream.setEncoding('utf8').on('data', (text: string) => {
      output = withOutput(output, text);
      if (plan.isDebug) writeAll(fd, text);
    });
  }
  const closed = once(child, 'close');
  const [code, signal] = (await once(child, 'exit')) as [number | null, string | null];
  if (ownsGroups) end(child);
  children.delete(child);
  await Promise.race([closed, delay(DRAIN_MS)]);
  const isExplained = sentSoFar().some((each) => each.status === 'failed' && (!file || each.file === file));
  if (signal || (code !== 0 && !isExplained))
    send(
      silentEnd(file ?? plan.root, signal ? `was ended by ${signal}` : `exited with status ${code}`, output),
    );
}

/** A process for each file, as `node --test` does it. */
async function runNodeTests(): Promise<void> {
  const waiting = [...plan.files];
  const limit = plan.args.findLast((arg) => arg.startsWith('--test-concurrency='))?.split('=')[1];
  const width = plan.isDebug ? 1 : Number(limit) || Math.max(1, os.availableParallelism() - 1);
  const flags = [
    `--require=${ownFile('bundles/node-test.cjs')}`,
    // Node's own report would mix with what the tests print.
    '--test-reporter=dot',
    `--test-reporter-destination=${path.join(path.dirname(planFile), 'unread')}`,
    ...plan.args,
  ];
  const work = async (): Promise<void> => {
    for (let file; (file = waiting.shift());) await run([...flags, file], file);
  };
  await Promise.all(Array.from({ length: width }, work));
}

process.on('exit', () => children.forEach(end));
for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const)
  process.on(name, () => process.exit(128 + os.constants.signals[name]));
const parent = process.ppid;
setInterval(() => {
  if (process.ppid === parent) return;
  fs.rmSync(path.dirname(planFile), { recursive: true, force: true });
  process.exit(1);
}, ORPHAN_CHECK_MS).unref();

const finished = plan.runner === 'node' ? runNodeTests() : run([ownFile('testing/runners/vitest/run.js')]);
void finished.then(() => process.exit(exitStatus(sentSoFar())));

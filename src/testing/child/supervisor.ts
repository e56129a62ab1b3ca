// The program of a run. It starts the runner's processes, and speaks for one that ends without saying why.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { LineFile } from '../../system/line-file.js';
import { ignore } from '../../system/log.js';
import { writeAll } from '../../system/streams.js';
import type { RunnerProcess } from '../runner.js';
import { exitStatus, type Plan, PLAN_VARIABLE, type TestOutcome } from '../types.js';
import { type FileProgress, progressIn, RunChannel } from './channel.js';
import { plainError } from './errors.js';
import { withOutput } from './output.js';

export interface Supervision {
  plan: Plan;
  processes: RunnerProcess[];
  width: number;
  env: Record<string, string>;
}

const ORPHAN_CHECK_MS = 500;
/** A process that a test left behind may hold the pipes open. */
const DRAIN_MS = 200;

const { plan, processes, width, env } = JSON.parse(fs.readFileSync(process.argv[2]!, 'utf8')) as Supervision;
const channel = new RunChannel(plan);
const progress = new LineFile<FileProgress>(progressIn(plan.folder));
const states = new Map<string, FileProgress['state']>();
const processCount = processes.length;
let planCount = 0;
const children = new Set<ChildProcess>();
/** A group ends whatever its tests have started. In a debug session, the debugger has one for all. */
const ownsGroups = process.platform !== 'win32' && !plan.isDebug;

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

async function run({ args, files }: RunnerProcess): Promise<void> {
  const planFile = path.join(plan.folder, `plan-${++planCount}.json`);
  fs.writeFileSync(planFile, JSON.stringify({ ...plan, files }));
  const child = spawn(process.execPath, args, {
    cwd: plan.root,
    env: { ...process.env, ...env, [PLAN_VARIABLE]: planFile },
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
  const how = signal ? `was ended by ${signal}` : `exited with status ${code}`;

  for (const { file, state } of progress.read()) states.set(file, state);
  const cutShort = files.filter((file) => states.get(file) === 'running');
  for (const file of cutShort)
    if (signal || !channel.hasFailed(file)) channel.send(silentEnd(file, how, output));
  const waiting = files.filter((file) => (states.get(file) ?? 'waiting') === 'waiting');
  if (cutShort.length > 0) return waiting.length > 0 ? run({ args, files: waiting }) : undefined;
  const isExplained = processCount > 1 ? channel.hasFailed(files[0]!) : exitStatus(channel.sent) === 1;
  if (signal || (code !== 0 && !isExplained))
    channel.send(silentEnd(files.length === 1 ? files[0]! : plan.root, how, output));
}

async function work(): Promise<void> {
  for (let next; (next = processes.shift());) await run(next);
}

process.on('exit', () => children.forEach(end));
for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const)
  process.on(name, () => process.exit(128 + os.constants.signals[name]));
const parent = process.ppid;
setInterval(() => {
  if (process.ppid === parent) return;
  fs.rmSync(plan.folder, { recursive: true, force: true });
  process.exit(1);
}, ORPHAN_CHECK_MS).unref();

void Promise.all(Array.from({ length: width }, work)).then(() => process.exit(exitStatus(channel.sent)));

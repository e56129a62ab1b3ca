// How the processes of a run get their plan, and hand their outcomes to cidre.
import fs from 'node:fs';
import path from 'node:path';
import { LineFile } from '../../system/line-file.js';
import { LIST_VARIABLE, type Plan, PLAN_VARIABLE, type TestOutcome } from '../types.js';

// Taken now, before a test can mock them.
const { openSync, readFileSync, writeFileSync, writeSync } = fs;
const { stringify } = JSON;

/** From a process that runs many files. If it dies in one, the supervisor starts another for those that wait. */
export interface FileProgress {
  file: string;
  state: 'waiting' | 'running' | 'ended';
}

export const outcomesIn = (folder: string): string => path.join(folder, 'outcomes');
export const progressIn = (folder: string): string => path.join(folder, 'progress');

export function readPlan(): Plan | undefined {
  const file = process.env[PLAN_VARIABLE];
  return file ? (JSON.parse(readFileSync(file, 'utf8')) as Plan) : undefined;
}

/** As `readPlan`. The processes that this one starts are then no part of the run. */
export function takePlan(): Plan | undefined {
  const plan = readPlan();
  delete process.env[PLAN_VARIABLE];
  return plan;
}

/** Writes at once, so that an outcome survives a crash that follows it. */
function appender(file: string): (item: object) => void {
  const fd = openSync(file, 'a');
  return (item) => void writeSync(fd, `${stringify(item)}\n`);
}

export class RunChannel {
  readonly send: (outcome: TestOutcome) => void;
  readonly progress: (progress: FileProgress) => void;
  private readonly reader: LineFile<TestOutcome>;
  private readonly outcomes: TestOutcome[] = [];

  constructor({ folder }: Plan) {
    this.send = appender(outcomesIn(folder));
    this.progress = appender(progressIn(folder));
    this.reader = new LineFile(outcomesIn(folder));
  }

  /** By any process of the run. */
  get sent(): TestOutcome[] {
    for (const outcome of this.reader.read()) this.outcomes.push(outcome);
    return this.outcomes;
  }

  hasFailed(file: string): boolean {
    return this.sent.some((outcome) => outcome.status === 'failed' && outcome.file === file);
  }
}

/** Ends a process that was started to list the test files. */
export function answerWithFiles(files: string[]): never {
  writeFileSync(process.env[LIST_VARIABLE]!, stringify(files));
  process.exit(0);
}

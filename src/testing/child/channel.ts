// How the processes of a run get their plan, and hand their outcomes to cidre.
import fs from 'node:fs';
import type { Plan, TestOutcome } from '../types.js';

// Taken now, before a test can mock them.
const { openSync, readFileSync, writeSync } = fs;
const { stringify } = JSON;

const MAX_OUTPUT = 20_000;

export function readPlan(file: string): Plan {
  return JSON.parse(readFileSync(file, 'utf8')) as Plan;
}

/** Writes at once, so that an outcome survives a crash that follows it. */
export function openChannel({ outcomes }: Plan): (outcome: TestOutcome) => void {
  const fd = openSync(outcomes, 'a');
  return (outcome) => void writeSync(fd, `${stringify(outcome)}\n`);
}

/** Keeps the end, which is nearest to the failure. */
export function withOutput(earlier: string | undefined, text: string): string {
  const all = (earlier ?? '') + text;
  return all.length > MAX_OUTPUT ? `…${all.slice(-MAX_OUTPUT)}` : all;
}

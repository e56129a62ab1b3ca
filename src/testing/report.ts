// A run's report as lines. Each front end paints them its own way, and makes their text safe.
import { diffLines } from 'diff';
import { displayPath } from '../project/paths.js';
import { oneLine } from '../runtime/tracing/trace-record.js';
import type { TestRun } from './run.js';
import type { Summary, TestError, TestOutcome, Thrown } from './types.js';

export interface Line {
  text: string;
  style: 'plain' | 'dim' | 'strong' | 'name' | 'result' | 'error' | 'note';
}

const CONTEXT_LINES = 3;
const MAX_DIFF_LINES = 200;
/** Two large values with nothing in common would take minutes to compare. */
const MAX_EDITS = 2000;

export const PHASES = {
  load: 'does not load',
  hook: 'a hook failed',
  unhandled: 'unhandled error',
  exit: 'ended early',
};

function lines(text: string, style: Line['style'], indent = ''): Line[] {
  return text
    .replace(/\n$/, '')
    .split('\n')
    .map((each) => ({ text: each && indent + each.replaceAll('\t', '  '), style }));
}

export function diffOf(expected: string, actual: string): Line[] {
  const [before, after] = [`${expected}\n`, `${actual}\n`];
  const changes = diffLines(before, after, { maxEditLength: MAX_EDITS }) ?? [
    { value: before, removed: true, added: false },
    { value: after, removed: false, added: true },
  ];
  const all = changes.flatMap(({ value, added, removed }, index): Line[] => {
    const texts = value.slice(0, -1).split('\n');
    const marked = (mark: string, style: Line['style']): Line[] =>
      texts.map((text) => ({ text: mark + text, style }));
    if (added || removed) return added ? marked('+ ', 'error') : marked('- ', 'result');
    const same = marked('  ', 'dim');
    const [head, tail] = [index > 0 ? CONTEXT_LINES : 1, index < changes.length - 1 ? CONTEXT_LINES : 1];
    const hidden = same.length - head - tail;
    if (hidden > 1) same.splice(head, hidden, { text: `  … ${hidden} equal lines`, style: 'dim' });
    return same;
  });
  const more = all.length - MAX_DIFF_LINES;
  return more > 0 ? [...all.slice(0, MAX_DIFF_LINES), { text: `… ${more} more lines`, style: 'dim' }] : all;
}

export function headline({ type, message }: Thrown): string {
  return [type, message].filter(Boolean).join(': ');
}

function frameLines({ frames }: Thrown, cwd: string): Line[] {
  return frames.map(({ function: name, file, line, column }) => {
    const place = `${displayPath(file, cwd)}:${line}:${column}`;
    return { text: `    at ${name ? `${name} (${place})` : place}`, style: 'dim' };
  });
}

export function valueLines({ values = [] }: TestError): string[] {
  return values.map(({ expression, value }) => `${oneLine(expression)} => ${value}`);
}

function errorLines(error: TestError, cwd: string): Line[] {
  const { expected, actual, causes } = error;
  const diff =
    expected === actual ? [] : [...lines('- expected, + actual', 'dim'), ...diffOf(expected!, actual!)];
  return [
    ...lines(headline(error), 'strong', '  '),
    ...diff.map(({ text, style }) => ({ text: `    ${text}`, style })),
    ...valueLines(error).map((text): Line => ({ text: `  ${text}`, style: 'name' })),
    ...frameLines(error, cwd),
    ...causes.flatMap((cause) => [
      ...lines(`Caused by ${headline(cause)}`, 'plain', '  '),
      ...frameLines(cause, cwd),
    ]),
  ];
}

/** The first line is `FAIL FILE:LINE:COL NAME`, which the VS Code extension's problem matcher reads. */
export function failureLines(
  { file, name, line, column, phase, errors = [], output }: TestOutcome,
  cwd: string,
): Line[] {
  const place = [displayPath(file, cwd), line, column].filter((part) => part !== undefined).join(':');
  const title = [place, name, phase && `(${PHASES[phase]})`].filter(Boolean).join(' ');
  return [
    { text: `FAIL ${title}`, style: 'error' },
    ...errors.flatMap((error) => errorLines(error, cwd)),
    ...(output ? [...lines('  It printed:', 'dim'), ...lines(output, 'plain', '    ')] : []),
    { text: '', style: 'plain' },
  ];
}

export function counts(summary: Summary): string {
  return (['failed', 'passed', 'skipped', 'todo'] as const)
    .filter((status) => summary[status] > 0 || status === 'passed')
    .map((status) => `${summary[status]} ${status}`)
    .join(', ');
}

export function summaryLine({ summary, wasInterrupted }: TestRun): Line {
  const { files, failed, duration } = summary;
  const text = `${counts(summary)} in ${files} file${files === 1 ? '' : 's'} (${(duration / 1000).toFixed(1)} s)`;
  if (wasInterrupted) return { text: `interrupted after ${text}`, style: 'note' };
  return { text, style: failed > 0 ? 'error' : 'result' };
}

/** The whole report, for a front end that waits until the end. */
export function reportLines(run: TestRun): Line[] {
  return [...run.failures.flatMap((each) => failureLines(each, run.project.cwd)), summaryLine(run)];
}

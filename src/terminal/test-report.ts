// Shows a run of tests on stdout: as text with a line of progress, or as JSON events.
import { isatty } from 'node:tty';
import { displayPath } from '../project/paths.js';
import { oneLineJson, traceLine } from '../runtime/tracing/trace-record.js';
import { writeAll } from '../system/streams.js';
import { counts, failureLines, type Line, reportLines, summaryLine } from '../testing/report.js';
import type { TestRun } from '../testing/run.js';
import type { TestOutcome, Thrown } from '../testing/types.js';
import { fit, paint, piece } from './drawing/rows.js';

const PROGRESS_MS = 100;
const CLEAR_LINE = '\r\x1b[K';
const isTerminal = isatty(1) && process.env.TERM !== 'dumb';

export function printLines(lines: Line[]): void {
  const shown = lines.map(({ text, style }) => (isTerminal ? paint([piece(text, style)]) : piece(text).text));
  writeAll(1, shown.map((text) => `${text}\n`).join(''));
}

export function printEvent(event: object): void {
  writeAll(1, `${oneLineJson(event)}\n`);
}

function testEvent(outcome: TestOutcome, cwd: string): object {
  const shown = <Each extends Thrown>(error: Each): Each => ({
    ...error,
    frames: error.frames.map((frame) => ({ ...frame, file: displayPath(frame.file, cwd) })),
  });
  const errors = outcome.errors?.map((error) => ({ ...shown(error), causes: error.causes.map(shown) }));
  return { event: 'test', ...outcome, file: displayPath(outcome.file, cwd), errors };
}

export function showAsEvents(run: TestRun): void {
  run.on('outcome', (outcome) => printEvent(testEvent(outcome, run.project.cwd)));
  run.on('trace', (record) => printEvent({ event: 'trace', ...record }));
  run.on('ended', () => {
    const { noMatch } = run;
    printEvent(noMatch ? { event: 'error', message: noMatch.message } : { event: 'summary', ...run.summary });
  });
}

/** For a debug session, whose panel needs the terminal until then. */
export function showReport(run: TestRun): void {
  if (!run.noMatch) printLines(reportLines(run));
}

/** Prints each failure as it comes. Gives a function that removes the line of progress for good. */
export function showAsText(run: TestRun): () => void {
  const { cwd } = run.project;
  let isDrawn = false;
  const clear = (): void => {
    if (isDrawn) writeAll(1, CLEAR_LINE);
    isDrawn = false;
  };
  const draw = (): void => {
    const { summary } = run;
    const latest = run.outcomes.at(-1);
    const row = [
      piece(counts(summary), summary.failed > 0 ? 'error' : 'result'),
      piece(`  ${summary.files}/${run.choice.files.length} files  ${Math.floor(summary.duration / 1000)} s`),
      piece(latest ? `  ${displayPath(latest.file, cwd)}` : '', 'dim'),
    ];
    writeAll(1, CLEAR_LINE + paint(fit(row, (process.stdout.columns || 80) - 1)));
    isDrawn = true;
  };
  const timer = isTerminal ? setInterval(draw, PROGRESS_MS) : undefined;
  const close = (): void => {
    clearInterval(timer);
    clear();
  };
  run.on('trace', (record) => {
    clear();
    writeAll(2, `${traceLine(record)}\n`);
  });
  run.on('outcome', (outcome) => {
    if (outcome.status !== 'failed') return;
    clear();
    printLines(failureLines(outcome, cwd));
  });
  run.on('ended', () => {
    close();
    if (!run.noMatch) printLines([summaryLine(run)]);
  });
  return close;
}

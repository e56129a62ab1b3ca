// An error report as lines of text.
import type { ErrorReport } from './types.js';

export const FRAME_FLAGS = ['project', 'dependency', 'node', 'repl', 'duplicate'];

/** `hidden` are the flags of the frames to leave out. */
export function errorLines(report: ErrorReport, hidden: string[] = ['node', 'duplicate']): string[] {
  return [report, ...report.causes].flatMap(({ text, data, frames }, index) => {
    const shown = frames.filter(({ flags }) => !flags.some((flag) => hidden.includes(flag)));
    return [
      ...`${index > 0 ? 'Caused by ' : ''}${text}`.trimEnd().split('\n'),
      ...(data ? [`  ${data}`] : []),
      ...shown.map(
        ({ name, file, line, column }) => `    at ${name} (${file}${line ? `:${line}:${column}` : ''})`,
      ),
    ];
  });
}

// The states of marks, in words.
import { LARGE } from '../../instrument/limits.js';
import type { Problem } from '../../instrument/problem.js';
import { placeText } from '../machine/event-text.js';
import type { MarkInfo, MarkState } from '../machine/events.js';

const STATES: Record<MarkState, string> = {
  stopped: 'has stopped',
  probes: 'has probes',
  statement: 'by statement only',
  unloaded: 'file not loaded',
  failed: 'cannot stop',
};
const MAX_IN_ACCOUNT = 20;

const nameOf = ({ kind, id }: MarkInfo): string => (id === undefined ? `#${kind}` : `${kind} ${id}`);

export function markLines(marks: MarkInfo[], largeFiles: string[]): string[] {
  const lines = marks.map((mark) => {
    // The state says that much already.
    const cause =
      mark.state === 'statement'
        ? ''
        : mark.note?.replace(/^(cannot stop, because |its file was not loaded(; |$))/, '');
    const note = cause ? ` (${cause})` : '';
    return `${mark.file ? `${placeText(mark)}  ` : ''}${nameOf(mark)}  ${STATES[mark.state]}${note}`;
  });
  return [
    ...(lines.length > 0 ? lines : ['no directives and no breakpoints']),
    ...largeFiles.map((file) => `${file}  runs without probes, because ${LARGE}`),
  ];
}

/** For a run that never stopped. The files are as they are shown. */
export function accountOf(marks: MarkInfo[]): Problem[] {
  const problems = marks.slice(0, MAX_IN_ACCOUNT).map((mark): Problem => {
    const { file, line, column, state, note } = mark;
    const isReady = state === 'probes' || state === 'statement';
    const cause = isReady
      ? 'its file was loaded, but its code did not run or its condition did not hold'
      : note;
    return { file, line, column, message: `${nameOf(mark)} was never reached: ${cause}` };
  });
  const more = marks.length - problems.length;
  return more > 0 ? [...problems, { message: `${more} more marks were never reached` }] : problems;
}

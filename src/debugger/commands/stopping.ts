// The commands that decide where the program stops.
import type { BreakpointRequest } from '../breakpoints/breakpoints.js';
import { parseBreakpoint } from '../breakpoints/places.js';
import { placeText } from '../machine/event-text.js';
import { markLines } from '../marks/mark-text.js';
import type { Session } from '../session.js';
import { CATCH_MODES, modeOf, parseCatch } from '../throws/catch-mode.js';
import { anywhere, atStop, EXPR, placeContext } from './context.js';
import type { CommandReply } from './reply.js';
import { number } from './table.js';

const CATCHES = {
  uncaught: 'only uncaught errors stop',
  project: "errors that are thrown in the project's code or reach it stop",
  all: 'all errors stop',
  none: 'no error stops',
};

function listed(
  session: Session,
  list = session.breakpoints.all,
  watched = session.watchpoints.all,
): CommandReply {
  const breakpoints = list.map(({ id, place, functionName, condition }) => ({
    id,
    ...(place && { file: session.display(place.path), line: place.line, column: place.column }),
    function: functionName,
    condition,
  }));
  const lines = breakpoints.map(
    (each) =>
      `breakpoint ${each.id}${each.file ? ` at ${placeText(each)}` : ''}${each.function ? ` in ${each.function}` : ''}${each.condition ? ` when ${each.condition}` : ''}`,
  );
  lines.push(...watched.map(({ id, expression }) => `watchpoint ${id} on ${expression}`));
  const watchpoints = watched.map(({ id, expression }) => ({ id, watchpoint: expression }));
  return {
    fields: { breakpoints: [...breakpoints, ...watchpoints] },
    lines: lines.length > 0 ? lines : ['no breakpoints'],
  };
}

export const BREAKPOINT_COMMANDS = [
  anywhere<BreakpointRequest>({
    word: 'break',
    argument: {
      usage: 'PLACE [when COND]',
      kind: 'place',
      read: async (text, context) => parseBreakpoint(text, await placeContext(context, text)),
    },
    summary: 'Set a breakpoint at [FILE:]LINE[:COL] or [FILE:]FUNCTION',
    run: async ({ session }, request) => listed(session, [await session.addBreakpoint(request)], []),
  }),
  atStop({
    key: 'W',
    word: 'watchpoint',
    argument: EXPR,
    summary: 'Stop after this variable or property changes, whoever changes it',
    run: async ({ session, stop }, code) =>
      listed(session, [], [await session.watchpoints.add(stop, await stop.frame(), code)]),
  }),
  anywhere({
    word: 'breakpoints',
    summary: 'List the breakpoints and watchpoints',
    run: ({ session }) => listed(session),
  }),
  anywhere({
    word: 'marks',
    summary: 'List each directive and breakpoint, and whether it can stop',
    run({ session }) {
      const marks = session.marks.list();
      const { largeFiles } = session.marks;
      return {
        fields: { marks, ...(largeFiles.length > 0 && { largeFiles }) },
        lines: markLines(marks, largeFiles),
      };
    },
  }),
  anywhere({
    word: 'delete',
    argument: number('breakpoint'),
    summary: 'Delete a breakpoint or a watchpoint',
    async run({ session }, id) {
      if (!session.breakpoints.delete(id) && !(await session.watchpoints.delete(id)))
        throw new Error(`there is no breakpoint ${id}`);
      await session.bindBreakpoints();
      return listed(session);
    },
  }),
  anywhere({
    word: 'catch',
    argument: {
      usage: '[MODE] [when COND]',
      kind: 'other',
      isOptional: true,
      choices: CATCH_MODES,
      read: (text, { session }) => (text ? parseCatch(text, modeOf(session.filters).mode) : undefined),
    },
    summary: 'Where errors stop: uncaught, project, all or none',
    async run({ session }, filters) {
      if (filters) await session.setExceptionFilters(filters);
      const { mode, condition } = modeOf(session.filters);
      return {
        fields: { catch: { mode, condition } },
        lines: [`catch ${mode}: ${CATCHES[mode]}${condition ? `, when ${condition}` : ''}`],
      };
    },
  }),
  anywhere({
    word: 'pause',
    actsAtOnce: true,
    summary: 'Pause the running program, or interrupt an await',
    async run({ session, stop }) {
      const waiting = session.stops.find(({ isWaiting }) => isWaiting);
      if (waiting) return waiting.interrupt();
      if (stop) throw new Error('the program is paused already');
      await session.pause();
    },
  }),
];

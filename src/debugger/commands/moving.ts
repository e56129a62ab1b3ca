// The commands that let the program run.
import { siteAtColumn, stopsOnLine } from '../breakpoints/placement.js';
import type { TypedPlace } from '../breakpoints/places.js';
import type { Move } from '../moves.js';
import { atStop, type CommandContext, EXPR, LINE, type StopContext } from './context.js';
import type { Command } from './table.js';

function moving(key: string, word: string, move: Move, summary: string): Command<CommandContext> {
  return atStop({ key, word, summary, run: ({ stop }) => stop.resume(move) });
}

async function here(
  { stop, session }: StopContext,
  { path, line, column }: TypedPlace,
  force: boolean,
): Promise<void> {
  const { probed } = await stop.frame();
  const table = probed?.table.path === path ? probed.table : session.analysis.sitesOf(path);
  const sites =
    column === undefined ? stopsOnLine(table, line) : [siteAtColumn(table, line, column) ?? []].flat();
  if (!sites[0])
    throw new Error(
      `${session.display(path)}:${line}${column ? `:${column}` : ''}: there is nothing to stop at here`,
    );
  const position = column === undefined ? { line, column: 1 } : table.lines.position(sites[0].start);
  const spans = sites.map(({ start, end, kind }) => ({ start, end, kind }));
  return stop.resume({ kind: 'here', target: { path, spans }, position, force });
}

export const STEP_COMMANDS = [
  moving('n', 'next', { kind: 'next' }, 'The next stop in this call, or in its caller once it returns'),
  moving('N', 'next-statement', { kind: 'next-statement' }, 'Before the next statement of this call'),
  moving('i', 'in', { kind: 'in' }, 'The first stop of the function about to be called'),
  moving('o', 'out', { kind: 'out' }, 'The enclosing expression; then out of the loop; then as finish'),
  moving('f', 'finish', { kind: 'finish' }, "The caller's next stop after this call returns or yields"),
  atStop({
    key: 'h',
    word: 'here',
    argument: LINE,
    summary: 'Run to a line, or to the expression at a column',
    run: (context, place) => here(context, place, false),
  }),
  moving('O', 'force-out', { kind: 'out', force: true }, 'As out, ignoring marks and breakpoints on the way'),
  atStop({
    key: 'H',
    word: 'force-here',
    argument: LINE,
    summary: 'As here, ignoring marks and breakpoints on the way',
    run: (context, place) => here(context, place, true),
  }),
  moving('c', 'continue', { kind: 'continue' }, 'Run until a mark is next entered, or to a breakpoint'),
  moving('C', 'continue-all', { kind: 'continue-all' }, 'Stop no more'),
  moving('t', 'trace', { kind: 'trace' }, 'As continue, printing each expression of this run'),
  atStop({
    key: 'j',
    word: 'inject',
    argument: EXPR,
    summary: 'Make EXPR the value of this expression, then next',
    async run({ stop }, code) {
      await stop.inject(code);
      await stop.resume({ kind: 'next' });
    },
  }),
];

// The commands. This one table drives the keys, the help, machine mode and the reference page.
import { realPath } from '../../loader/paths.js';
import type { Child, ValueInfo } from '../../runtime/values/values.js';
import type { Breakpoint } from '../breakpoints/breakpoints.js';
import type { Frame } from '../frames.js';
import type { LitFile } from '../lights.js';
import type { Move } from '../moves.js';
import { back, history, origin, reverseContinue } from '../past-stop.js';
import { siteAtColumn, stopsOnLine } from '../breakpoints/placement.js';
import { parseBreakpoint, parsePlace } from '../breakpoints/places.js';
import type { Session } from '../session.js';
import type { Stop } from '../stop.js';

/** What a command did. Each front end shows it in its own way. */
export type Outcome =
  | { kind: 'running' }
  | { kind: 'value'; value: ValueInfo }
  | { kind: 'inspect'; name: string; value: ValueInfo }
  | { kind: 'locals'; variables: Child[] }
  | { kind: 'stack'; frames: Frame[]; selected: number }
  | { kind: 'frame'; frame: Frame; index: number }
  | { kind: 'breakpoints'; breakpoints: Breakpoint[] }
  | { kind: 'history'; values: string[]; more: number }
  | { kind: 'switched'; file: string; isOn: boolean }
  | { kind: 'lights'; files: LitFile[] }
  | { kind: 'help' };

interface Description {
  word: string;
  key?: string;
  /** The argument as the help shows it; in brackets if it is optional. */
  argument?: string;
  summary: string;
}

export type Command = Description &
  (
    | { needsStop: true; run(stop: Stop, argument: string, session: Session): Promise<Outcome> }
    | { needsStop: false; run(stop: Stop | undefined, argument: string, session: Session): Promise<Outcome> }
  );

async function go(stop: Stop, move: Move): Promise<Outcome> {
  await stop.resume(move);
  return { kind: 'running' };
}

function moving(key: string, word: string, move: Move, summary: string): Command {
  return { key, word, summary, needsStop: true, run: (stop) => go(stop, move) };
}

function travelling(
  key: string,
  word: string,
  travel: (stop: Stop, argument: string) => Promise<void>,
  summary: string,
): Command {
  return {
    key,
    word,
    summary,
    needsStop: true,
    run: (stop, argument) => travel(stop, argument).then(() => ({ kind: 'running' })),
  };
}

async function here(stop: Stop, argument: string, session: Session, force: boolean): Promise<Outcome> {
  const { source, probed } = await stop.frame();
  const { path, line, column } = parsePlace(argument, session.cwd, source.path);
  const table = probed?.table.path === path ? probed.table : session.analysis.sitesOf(path);
  const sites =
    column === undefined ? stopsOnLine(table, line) : [siteAtColumn(table, line, column) ?? []].flat();
  if (!sites[0])
    throw new Error(
      `${session.display(path)}:${line}${column ? `:${column}` : ''}: there is nothing to stop at here`,
    );
  const position = column === undefined ? { line, column: 1 } : table.lines.position(sites[0].start);
  return go(stop, {
    kind: 'here',
    target: { path, spans: sites.map(({ start, end, kind }) => ({ start, end, kind })) },
    position,
    force,
  });
}

function wholeNumber(text: string, what: string): number {
  if (!/^\d+$/.test(text)) throw new Error(`"${text}" is not the number of a ${what}`);
  return Number(text);
}

const PLACE = '[FILE:]LINE[:COL]';

export const COMMANDS: readonly Command[] = [
  moving('n', 'next', { kind: 'next' }, 'The next stop in this call, or in its caller once it returns'),
  moving('N', 'next-statement', { kind: 'next-statement' }, 'Before the next statement of this call'),
  moving('i', 'in', { kind: 'in' }, 'The first stop of the function about to be called'),
  moving('o', 'out', { kind: 'out' }, 'The enclosing expression; then out of the loop; then as finish'),
  moving('f', 'finish', { kind: 'finish' }, "The caller's next stop after this call returns"),
  {
    key: 'h',
    word: 'here',
    argument: PLACE,
    summary: 'Run to a line, or to the expression at a column',
    needsStop: true,
    run: (stop, argument, session) => here(stop, argument, session, false),
  },
  moving('O', 'force-out', { kind: 'out', force: true }, 'As out, ignoring marks and breakpoints on the way'),
  {
    key: 'H',
    word: 'force-here',
    argument: PLACE,
    summary: 'As here, ignoring marks and breakpoints on the way',
    needsStop: true,
    run: (stop, argument, session) => here(stop, argument, session, true),
  },
  moving('c', 'continue', { kind: 'continue' }, 'Run until a mark is next entered, or to a breakpoint'),
  moving('C', 'continue-all', { kind: 'continue-all' }, 'Stop no more'),
  moving('t', 'trace', { kind: 'trace' }, 'As continue, printing each expression of this run'),
  {
    key: 'j',
    word: 'inject',
    argument: 'EXPR',
    summary: 'Make EXPR the value of this expression, then next',
    needsStop: true,
    async run(stop, argument) {
      await stop.inject(argument);
      return go(stop, { kind: 'next' });
    },
  },
  {
    key: 'e',
    word: 'eval',
    argument: 'EXPR',
    summary: 'Evaluate in the paused scope; $value is the current value',
    needsStop: true,
    run: async (stop, argument) => ({ kind: 'value', value: await stop.evaluate(argument) }),
  },
  {
    key: 'p',
    word: 'inspect',
    argument: '[EXPR]',
    summary: 'Browse the current value, or that of EXPR',
    needsStop: true,
    async run(stop, argument) {
      const value = argument ? await stop.evaluate(argument) : (stop.value ?? stop.details.exception?.value);
      if (!value) throw new Error('there is no current value here; write inspect EXPR');
      return { kind: 'inspect', name: argument || (stop.expression ?? '$value'), value };
    },
  },
  {
    key: 'l',
    word: 'locals',
    summary: 'The local variables',
    needsStop: true,
    run: async (stop) => ({ kind: 'locals', variables: await stop.locals() }),
  },
  {
    key: 's',
    word: 'stack',
    summary: 'The call stack, async callers included',
    needsStop: true,
    run: async (stop) => ({ kind: 'stack', frames: await stop.frames(), selected: stop.selected }),
  },
  {
    word: 'frame',
    argument: 'N',
    summary: 'Select a frame for eval, inspect and locals; 0 is the innermost',
    needsStop: true,
    async run(stop, argument) {
      const index = wholeNumber(argument, 'frame');
      const frame = await stop.frame(index);
      stop.selected = index;
      return { kind: 'frame', frame, index };
    },
  },
  travelling('b', 'back', (stop) => back(stop), 'The previous recorded value'),
  travelling(
    'B',
    'reverse-continue',
    reverseContinue,
    'The previous run of a mark or breakpoint in the record',
  ),
  {
    ...travelling('w', 'origin', origin, 'Where this value came from'),
    argument: '[EXPR]',
  },
  {
    key: 'y',
    word: 'history',
    summary: 'Every recorded value of this expression',
    needsStop: true,
    run: async (stop) => ({ kind: 'history', ...(await history(stop)) }),
  },
  {
    word: 'light',
    argument: '[FILE]',
    summary: "Switch the showing of a whole file's values on or off",
    needsStop: false,
    async run(stop, argument, session) {
      const file = argument ? realPath(argument, session.cwd) : (await stop?.frame())?.source.path;
      if (!file) throw new Error('write light FILE');
      if (argument) session.analysis.sitesOf(file);
      return { kind: 'switched', file, isOn: await session.toggleLit(file) };
    },
  },
  {
    word: 'lights',
    summary: 'The latest lit values, beside their lines',
    needsStop: false,
    run: async (_stop, _argument, session) => ({ kind: 'lights', files: session.lights.files }),
  },
  {
    word: 'break',
    argument: `${PLACE} [when COND]`,
    summary: 'Set a breakpoint',
    needsStop: false,
    async run(stop, argument, session) {
      const request = parseBreakpoint(argument, session.cwd, (await stop?.frame())?.source.path);
      return { kind: 'breakpoints', breakpoints: [await session.addBreakpoint(request)] };
    },
  },
  {
    word: 'breakpoints',
    summary: 'List the breakpoints',
    needsStop: false,
    run: async (_stop, _argument, session) => ({ kind: 'breakpoints', breakpoints: session.breakpoints.all }),
  },
  {
    word: 'delete',
    argument: 'N',
    summary: 'Delete a breakpoint',
    needsStop: false,
    async run(_stop, argument, session) {
      if (!session.breakpoints.delete(wholeNumber(argument, 'breakpoint')))
        throw new Error(`there is no breakpoint ${argument}`);
      await session.bindBreakpoints();
      return { kind: 'breakpoints', breakpoints: session.breakpoints.all };
    },
  },
  {
    word: 'pause',
    summary: 'Pause the running program (Ctrl-C in a terminal)',
    needsStop: false,
    async run(stop, _argument, session) {
      if (stop) throw new Error('the program is paused already');
      await session.pause();
      return { kind: 'running' };
    },
  },
  {
    key: '?',
    word: 'help',
    summary: 'List the commands',
    needsStop: false,
    run: async () => ({ kind: 'help' }),
  },
  {
    key: 'q',
    word: 'quit',
    summary: 'End the program at once; an attached one is left running',
    needsStop: false,
    async run(stop, _argument, session) {
      await (stop && session.abandon ? session.abandon(stop) : session.quit());
      return { kind: 'running' };
    },
  },
];

export function usage({ word, argument }: Command): string {
  return argument ? `${word} ${argument}` : word;
}

/** Splits a line into its command, named by word or key, and the argument. */
export function parseCommand(line: string): { command: Command | undefined; name: string; argument: string } {
  const [, name = '', argument = ''] = /^\s*(\S*)\s*([^]*?)\s*$/.exec(line)!;
  return { command: COMMANDS.find(({ word, key }) => word === name || key === name), name, argument };
}

/** A command that fails throws, and leaves the program where it was. */
export async function runCommand(line: string, session: Session, stop: Stop | undefined): Promise<Outcome> {
  const { command, name, argument } = parseCommand(line);
  if (!command) throw new Error(`unknown command "${name}"; help lists them`);
  if (argument && !command.argument) throw new Error(`${command.word} takes no argument`);
  const isOptional = !command.argument || /^\[\w+\]$/.test(command.argument);
  if (!argument && !isOptional) throw new Error(`write ${usage(command)}`);
  if (!command.needsStop) return command.run(stop, argument, session);
  if (!stop?.isCurrent) throw new Error(`${command.word} needs a paused program`);
  return command.run(stop, argument, session);
}

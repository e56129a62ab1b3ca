// The command line's grammar, from which the help and the checks follow.
import { parseArgs } from 'node:util';

export class UsageError extends Error {}

export const SUBCOMMANDS = {
  debug: {
    usage: '[debug] [options] FILE [ARG…]',
    summary: 'Run a JavaScript or TypeScript file under the debugger',
  },
  trace: {
    usage: 'trace [options] FILE [ARG…]',
    summary: 'Never pause: print each marked expression and its value',
  },
  attach: { usage: 'attach [HOST:]PORT', summary: 'Debug a running Node (--inspect) or a Chromium page' },
  dap: { usage: 'dap [--port N]', summary: 'Debug Adapter Protocol on stdio, or on a loopback port' },
  repl: { usage: 'repl [options] [FILE [ARG…]]', summary: 'A REPL inside the running program' },
  serve: { usage: 'serve [options] [FILE [ARG…]]', summary: 'Run a program with an nREPL server into it' },
  connect: { usage: 'connect [--socket PATH] [PORT]', summary: 'The same REPL, on an nREPL server' },
  test: { usage: 'test [options] [FILE[:LINE]…]', summary: 'Run tests, report, debug a failure' },
  list: { usage: 'list [PATH…]', summary: 'List the marked forms' },
  expand: { usage: 'expand FILE[:LINE]', summary: 'Show the instrumented code' },
} as const;
export type Subcommand = keyof typeof SUBCOMMANDS;

interface Option {
  type: 'string' | 'boolean';
  multiple?: true;
  short?: string;
  value?: string;
  /** A value that it may have after `=`. */
  inlineValue?: string;
  for: readonly Subcommand[];
  summary: string;
}

const RUNNING = ['debug', 'trace', 'repl', 'test'] as const;
const EVERY = Object.keys(SUBCOMMANDS) as Subcommand[];

export const OPTIONS = {
  dbg: {
    type: 'string',
    multiple: true,
    value: 'FILE[:FUNCTION]',
    for: [...RUNNING, 'serve', 'expand'],
    summary: 'Mark a function, or each top-level statement, as #dbg would',
  },
  break: {
    type: 'string',
    multiple: true,
    value: "'PLACE [when COND]'",
    for: [...RUNNING, 'attach', 'serve'],
    summary: 'Set a breakpoint at FILE:LINE[:COL] or [FILE:]FUNCTION',
  },
  catch: {
    type: 'string',
    value: "'MODE [when COND]'",
    for: ['debug', 'repl', 'test', 'attach', 'serve'],
    summary: 'Where errors stop: uncaught, project, all or none',
  },
  'skip-files': {
    type: 'string',
    multiple: true,
    value: 'GLOB',
    for: ['debug', 'repl', 'test', 'attach', 'serve'],
    summary: 'Never end a step, or stop for a caught error, in these files',
  },
  entry: { type: 'boolean', for: ['debug', 'repl'], summary: 'Stop before the first statement' },
  scope: {
    type: 'string',
    value: 'project|marked',
    for: [...RUNNING, 'serve'],
    summary: 'Instrument the whole project, or only marked files',
  },
  include: {
    type: 'string',
    multiple: true,
    value: 'GLOB',
    for: [...RUNNING, 'serve', 'list'],
    summary: 'Instrument these files too, even in node_modules',
  },
  exclude: {
    type: 'string',
    multiple: true,
    value: 'GLOB',
    for: [...RUNNING, 'serve', 'list'],
    summary: 'Leave these files as they are',
  },
  raw: { type: 'boolean', for: ['expand'], summary: 'Print the code exactly as it runs, with its data' },
  all: { type: 'boolean', for: ['trace'], summary: 'Trace every expression of the project' },
  output: {
    type: 'string',
    value: 'FILE',
    for: ['trace'],
    summary: 'Write the trace there instead of stderr',
  },
  record: {
    type: 'boolean',
    inlineValue: 'N',
    for: ['debug', 'repl', 'serve', 'test'],
    summary: 'Keep the last N values (a million) for stepping back',
  },
  light: {
    type: 'string',
    multiple: true,
    value: 'FILE',
    for: ['debug', 'trace', 'repl', 'serve'],
    summary: "Show the latest values of the file's variables as it runs",
  },
  commands: {
    type: 'string',
    value: 'FILE|-',
    for: ['debug', 'attach', 'test'],
    summary: 'Read commands from there, one a line',
  },
  json: {
    type: 'boolean',
    for: ['debug', 'trace', 'attach', 'list', 'test'],
    summary: 'Machine mode: one JSON event a line',
  },
  'local-root': {
    type: 'string',
    value: 'FOLDER',
    for: ['attach'],
    summary: "Where the program's or the page's files are on this machine",
  },
  'remote-root': {
    type: 'string',
    value: 'FOLDER',
    for: ['attach'],
    summary: 'Where they are for the program, as in a container',
  },
  port: {
    type: 'string',
    value: 'N',
    for: ['dap', 'serve'],
    summary: 'Listen on this loopback port; 0 picks one',
  },
  socket: {
    type: 'string',
    value: 'PATH',
    for: ['serve', 'connect'],
    summary: 'Use a Unix socket that only you can open, in place of a port',
  },
  watch: {
    type: 'boolean',
    for: ['repl', 'serve', 'test'],
    summary: 'After each save, reload the changed modules, or run the affected tests',
  },
  middleware: {
    type: 'string',
    multiple: true,
    value: 'FILE',
    for: ['serve'],
    summary: "Add the file's nREPL middleware",
  },
  only: {
    type: 'string',
    multiple: true,
    value: 'TEXT|/REGEX/|@TAG',
    for: ['test'],
    summary: 'Run only the tests whose full name matches',
  },
  skip: {
    type: 'string',
    multiple: true,
    value: 'TEXT|/REGEX/|@TAG',
    for: ['test'],
    summary: 'Leave out the tests whose full name matches',
  },
  failed: { type: 'boolean', for: ['test'], summary: 'Run the tests that failed when they last ran' },
  debug: { type: 'boolean', for: ['test'], summary: 'Stop where a test fails, and at marks and breakpoints' },
  help: { type: 'boolean', short: 'h', for: EVERY, summary: 'Show this help' },
  version: { type: 'boolean', short: 'v', for: EVERY, summary: 'Show the version' },
} as const satisfies Record<string, Option>;

type ValueOf<Spec> = Spec extends { multiple: true }
  ? string[]
  : Spec extends { type: 'string' }
    ? string
    : Spec extends { inlineValue: string }
      ? string | true
      : boolean;
export type OptionValues = { -readonly [Name in keyof typeof OPTIONS]?: ValueOf<(typeof OPTIONS)[Name]> };

export interface CommandLine {
  subcommand: Subcommand;
  options: OptionValues;
  /** For `debug` and `trace`: the file and its arguments, or the command after `--`. */
  operands: string[];
  isCommand: boolean;
}

function setOption(
  values: OptionValues,
  subcommand: Subcommand,
  token: { name: string; rawName: string; value?: string; inlineValue?: boolean },
): void {
  const { name, rawName, value, inlineValue } = token;
  if (!Object.hasOwn(OPTIONS, name)) {
    const near = Object.keys(OPTIONS).find(
      (known) => name.length > 1 && (known.startsWith(name.slice(0, 3)) || name.startsWith(known)),
    );
    throw new UsageError(`unknown option ${rawName}${near ? `; did you mean --${near}?` : ''}`);
  }
  const option: Option = OPTIONS[name as keyof OptionValues];
  if (!option.for.includes(subcommand))
    throw new UsageError(
      `${rawName} is an option of ${new Intl.ListFormat('en-GB').format(option.for)}, not of ${subcommand}`,
    );
  if (option.type === 'boolean' && value !== undefined && !option.inlineValue)
    throw new UsageError(`${rawName} takes no value`);
  if (option.type === 'string' && (!value || (!inlineValue && value.startsWith('--'))))
    throw new UsageError(`${rawName} needs a value: ${option.value}`);
  const record = values as Record<string, unknown>;
  record[name] = option.multiple
    ? [...((record[name] as string[] | undefined) ?? []), value]
    : (value ?? true);
}

export function parseCommandLine(argv: string[]): CommandLine {
  const isNamed = Object.hasOwn(SUBCOMMANDS, argv[0] ?? '');
  const subcommand = isNamed ? (argv[0] as Subcommand) : 'debug';
  const args = argv.slice(isNamed ? 1 : 0);
  const runsProgram = ['debug', 'trace', 'repl', 'serve'].includes(subcommand);
  const line: CommandLine = { subcommand, options: {}, operands: [], isCommand: false };
  for (const token of parseArgs({ args, options: OPTIONS, strict: false, tokens: true }).tokens) {
    if (token.kind === 'option') setOption(line.options, subcommand, token);
    else if (runsProgram) {
      // All that follows the file or `--` is the program's.
      line.isCommand = token.kind === 'option-terminator';
      line.operands = args.slice(token.index + Number(line.isCommand));
      break;
    } else if (token.kind === 'positional') line.operands.push(token.value);
  }
  const { scope } = line.options;
  if (scope && scope !== 'project' && scope !== 'marked')
    throw new UsageError(`--scope must be project or marked, not "${scope}"`);
  return line;
}

export function recordOption({ record }: OptionValues): number | true | undefined {
  if (typeof record !== 'string') return record;
  if (!/^\d[\d_,]*$/.test(record)) throw new UsageError(`--record=${record}: give a whole number of values`);
  return Number(record.replace(/[_,]/g, ''));
}

export function portNumber(text: string, lowest: number): number {
  if (!/^\d+$/.test(text) || Number(text) < lowest || Number(text) > 65_535)
    throw new UsageError(`"${text}" is not a port`);
  return Number(text);
}

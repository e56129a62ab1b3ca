// Runs a command line. Each subcommand loads only what it needs, which keeps start-up short.
import { readFileSync } from 'node:fs';
import { compileHere } from '../loader/compiler/compile-here.js';
import { compileSmallFilesWith } from '../loader/compiler/compiler.js';
import { visible } from '../runtime/tracing/trace-record.js';
import { keepBabelCode } from '../system/bundled-babel.js';
import { ownFile } from '../system/own-files.js';
import { writeAll } from '../system/streams.js';
import { helpText } from './help.js';
import { type CommandLine, parseCommandLine, type Subcommand, UsageError } from './options.js';

const USAGE_ERROR = 2;

const RUN: Record<Subcommand, (line: CommandLine) => Promise<number>> = {
  debug: async (line) => (await import('./run.js')).debug(line),
  trace: async (line) => (await import('./run.js')).trace(line),
  attach: async (line) => (await import('./run.js')).attach(line),
  dap: async (line) => (await import('./dap.js')).dap(line),
  repl: async (line) => (await import('./repl.js')).repl(line),
  serve: async (line) => (await import('./serve.js')).serve(line),
  connect: async (line) => (await import('./repl.js')).connect(line),
  test: async (line) => (await import('./test.js')).test(line),
  list: async (line) => (await import('./list.js')).list(line),
  expand: async (line) => (await import('./expand.js')).expand(line),
};

/** A missing file is often a word that was meant as something else. */
function advice(error: unknown, line: CommandLine | undefined): string {
  if (error instanceof UsageError) return ' (see cidre --help)';
  const word = /^(\w+): no such file$/.exec((error as Error).message)?.[1];
  if (!word || !line) return '';
  if (line.options.dbg?.includes(word)) return ` (for a function, write --dbg FILE:${word})`;
  if (word !== line.operands[0] || line.subcommand === 'test') return '';
  if (line.options.record && /^\d+$/.test(word)) return ` (for a size, write --record=${word})`;
  return ' (a command goes after --; cidre --help lists the subcommands)';
}

/** Resolves with the exit status. */
export async function dispatch(argv: string[]): Promise<number> {
  let line: CommandLine | undefined;
  try {
    line = parseCommandLine(argv);
    process.on('exit', keepBabelCode);
    compileSmallFilesWith(compileHere);
    if (line.options.version) {
      const { version } = JSON.parse(readFileSync(ownFile('../package.json'), 'utf8')) as { version: string };
      writeAll(1, `${version}\n`);
    } else if (line.options.help)
      writeAll(1, helpText(argv[0] === line.subcommand ? line.subcommand : undefined));
    else if (argv.length > 0) return await RUN[line.subcommand](line);
    else writeAll(2, helpText());
    return argv.length > 0 ? 0 : USAGE_ERROR;
  } catch (error) {
    const { message, exitCode = USAGE_ERROR } = error as Error & { exitCode?: number };
    writeAll(2, `cidre: ${visible(message)}${advice(error, line)}\n`);
    if (line?.options.json && line.subcommand !== 'trace' && line.subcommand !== 'list') {
      writeAll(
        1,
        `${JSON.stringify({ event: 'error', message })}\n${JSON.stringify({ event: 'exited', code: exitCode })}\n`,
      );
    }
    return exitCode;
  }
}

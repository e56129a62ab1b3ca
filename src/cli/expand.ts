// `cidre expand`: the code that runs in place of a file.
import { existsSync } from 'node:fs';
import { isatty } from 'node:tty';
import { compile } from '../instrument/compile.js';
import { needsLowering } from '../instrument/dialect.js';
import { describeProblem, InstrumentError } from '../instrument/problem.js';
import { readableCode } from '../instrument/readable.js';
import { displayPath, realPath } from '../project/paths.js';
import { resolveSettings } from '../project/resolve-settings.js';
import { readSource } from '../project/text.js';
import { SourceFile } from '../runtime/files/source-file.js';
import { visible } from '../runtime/tracing/trace-record.js';
import { writeAll } from '../system/streams.js';
import { type CommandLine, UsageError } from './options.js';

/** The lines of the outermost function or statement that starts on `line`, or else of the innermost around it. */
function formLines(table: SourceFile, line: number): [first: number, last: number] {
  const forms = table.sites
    .filter(({ id, kind }) => id > 0 && (kind === 'function' || kind === 'statement'))
    .map((site) => table.range(site));
  const form =
    forms.find((range) => range.line === line) ??
    forms.findLast((range) => range.line < line && line <= range.endLine);
  return form ? [form.line, form.endLine] : [line, line];
}

export function expand({ operands, options }: CommandLine): number {
  const [operand] = operands;
  if (!operand || operands.length > 1) throw new UsageError('expand needs one FILE[:LINE]');
  const [, name = operand, line] = (!existsSync(operand) && /^(.+):(\d+)$/.exec(operand)) || [];
  const { cwd, named } = resolveSettings({ dbg: options.dbg }, process.cwd(), 'project').settings;
  const file = realPath(name);
  const shown = displayPath(file, cwd);

  // With a line, types stay, so that the lines of the result are those of the file.
  const keepSyntax = line !== undefined && needsLowering(file);
  let compiled;
  try {
    compiled = compile(readSource(file, cwd), {
      filename: file,
      targets: named[file],
      keepSyntax,
    });
  } catch (error) {
    throw error instanceof InstrumentError ? new Error(describeProblem(shown, error.problem)) : error;
  }
  const table = new SourceFile(compiled.data);
  if (line !== undefined && (Number(line) < 1 || Number(line) > table.lines.count))
    throw new Error(`${shown}:${line}: the file has no such line`);
  const range = line === undefined ? undefined : formLines(table, Number(line));
  const lines = options.raw
    ? compiled.code.split(/\r\n?|\n/).slice((range?.[0] ?? 1) - 1, range?.[1])
    : readableCode(compiled.code, keepSyntax ? file : 'lowered.js', range).split('\n');
  const safe = (text: string): string => text.split('\t').map(visible).join('\t');
  writeAll(1, `${(isatty(1) ? lines.map(safe) : lines).join('\n').trimEnd()}\n`);
  return 0;
}

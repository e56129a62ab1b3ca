// `cidre list`: the marked forms of a project.
import { statSync } from 'node:fs';
import path from 'node:path';
import { compile } from '../instrument/compile.js';
import { sourceMapUrl } from '../instrument/inline-map.js';
import { mayHoldDirective } from '../instrument/marks/directive-words.js';
import { describeProblem, InstrumentError } from '../instrument/problem.js';
import { FileSelection } from '../project/file-selection.js';
import { displayPath, realPath } from '../project/paths.js';
import { resolveSettings } from '../project/resolve-settings.js';
import { sourceFiles } from '../project/source-files.js';
import { fileError, readSource } from '../project/text.js';
import { Lines } from '../runtime/files/lines.js';
import { cut, visible } from '../runtime/tracing/trace-record.js';
import { report } from '../system/report.js';
import { writeAll } from '../system/streams.js';
import type { CommandLine } from './options.js';

/** False if the file has an error. */
function listFile(file: string, cwd: string, json: boolean): boolean {
  const shown = displayPath(file, cwd);
  try {
    const text = readSource(file, cwd);
    // A build may keep the comments of its sources.
    if (!mayHoldDirective(text) || sourceMapUrl(text)) return true;
    const { data, marks, warnings } = compile(text, { filename: file, probes: 'marked', keepSyntax: true });
    for (const warning of warnings)
      report(describeProblem(shown, { ...warning, message: `warning: ${warning.message}` }));
    const lines = new Lines(data.source);
    for (const { kind, condition, start, end } of marks) {
      const range = lines.range(start, end);
      const form = cut(data.source.slice(start, end).split(/[\r\n]/, 1)[0]!, 80);
      const directive = `#${kind}${condition ? ` when ${condition}` : ''}`;
      const line = json
        ? JSON.stringify({ event: 'mark', file: shown, ...range, directive: kind, condition, form })
        : visible(`${shown}:${range.line}:${range.column}  ${directive}  ${form}`);
      writeAll(1, `${line}\n`);
    }
    return true;
  } catch (error) {
    report(
      error instanceof InstrumentError ? describeProblem(shown, error.problem) : (error as Error).message,
    );
    return false;
  }
}

export function list({ operands, options }: CommandLine): number {
  const { settings } = resolveSettings(
    { include: options.include, exclude: options.exclude },
    process.cwd(),
    'project',
  );
  const { cwd, root, include } = settings;
  const selection = new FileSelection(settings);
  const files = (operands.length > 0 ? operands : [root]).flatMap((operand) => {
    const start = realPath(operand);
    try {
      if (!statSync(start).isDirectory()) return [start];
      const isInDependency = selection.probesFor(path.join(start, 'index.js')) === 'never';
      return [...sourceFiles(start, include.length > 0)].filter(
        (file) => isInDependency || selection.probesFor(file) !== 'never',
      );
    } catch (error) {
      throw fileError(start, cwd, error);
    }
  });
  const results = [...new Set(files)].map((file) => listFile(file, cwd, options.json ?? false));
  return results.every(Boolean) ? 0 : 1;
}

// Compiles code that is to be evaluated in a module. Babel loads at the first use.
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { mayHoldTypes } from '../debugger/evaluation/snippets.js';
import type { Compiled } from '../instrument/compile.js';
import { needsLowering, withoutByteOrderMark } from '../instrument/dialect.js';
import { isDirectiveLine } from '../instrument/marks/directive-words.js';
import { InstrumentError } from '../instrument/problem.js';
import { ProjectFiles } from '../project/project-files.js';
import type { Job } from '../resident/contract.js';
import { Lines } from '../runtime/files/lines.js';
import type { CodePosition } from './types.js';

export type Snippet = Job['work'] & { kind: 'snippet' };

export interface SnippetRequest {
  code: string;
  /** The module's file, which decides on the syntax. */
  file: string;
  position?: CodePosition;
  mark?: boolean;
  light?: boolean;
  /** The module, if that is not `file`. */
  home?: string;
  recorded?: boolean;
  /** Numbers the script. */
  serial: number;
}

const project = new ProjectFiles();
let compiler: Promise<typeof import('../instrument/compile.js')> | undefined;

export function loadCompiler(): NonNullable<typeof compiler> {
  return (compiler ??= import('../instrument/compile.js'));
}

/** As at any prompt, `{ a: 1 }` is an object, and `function () {}` a value. */
function readings(code: string): string[] {
  const mayBeValue = /^\s*(\{[^]*\}|(async\s+)?function\s*\*?\s*\([^]*|class\s*\{[^]*)\s*$/.test(code);
  return mayBeValue ? [`(${code}\n)`, code] : [code];
}

/** Plain JavaScript comes first, because it needs no lowering. */
function syntaxes(code: string, file: string): string[] {
  const mayNeedLowering =
    mayHoldTypes(code, file) || (needsLowering(file) && /^\s*(import\b|@)|<[\w>]/m.test(code));
  const typed = needsLowering(file) ? file : `${file}.ts`;
  return mayNeedLowering ? [typed] : [`${file}.js`, typed];
}

/** Blanks stand for what is before the code, so that it keeps its positions. */
function placed(code: string, position: CodePosition | undefined): { source: string; shownSource?: string } {
  if (!position) return { source: code };
  const { line, column, text = '' } = position;
  const offset = new Lines(text).offset(line, column);
  if (!text || !text.startsWith(code, offset))
    return { source: '\n'.repeat(Math.max(0, line - 1)) + ' '.repeat(Math.max(0, column - 1)) + code };
  return { source: text.slice(0, offset).replace(/[^\r\n]/g, ' ') + code, shownSource: text };
}

/** Throws an `InstrumentError` that names the place. */
export async function compileSnippet({
  code,
  file,
  position,
  mark,
  light,
  serial,
  home = file,
  recorded,
}: SnippetRequest): Promise<Snippet> {
  const { compile } = await loadCompiler();
  const isInFile = !!position && path.isAbsolute(position.file);
  const shown = isInFile ? position.file : `<repl-${serial}>`;
  const scriptName = isInFile ? `${pathToFileURL(shown).href}?cidre=e${serial}` : shown;
  const attempt = (text: string, filename: string): Compiled => {
    const { source, shownSource } = placed(text, position);
    return compile(source, {
      filename,
      targets: mark ? [null] : undefined,
      litTargets: light ? [null] : undefined,
      snippet: { path: shown, scriptName, home, shownSource },
      recorded,
      compilerOptions: needsLowering(filename) ? project.typeScriptProject(file).compilerOptions : undefined,
    });
  };

  let fault: InstrumentError | undefined;
  for (const text of readings(withoutByteOrderMark(code).replace(/^#!/, '//'))) {
    for (const filename of syntaxes(text, file)) {
      try {
        const compiled = attempt(text, filename);
        return { kind: 'snippet', code: compiled.code, scriptName, ...compiled.snippet! };
      } catch (error) {
        if (!(error instanceof InstrumentError)) throw error;
        fault = error;
      }
    }
  }
  throw new InstrumentError(fault!.fault, shown, fault!.problem);
}

/** Whether more lines are needed before the code can be evaluated. */
export async function isIncomplete(code: string): Promise<boolean> {
  const { parseFile } = await import('../instrument/parse.js');
  const outcomes = readings(code).flatMap((text) =>
    ['typed.js', 'typed.ts'].map((filename) => {
      try {
        parseFile(text, filename, 'unambiguous');
        return 'whole';
      } catch (error) {
        const { message, line = 0, column = 0 } = (error as InstrumentError).problem;
        const lines = code.trimEnd().split(/\r\n?|\n/);
        const isAtEnd = line > lines.length || (line === lines.length && column > lines.at(-1)!.length);
        const isOpen = /^(Unterminated (template|comment|JSX)|Missing catch or finally)/.test(message);
        return isAtEnd || isOpen ? 'open' : 'broken';
      }
    }),
  );
  if (!outcomes.includes('whole')) return outcomes.includes('open');
  return isDirectiveLine(code.trimEnd().split('\n').at(-1)!);
}

/** The top-level form at a place in a file's text, with the comments directly above it. */
export async function formAt(
  text: string,
  { file, line, column }: CodePosition,
): Promise<{ code: string; position: CodePosition }> {
  const { parseFile } = await import('../instrument/parse.js');
  const { program, comments } = parseFile(text, file, 'unambiguous');
  const lines = new Lines(text);
  const offset = lines.offset(line, column);
  const forms = program.body.map(({ start, end }) => {
    let from = start!;
    for (const comment of (comments ?? []).toReversed()) {
      const isAbove =
        comment.end! <= from && /^[ \t]*(\r\n?|\n)?[ \t]*$/.test(text.slice(comment.end!, from));
      if (isAbove && /(^|[\r\n])[ \t]*$/.test(text.slice(Math.max(0, comment.start! - 200), comment.start!)))
        from = comment.start!;
    }
    return { from, to: end! + /^([ \t]*\/\/.*)?/.exec(text.slice(end!, end! + 1000))![0].length };
  });
  const form =
    forms.find(({ from, to }) => from <= offset && offset <= to) ??
    forms.findLast(({ from, to }) => lines.position(from).line <= line && line <= lines.position(to).line);
  if (!form) throw new Error(`there is no top-level form on line ${line}`);
  return { code: text.slice(form.from, form.to), position: { file, text, ...lines.position(form.from) } };
}

// Directives in code that has no probes, as in a program that cidre has attached to. V8 stops at them, by statement.
import path from 'node:path';
import { holdsCode } from '../../instrument/dialect.js';
import { holdsDirective } from '../../instrument/marks/directive-words.js';
import { textOnDisk } from '../../loader/built/sources.js';
import { isDependency } from '../../project/paths.js';
import type { EncodedMark } from '../../runtime/contract.js';
import { traitsOf } from '../../runtime/directives.js';
import { contains, type Site, type SourceFile } from '../../runtime/files/source-file.js';
import { entryOf, statementAround } from '../breakpoints/placement.js';
import { plainTests } from '../evaluation/compiled-names.js';
import { toExpression } from '../evaluation/snippets.js';
import type { Script } from '../scripts/scripts.js';
import type { ScriptPosition } from '../scripts/source-maps.js';
import type { MarkBook } from './mark-book.js';

/** Stands where a breakpoint's id would. Those count from 1. */
export const DIRECTIVE_ID = 0;

export interface PlainDirective {
  at: ScriptPosition;
  /** As a breakpoint's. */
  tests: string;
}

const ADVICE = 'start the program, or its development server, with cidre';

function firstStatement(table: SourceFile, mark: EncodedMark): Site | undefined {
  const inside = table.sites.filter((site) => site.id > 0 && contains(mark, site));
  const [first] = inside;
  // A declaration of a function is marked for its calls.
  const declared = inside.slice(0, 2).find((site) => site.kind === 'function' && mark.end - site.end <= 1);
  return declared ? entryOf(table, declared) : first && statementAround(first);
}

function isMarked(file: string, book: MarkBook): boolean {
  if (!path.isAbsolute(file) || !holdsCode(file) || !book.isProjects(file)) return false;
  return holdsDirective(textOnDisk(file) ?? '');
}

/** Tells the book what becomes of each directive. */
export async function plainDirectives(script: Script, book: MarkBook): Promise<PlainDirective[]> {
  if (isDependency(script.path) || (script.hasMap && (await script.hasProbes()))) return [];
  const map = await script.sourceMap();
  const found: PlainDirective[] = [];
  for (const file of new Set(map?.paths ?? [script.path])) {
    const table = isMarked(file, book) && !(await script.hasProbes()) && book.tableOf(file);
    if (!table) continue;
    for (const mark of table.marks) {
      const site = firstStatement(table, mark);
      const place = site && table.lines.position(site.start);
      const isAsWritten =
        !map && (await script.generatedCode()).startsWith(table.source.slice(mark.at, mark.at + 8), mark.at);
      const at = isAsWritten
        ? place && { lineNumber: place.line - 1, columnNumber: place.column - 1 }
        : place && (await script.generated(file, place));
      // A component is compiled in pieces, and a framework serves stubs under a file's name.
      if (!at && map) continue;
      if (!at)
        book.directiveIs(
          table,
          mark,
          'failed',
          'cannot stop, because a tool has compiled this file without a source map',
        );
      else if (!traitsOf(mark).stops || traitsOf(mark).watches === 'throws')
        book.directiveIs(table, mark, 'failed', `needs probes, and this code has none; ${ADVICE}`);
      else {
        book.directiveIs(
          table,
          mark,
          'statement',
          `stops by statement only, because this code has no probes; for expressions, ${ADVICE}`,
        );
        const test = mark.condition ? `$value => ${await toExpression(mark.condition, file)}` : 'void 0';
        const tests = `${test},void 0,void 0`;
        found.push({ at, tests: mark.condition ? (await plainTests({ tests }, script, at)).tests : tests });
      }
    }
  }
  return found;
}

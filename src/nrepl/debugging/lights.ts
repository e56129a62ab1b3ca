// Lit values, as cider-nrepl's `enlighten` messages show them.
import type { LitFile } from '../../debugger/lights.js';
import { changedLines, lightLines } from '../../debugger/machine/event-text.js';
import type { LiveProgram } from '../../live/live-program.js';
import { visible } from '../../runtime/tracing/trace-record.js';
import { asText } from '../output.js';
import type { Reply } from '../types.js';

/** A line of minified code would otherwise be repeated for each of its values. */
const MAX_LINE = 1000;

export class Enlightener {
  private readonly sources = new Map<string, string>();

  constructor(private readonly live: LiveProgram) {}

  /** One for each changed value. Before them, one with no place says that the file's earlier values are void. */
  messages(lit: LitFile): Reply[] {
    const { path, source, values, changed } = lit;
    const shown = this.live.session.display(path);
    const common = { status: ['enlighten'], 'erase-previous': 'true', file: path, 'display-file': shown };
    const isVoid = values.length === 0 || (this.sources.get(path) ?? source) !== source;
    if (values.length > 0) this.sources.set(path, source);
    else this.sources.delete(path);
    const lines = new Map(
      changedLines(shown, lit).map((each) => [
        each.line,
        { ...each, code: each.code.slice(0, MAX_LINE), label: each.label.slice(0, MAX_LINE) },
      ]),
    );
    const messages = changed.map(({ name, value, line, column, endLine, endColumn }): Reply => {
      const annotated = lines.get(endLine)!;
      return {
        ...common,
        'debug-value': value,
        name,
        line,
        column,
        'end-line': endLine,
        'end-column': endColumn,
        'line-code': annotated.code,
        'line-values': annotated.label,
        text: asText(lightLines([annotated]).map(visible)),
      };
    });
    return isVoid ? [common, ...messages] : messages;
  }
}

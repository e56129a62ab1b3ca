// The latest values of the lit variables, file by file.
import { Lines, type Range } from '../runtime/files/lines.js';
import type { SourceFile } from '../runtime/files/source-file.js';

export interface Light extends Range {
  /** Absent for a function's result, whose range is the returned expression. */
  name?: string;
  value: string;
}

export interface LitFile {
  path: string;
  /** The text that the positions refer to. */
  source: string;
  /** In source order. None once the file has been switched off. */
  values: Light[];
  /** Those that are new, the latest last. */
  changed: Light[];
}

export interface LightValue {
  table: SourceFile;
  variable: number;
  text: string;
}

export class Lights {
  private readonly byPath = new Map<string, { source: string; values: Map<string, Light> }>();

  get files(): LitFile[] {
    return [...this.byPath.keys()].map((path) => this.fileAt(path, []));
  }

  /** Gives the files in which something has changed. */
  update(values: LightValue[]): LitFile[] {
    const changes = new Map<string, Light[]>();
    for (const { table, variable, text } of values) {
      const { path, source } = table;
      // After a reload or a redefinition, the old positions mean nothing.
      if (this.byPath.get(path)?.source !== source) {
        this.byPath.set(path, { source, values: new Map() });
        changes.delete(path);
      }
      const known = this.byPath.get(path)!.values;
      const { name, scope, ...span } = table.variable(variable);
      const light = { ...table.range(span), name: name || undefined, value: text };
      // A variable that one line sets twice is shown once.
      const key = name ? `${light.line} ${scope.start} ${name}` : String(span.start);
      if (known.get(key)?.value === text) continue;
      known.set(key, light);
      if (!changes.has(path)) changes.set(path, []);
      changes.get(path)!.push(light);
    }
    return [...changes].map(([path, changed]) => this.fileAt(path, changed));
  }

  clear(path: string): LitFile {
    const source = this.byPath.get(path)?.source ?? '';
    this.byPath.delete(path);
    return { path, source, values: [], changed: [] };
  }

  private fileAt(path: string, changed: Light[]): LitFile {
    const { source, values } = this.byPath.get(path)!;
    return {
      path,
      source,
      changed,
      values: [...values.values()].sort((a, b) => a.endLine - b.endLine || a.endColumn - b.endColumn),
    };
  }
}

/** Each line that has values: its number, its code, and `a = 1, b = 2` or `=> 3`. */
export function annotations({ source, values }: LitFile): { line: number; code: string; label: string }[] {
  const lines = new Lines(source);
  const labels = new Map<number, string[]>();
  for (const { endLine, name, value } of values)
    labels.set(endLine, [...(labels.get(endLine) ?? []), name ? `${name} = ${value}` : `=> ${value}`]);
  return [...labels].map(([line, parts]) => ({
    line,
    code: lines.lineText(line),
    label: parts.join(', ').replaceAll(', => ', ' => '),
  }));
}

// Whether a test is among those asked for. All runners ask here, so they select alike.
import type { Part, TestSelection } from './types.js';

export const SEPARATOR = ' > ';

export interface DeclaredTest {
  file: string;
  name: string;
  /** Where it and each of its suites is declared. */
  lines: number[];
  /** The runner's own tags. */
  tags: readonly string[];
}

type Matcher = (test: DeclaredTest) => boolean;

/** `@tag`, `/expression/flags`, or text. Throws if the expression is wrong. */
export function matcher(selector: string): Matcher {
  if (/^@[\p{L}\p{N}_-]+$/u.test(selector)) {
    const inTitle = new RegExp(`(?<![\\p{L}\\p{N}_])${selector}(?![\\p{L}\\p{N}_-])`, 'u');
    return ({ name, tags }) => inTitle.test(name) || tags.includes(selector.slice(1));
  }
  const [, source, flags] = /^\/(.+)\/([isu]*)$/s.exec(selector) ?? [];
  if (!source) return ({ name }) => name.includes(selector);
  const pattern = new RegExp(source, flags);
  return ({ name }) => pattern.test(name);
}

const isWithin = (inner: string, outer: string): boolean =>
  `${inner}${SEPARATOR}`.startsWith(outer + SEPARATOR);

function holds(part: Part, { name, lines }: DeclaredTest): boolean {
  // A subtest is reached only by running the test around it.
  if ('name' in part) return isWithin(name, part.name) || isWithin(part.name, name);
  return lines.some((line) => line >= part.from && line <= part.to);
}

export class Selector {
  private readonly only: Matcher[];
  private readonly skip: Matcher[];

  constructor(private readonly selection: TestSelection) {
    this.only = selection.only.map(matcher);
    this.skip = selection.skip.map(matcher);
  }

  narrows(file: string): boolean {
    return this.only.length + this.skip.length > 0 || Object.hasOwn(this.selection.parts, file);
  }

  excludes(test: DeclaredTest): boolean {
    return this.skip.some((matches) => matches(test));
  }

  selects(test: DeclaredTest): boolean {
    return (
      !this.excludes(test) &&
      (this.only.length === 0 || this.only.some((matches) => matches(test))) &&
      (this.selection.parts[test.file]?.some((part) => holds(part, test)) ?? true)
    );
  }
}

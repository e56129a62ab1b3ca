// The files that steps and caught errors never stop in. The debugger and the runtime each hold a copy.

/** A later pattern overrules an earlier one. */
export type SkipPatterns = { source: string; isSkipped: boolean; ignoresCase: boolean }[];

export class SkippedFiles {
  private readonly answers = new Map<string, boolean>();

  constructor(readonly patterns: SkipPatterns = []) {}

  has(path: string): boolean {
    if (this.patterns.length === 0) return false;
    if (!this.answers.has(path)) {
      const name = path.replaceAll('\\', '/');
      this.answers.set(
        path,
        !!this.patterns.findLast(({ source, ignoresCase }) =>
          new RegExp(source, ignoresCase ? 'i' : '').test(name),
        )?.isSkipped,
      );
    }
    return this.answers.get(path)!;
  }
}

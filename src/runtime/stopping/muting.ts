/** On while cidre itself runs the program's code, which must then neither stop nor trace. */
export class Muting {
  private depth = 0;

  get isOn(): boolean {
    return this.depth > 0;
  }

  /** One method for both ways: near the stack's limit, V8 could not compile a second one for the way out. */
  change(by: 1 | -1): void {
    this.depth += by;
  }

  during<Result>(work: () => Result): Result {
    this.depth++;
    try {
      return work();
    } finally {
      this.depth--;
    }
  }

  /** For when V8 has dropped the stack without running any `finally`. */
  clear(): void {
    this.depth = 0;
  }
}

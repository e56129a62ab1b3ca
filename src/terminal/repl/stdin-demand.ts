// Decides when a line is for the program's stdin. A reader asks once, and may outlast its evaluation, as a
// readline interface does. It must not take the code that follows, but a later evaluation may wait for it.
const WAITING_MS = 500;

export class StdinDemand {
  isWanted = false;
  private isUnanswered = false;
  private isEvaluating = false;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly changed: () => void) {}

  asked(): void {
    this.isUnanswered = true;
    // The evaluation's result may have come in the same breath.
    if (this.isEvaluating) this.wantAfter(0);
  }

  /** Also for a reader that has been given up. */
  answered(): void {
    clearTimeout(this.timer);
    this.isUnanswered = this.isWanted = false;
  }

  async during<Result>(code: string, work: Promise<Result>): Promise<Result> {
    this.isEvaluating = true;
    if (this.isUnanswered && /\bawait\b/.test(code)) this.wantAfter(WAITING_MS);
    try {
      return await work;
    } finally {
      clearTimeout(this.timer);
      this.isEvaluating = this.isWanted = false;
    }
  }

  private wantAfter(ms: number): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      this.isWanted = true;
      this.changed();
    }, ms);
  }
}

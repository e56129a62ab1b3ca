// The lit lines that have changed since they were last put in the scrollback.
import { changedLines, type LitLine } from '../../debugger/machine/event-text.js';
import type { Session } from '../../debugger/session.js';

export interface LitChange {
  file: string;
  lines: LitLine[];
  /** What was known of the file before no longer holds. */
  isFresh: boolean;
}

const PRINT_MS = 1000;

export function onLitChange(session: Session, listener: (change: LitChange) => void): void {
  session.on('lights', (lit) => {
    const file = session.display(lit.path);
    listener({ file, lines: changedLines(file, lit), isFresh: lit.changed.length === lit.values.length });
  });
}

export function inSourceOrder(lines: LitLine[]): LitLine[] {
  return lines.toSorted((a, b) => a.file.localeCompare(b.file, 'en', { numeric: true }) || a.line - b.line);
}

export class LitLines {
  /** The most recently changed comes last. */
  private readonly byPlace = new Map<string, LitLine>();

  get all(): LitLine[] {
    return [...this.byPlace.values()];
  }

  update({ file, lines, isFresh }: LitChange): void {
    if (isFresh) this.take((line) => line.file === file);
    for (const line of lines) {
      const place = `${file}:${line.line}`;
      this.byPlace.delete(place);
      this.byPlace.set(place, line);
    }
  }

  take(test: (line: LitLine) => boolean = () => true): LitLine[] {
    const taken = [...this.byPlace].filter(([, line]) => test(line));
    for (const [place] of taken) this.byPlace.delete(place);
    return taken.map(([, line]) => line);
  }
}

/** For output that cannot be redrawn: prints what has changed, at most once a second. */
export class LitPrinter {
  private readonly lines = new LitLines();
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly print: (lines: LitLine[]) => void) {}

  update(change: LitChange): void {
    this.lines.update(change);
    this.resume();
  }

  /** Until the next change, or `resume`. */
  hold(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  resume(): void {
    this.timer ??= setTimeout(() => this.flush(), PRINT_MS).unref();
  }

  flush(): void {
    this.hold();
    const lines = this.lines.take();
    if (lines.length > 0) this.print(inSourceOrder(lines));
  }
}

// The lights above the prompt. They change in place, and go to the scrollback once, with their final values.
import type { LitLine } from '../../debugger/machine/event-text.js';
import { inSourceOrder, type LitChange, LitLines } from '../drawing/lit-lines.js';
import { litRows } from '../drawing/lit-rows.js';
import { piece, type Row } from '../drawing/rows.js';

const MAX_ROWS = 12;
const REDRAW_MS = 100;
/** A line that the program itself has changed this recently is taken to be still changing. */
const SETTLING_MS = 2000;

function rowsOf(lines: LitLine[], width: number, height: number): Row[] {
  const room = Math.min(MAX_ROWS, height >> 1);
  if (lines.length <= room) return litRows(inSourceOrder(lines), width);
  if (room < 2) return litRows(lines.slice(lines.length - room), width);
  const hidden = lines.length - room + 1;
  return [
    ...litRows(inSourceOrder(lines.slice(hidden)), width),
    [piece(`… ${hidden} more lines; .lights lists them all`, 'dim')],
  ];
}

export class LitRegion {
  private readonly lines = new LitLines();
  private readonly changedAt = new WeakMap<LitLine, number>();
  private isRedrawDue = false;

  constructor(private readonly redraw: () => void) {}

  /** What an evaluation has changed is final as soon as it ends. */
  update(change: LitChange, isEvaluating: boolean): void {
    this.lines.update(change);
    if (!isEvaluating) for (const line of change.lines) this.changedAt.set(line, performance.now());
    if (this.isRedrawDue) return;
    this.isRedrawDue = true;
    setTimeout(() => {
      this.isRedrawDue = false;
      this.redraw();
    }, REDRAW_MS).unref();
  }

  /** `height` is the window's; the region takes at most half of it. */
  rows(width: number, height: number): Row[] {
    return rowsOf(this.lines.all, width, height);
  }

  /** Takes out the lines that have come to rest. */
  takeSettled(width: number, height: number): Row[] {
    const since = performance.now() - SETTLING_MS;
    const settled = this.lines.take((line) => (this.changedAt.get(line) ?? since) <= since);
    return rowsOf(settled, width, height);
  }
}

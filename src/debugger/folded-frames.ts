// A stack with each run of dependencies' frames as one row.
import { type Frame, isInDependency } from './frames.js';

export interface StackRow {
  /** Of the frame, or of the first that is folded. */
  index: number;
  /** `3 frames in express, router` */
  folded?: string;
}

const PACKAGE = /.*node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)/;

/** `isOpen` keeps the run that holds that frame unfolded. */
export function foldFrames(frames: Frame[], isOpen: (index: number) => boolean): StackRow[] {
  const rows: StackRow[] = [];
  for (let index = 0, end; index < frames.length; index = end) {
    end = index + 1;
    while (end < frames.length && isInDependency(frames[index]!) && isInDependency(frames[end]!)) end++;
    const run = frames.slice(index, end).map((_, offset) => ({ index: index + offset }));
    if (run.length === 1 || run.some((row) => isOpen(row.index))) rows.push(...run);
    else {
      const names = new Set(
        frames.slice(index, end).flatMap(({ source }) => PACKAGE.exec(source.path)?.[1] ?? []),
      );
      rows.push({
        index,
        folded: `${run.length} frames in ${[...names].join(', ') || 'code without a file'}`,
      });
    }
  }
  return rows;
}

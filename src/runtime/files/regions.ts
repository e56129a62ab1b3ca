// Positions in a bundle whose regions have probes. Its lines are as they were built, and its columns are not.
import type { Placement } from '../contract.js';
import type { Position } from './lines.js';

interface Placed {
  placement?: Placement;
}

const isBefore = ({ line, column }: Position, otherLine: number, otherColumn: number): boolean =>
  line < otherLine || (line === otherLine && column < otherColumn);

/** The region that holds a position of the running script, and the position in that region's own code. */
export function regionAt<File extends Placed>(
  files: File[],
  at: Position,
): (Position & { file: File }) | undefined {
  for (const file of files) {
    if (!file.placement) continue;
    const { line, column, endLine, endColumn, shift, endShift } = file.placement;
    if (isBefore(at, line, column + shift) || !isBefore(at, endLine, endColumn + endShift)) continue;
    return {
      file,
      line: at.line - line + 1,
      column: at.line === line ? at.column - column - shift + 1 : at.column,
    };
  }
  return undefined;
}

/** From a position in a region's text as it was built to that in the bundle. */
export function inBundle({ placement }: Placed, { line, column }: Position): Position {
  if (!placement) return { line, column };
  return { line: line + placement.line - 1, column: line === 1 ? column + placement.column - 1 : column };
}

/** How far probes have pushed a position between the regions. `counted` says which text it is counted in. */
export function shiftAt(files: Placed[], { line, column }: Position, counted: 'built' | 'running'): number {
  const before = files
    .flatMap(({ placement }) => (placement?.endLine === line ? placement : []))
    .filter(({ endColumn, endShift }) => endColumn + (counted === 'running' ? endShift : 0) <= column);
  return before.sort((a, b) => a.endColumn - b.endColumn).at(-1)?.endShift ?? 0;
}

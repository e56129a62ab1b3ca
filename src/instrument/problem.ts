import { Lines } from '../runtime/files/lines.js';

/** Something wrong in a source file, with its place if it has one. */
export interface Problem {
  message: string;
  /** If it is in a source of the file that was compiled. */
  file?: string;
  line?: number;
  column?: number;
}

export function problemAt(source: string, offset: number, message: string): Problem {
  return { message, ...new Lines(source).position(offset) };
}

/** `FILE:LINE:COL: MESSAGE`, the form that editors and terminals link. */
export function describeProblem(file: string, { message, line, column }: Problem): string {
  return `${[file, line, column].filter((part) => part !== undefined).join(':')}: ${message}`;
}

/** `syntax`: the file does not parse. `mark`: a directive or a named function is wrong. `limit`: too big.
 * `internal`: cidre has gone wrong. */
export type Fault = 'syntax' | 'mark' | 'limit' | 'internal';

export class InstrumentError extends Error {
  override readonly name = 'InstrumentError';

  constructor(
    readonly fault: Fault,
    readonly filename: string,
    readonly problem: Problem,
  ) {
    super(describeProblem(filename, problem));
  }
}

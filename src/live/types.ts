// The data that front ends get from a live program.
export type { Definition, ErrorFrame, ErrorReport, Page, Result } from '../resident/contract.js';
export type { PrintLimits } from '../runtime/values/print.js';

export interface ModuleInfo {
  /** Relative to the root, with forward slashes. */
  name: string;
  file: string;
}

/** Where code stands in a file. Lines and columns start at 1. */
export interface CodePosition {
  file: string;
  line: number;
  column: number;
  /** The whole file, to show around the code at a stop. */
  text?: string;
}

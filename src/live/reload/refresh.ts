import type { ErrorReport } from '../../resident/contract.js';

/** Paths are absolute. */
export interface Refresh {
  changed: string[];
  /** In dependency order, newly imported files included. */
  reloaded: string[];
  removed: string[];
  /** Those that go on with old code, and why. */
  kept: { file: string; reason: string }[];
  /** Found before anything was unloaded. */
  faults: string[];
  failure?: { step: string; error: ErrorReport | undefined; missing: string[]; untouched: number };
  milliseconds: number;
}

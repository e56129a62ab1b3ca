// What the loader is told: which files get probes, and which functions an option marks.
import type { Targets } from '../instrument/marks/marks.js';
import type { CompiledBreakpoint } from '../runtime/contract.js';

export type ProbeScope = 'project' | 'marked';

/** From the names in a source map to absolute paths. Both may have one `*`. */
export type PathOverrides = Record<string, string>;

/** For a run of tests. */
export interface TestSettings {
  /** The files whose assertions are watched. Each is instrumented. */
  files: string[];
  /** A file to which each failed assertion is appended, as a `FailedAssertion` on one line of JSON. */
  failures: string;
  /** Stop where a test fails. */
  stops: boolean;
}

/** Paths are absolute, with symbolic links resolved. */
export interface LoaderSettings {
  root: string;
  /** Paths in messages are relative to this. */
  cwd: string;
  scope: ProbeScope;
  /** Globs, relative to the root. */
  include: string[];
  exclude: string[];
  /** Files named by an option. Each is instrumented wherever it is. */
  named: Record<string, Targets>;
  breakpoints: Record<string, CompiledBreakpoint[]>;
  /** For each file, the starts of the nested functions that hold a breakpoint. */
  keeps?: Record<string, number[]>;
  /** A file that has a later `keeps` as JSON, once the breakpoints have changed. */
  keepsFile?: string;
  /** Files that have a breakpoint from the start. */
  withBreakpoints?: string[];
  /** A file to which each `Notice` is appended, on one line of JSON. */
  noticesFile?: string;
  /** Nothing will stop. */
  withoutDebugger?: boolean;
  /** Trace every expression. */
  all: boolean;
  /** Open each module to live evaluation. */
  live?: boolean;
  tests?: TestSettings;
  /** How many values to keep for stepping back. */
  record?: number;
  /** Files that are lit from the start. */
  lit?: string[];
  pathOverrides?: PathOverrides;
}

/** Holds a session's settings as JSON, these among them under `loader`. Child processes inherit it. */
export const SETTINGS_VARIABLE = 'CIDRE_SESSION';

/** An editor types the variable into a shell, and does not escape every shell's quotes. */
export function forShell(settings: object): string {
  return Buffer.from(JSON.stringify(settings)).toString('base64url');
}

/** From either form of the variable. */
export function settingsJson(value: string | undefined): string | undefined {
  return !value || value.startsWith('{') ? value : Buffer.from(value, 'base64url').toString();
}

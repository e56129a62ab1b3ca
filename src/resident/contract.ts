// What the resident, inside a live program, and the `live` part in cidre agree on.
import type { ModuleGraph, ModuleNode } from '../loader/module-graph.js';
import type { EncodedDefinition } from '../runtime/contract.js';
import type { PrintLimits } from '../runtime/values/print.js';

/** The namespace that belongs to no file. */
export const SCRATCH = 'user';

export interface Definition {
  name: string;
  kind: EncodedDefinition['kind'] | 'method' | 'property' | 'getter';
  module?: string;
  /** Absolute, or a name for code that was typed. */
  file?: string;
  line?: number;
  column?: number;
  signature?: string;
  doc?: string;
  value?: string;
  /** The directives in it, without the `#`. */
  marks?: string[];
}

export type FrameFlag = 'project' | 'dependency' | 'node' | 'repl' | 'duplicate';

export interface ErrorFrame {
  name: string;
  /** Relative to the root, if it is in the project. */
  file: string;
  path?: string;
  line: number;
  column: number;
  flags: FrameFlag[];
}

export interface ErrorReport {
  type: string;
  message: string;
  /** `TypeError: message` */
  text: string;
  /** Its other properties, printed. */
  data?: string;
  frames: ErrorFrame[];
  /** The chain of causes and the members of an AggregateError, outermost first, each without its own. */
  causes: ErrorReport[];
}

export type Result =
  | { kind: 'value'; text: string; type: string; module: string; defined: string[] }
  | { kind: 'error'; error: ErrorReport }
  | { kind: 'interrupted' };

export interface Job {
  id: number;
  workspace: number;
  /** Whether its output and input go through messages, instead of the program's own streams. */
  isRouted: boolean;
  /** A path, or `SCRATCH`. */
  module: string;
  limits: PrintLimits;
  work:
    | {
        kind: 'snippet';
        code: string;
        scriptName: string;
        /** For each top-level statement, what it defines. */
        groups: (EncodedDefinition & { isExported: boolean })[][];
        isAsync: boolean;
      }
    | { kind: 'load' }
    | ({ kind: 'reload' } & ReloadPlan);
}

export interface LoadedModule extends ModuleNode {
  /** It has been unloaded, or failed to load. */
  isMissing?: boolean;
  /** Why it cannot be reloaded. */
  stays?: 'declined' | 'required';
}

/** A top-level function of a module. */
export interface RefreshFunction {
  file: string;
  name: string;
}

export interface ReloadPlan {
  before: RefreshFunction[];
  unload: string[];
  load: string[];
  after: RefreshFunction[];
}

export interface ReloadState {
  missing: string[];
  /** The `before` functions have run, and the `after` functions have not. */
  isStopped: boolean;
  /** What the latest reload was doing last, and whether it had unloaded all by then. */
  step: string;
  hasUnloaded: boolean;
}

export type ResidentMessage =
  | { type: 'result'; job: number; result: Result }
  | { type: 'output'; job: number; workspace: number; stream: 'stdout' | 'stderr'; text: string }
  | { type: 'needsInput'; job: number; workspace: number }
  | { type: 'uncaught'; error: ErrorReport; job?: number; workspace?: number }
  /** The stack that the debugger ended is gone. */
  | { type: 'abandoned' }
  /** The entry file has loaded. */
  | { type: 'ready' };

export interface Page {
  /** The names that lead to the value. */
  path: string[];
  type: string;
  text: string;
  /** Rows in all. */
  count: number;
  /** From 0. */
  page: number;
  pages: number;
  pageSize: number;
  rows: { index: number; name: string; text: string; opens: boolean }[];
}

export type InspectorAction =
  | { kind: 'start'; name: string }
  | { kind: 'push' | 'turn' | 'goTo' | 'setPageSize'; number: number }
  | { kind: 'pop' | 'refresh' };

export interface FunctionLocation {
  scriptId: string;
  lineNumber: number;
  columnNumber: number;
}

/** What the resident needs of the agent. */
export interface ResidentHost {
  realm: typeof globalThis;
  root: string;
  cwd: string;
  /** The file that the program starts with, if it is a namespace. */
  entry?: string;
  /** The program outlives its own work and its uncaught errors. */
  staysAlive: boolean;
  graph: ModuleGraph;
  send(message: ResidentMessage): void;
  /** Gives `import()` as a file in this place would have it. */
  importerAt(file: string): (specifier: string, options?: object) => Promise<Record<string, unknown>>;
  locate(fn: object): FunctionLocation | undefined;
}

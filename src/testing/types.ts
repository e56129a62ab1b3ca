// What a run of tests is asked for, and what it finds. Paths are absolute.

/** A part of a file: a test or suite by its full name, or those declared on some lines. */
export type Part = { name: string } | { from: number; to: number };

export interface TestSelection {
  /** A file without an entry runs whole. */
  parts: Record<string, Part[]>;
  only: string[];
  skip: string[];
}

/** Written to a file for the processes of a run, as it may be too long for a command line. */
export interface Plan extends TestSelection {
  root: string;
  /** More arguments for the runner. */
  args: string[];
  nodeArgs: string[];
  files: string[];
  /** A temporary folder, which holds the channel's files. */
  folder: string;
  isDebug: boolean;
}

/** Holds the path of the plan. */
export const PLAN_VARIABLE = 'CIDRE_TEST_PLAN';
/** Holds the path at which a process that lists the test files leaves them. */
export const LIST_VARIABLE = 'CIDRE_TEST_LIST';

export interface StackFrame {
  function: string;
  file: string;
  line: number;
  column: number;
}

export interface Thrown {
  /** Empty if what was thrown is no error. */
  type: string;
  message: string;
  frames: StackFrame[];
}

export interface TestError extends Thrown {
  expected?: string;
  actual?: string;
  causes: Thrown[];
  /** The inner expressions of the assertion that threw. */
  values?: { expression: string; value: string }[];
}

export interface TestOutcome {
  file: string;
  /** With its suites. Empty for a failure of the file as a whole. */
  name: string;
  status: 'passed' | 'failed' | 'skipped' | 'todo';
  /** Where it failed, or else where it is declared. */
  line?: number;
  column?: number;
  /** In milliseconds. */
  duration?: number;
  /** What failed, if not a test's own code. */
  phase?: 'load' | 'hook' | 'unhandled' | 'exit';
  errors?: TestError[];
  /** What a failed test printed. */
  output?: string;
}

export interface Summary {
  files: number;
  passed: number;
  failed: number;
  skipped: number;
  todo: number;
  duration: number;
}

export const NO_MATCH = 2;

export function exitStatus(outcomes: TestOutcome[]): number {
  if (outcomes.length === 0) return NO_MATCH;
  return outcomes.some(({ status }) => status === 'failed') ? 1 : 0;
}

// One file to compile, and what comes of it.
import type { CompileOptions } from '../../instrument/options.js';
import type { Fault, Problem } from '../../instrument/problem.js';

export interface CompileJob {
  source: string;
  options: CompileOptions;
  key: string;
}

export interface CompiledHeader {
  format: 'module' | 'commonjs';
  warnings: Problem[];
  imports: string[];
}

export interface CompileFailure {
  fault: Fault;
  filename: string;
  problem: Problem;
  /** Node cannot parse the file either. */
  isInvalid: boolean;
}

export type CompileResult = ({ code: string } & CompiledHeader) | CompileFailure;

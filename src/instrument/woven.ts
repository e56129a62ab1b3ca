import type { NodePath } from '@babel/traverse';
import type * as t from '@babel/types';
import type { FileData, FileHeader, Positions } from '../runtime/contract.js';
import type { SnippetFacts } from './live/snippet.js';
import type { Mark } from './marks/marks.js';
import type { Problem } from './problem.js';

/** A file with its probes, and without the trailer that registers it. */
export interface Woven {
  key: string;
  code: string;
  format: 'module' | 'commonjs';
  positions: Positions;
  header: FileHeader;
  /** No sites if the file got no probes. */
  data: FileData;
  marks: Mark[];
  warnings: Problem[];
  snippet?: SnippetFacts;
  program: NodePath<t.Program>;
}

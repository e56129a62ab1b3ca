// What the instrumenter is asked for.
import type { CompiledBreakpoint } from '../runtime/contract.js';
import type { Section } from './compiled/tokens.js';
import type { Targets } from './marks/marks.js';
import type { SourceType } from './parse.js';

export interface CompileOptions {
  filename: string;
  sourceType?: SourceType;
  /** Which files get probes: `always` (the default), only if something in them is marked, or `never`. */
  probes?: 'always' | 'marked' | 'never';
  targets?: Targets;
  /** The same, as if with `#light`. */
  litTargets?: Targets;
  breakpoints?: CompiledBreakpoint[];
  /** The starts of the functions that hold a breakpoint, where a stop is to see every outer variable. */
  keeps?: number[];
  /** Print every expression. */
  traced?: boolean;
  /** Nothing will stop. */
  withoutDebugger?: boolean;
  /** Leave TypeScript and JSX to a later tool, which also maps positions. */
  keepSyntax?: boolean;
  /**
   * What a TypeScript or JSX file with `import` or `export` becomes. `prefer-…` gives way if the file
   * uses something that only the other format has.
   */
  format?: 'module' | 'commonjs' | 'prefer-module' | 'prefer-commonjs';
  compilerOptions?: CompilerOptions;
  /** Append a source map if the code cannot give its own positions. */
  inlinesMap?: boolean;
  /** The later tool is a bundler, which reads some forms by their shape. */
  isForBundler?: boolean;
  /** Give the file's data, as JSON, in place of code. */
  dataOnly?: boolean;
  /** Watch the assertions of a test file, and with `stop`, stop where a test fails. */
  tests?: 'watch' | 'stop';
  /** Keep each value in the record. */
  recorded?: boolean;
  /** Let the whole file be lit, as that of a live program can. */
  lightable?: boolean;
  /** Open the file's top level to live evaluation. */
  live?: boolean;
  /** The source is code to evaluate in a live module. `filename` only chooses the syntax. */
  snippet?: { path: string; scriptName: string; home: string; shownSource?: string };
  /** For `compileOutput`. */
  built?: Build;
}

/** What the user has asked for in one file. */
export type Marking = Pick<
  CompileOptions,
  'targets' | 'breakpoints' | 'keeps' | 'traced' | 'recorded' | 'lightable' | 'tests' | 'withoutDebugger'
>;

/** A source of a built file. It is what the user marks and sees. */
export interface Original extends Marking {
  path: string;
  source: string;
}

export interface Build {
  /** Without a map, the only source is compared with the code. */
  sections?: Section[];
  /** In the order of the map's sources. Null for one that gets no probes. */
  originals: (Original | null)[];
  /** The file holds more than its one source. */
  isBundle: boolean;
  /** What V8 calls the code, if that is not the file's name. */
  scriptName?: string;
}

/** The compiler options of a tsconfig.json that change what the code does. */
export interface CompilerOptions {
  experimentalDecorators?: boolean;
  emitDecoratorMetadata?: boolean;
  strictNullChecks?: boolean;
  useDefineForClassFields?: boolean;
  verbatimModuleSyntax?: boolean;
  /** `unset` is off by default, in a project that may be run by tools that take it as on. */
  esModuleInterop?: boolean | 'unset';
  jsx?: string;
  jsxFactory?: string;
  jsxFragmentFactory?: string;
  jsxImportSource?: string;
}

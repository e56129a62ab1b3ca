// The instrumenter: source in; instrumented code, positions and the site table out. It does no I/O.
import type { CompiledBreakpoint } from '../runtime/contract.js';
import { compileBuilt } from './compiled/built-file.js';
import { isInstrumentedCode, needsLowering, withoutByteOrderMark } from './dialect.js';
import { inlineSourceMap } from './inline-map.js';
import type { CompilerOptions } from './typescript/lower.js';
import type { Targets } from './marks/marks.js';
import type { SourceType } from './parse.js';
import { toSourceMap } from './positions.js';
import { InstrumentError } from './problem.js';
import { fileTrailer } from './shapes.js';
import { weaveFile, type Woven } from './woven-file.js';
import type { Section } from './compiled/tokens.js';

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

export type Compiled = Omit<Woven, 'key' | 'header' | 'program'>;

const MIB = 1024 * 1024;
const MAX_SOURCE_MIB = 5;
/** Most of a bundle is only parsed. */
const MAX_BUNDLE_MIB = 40;

export function compile(text: string, options: CompileOptions): Compiled {
  const { filename, keepSyntax } = options;
  return withBlame(text, options, (source) => {
    const { key, header, program: _, ...woven } = weaveFile(source, options);
    if (options.dataOnly) return { ...woven, code: JSON.stringify(woven.data) };
    const hasProbes = woven.data.sites.length > 0;
    const needsMap = keepSyntax
      ? hasProbes
      : needsLowering(filename) && !hasProbes && !isInstrumentedCode(source);
    const map =
      needsMap && options.inlinesMap
        ? inlineSourceMap(toSourceMap(woven.code, woven.positions, source, filename))
        : '';
    return { ...woven, code: woven.code + (hasProbes ? fileTrailer(key, header, woven.data) : '') + map };
  });
}

/** For a file that a compiler or a bundler has built. */
export function compileOutput(
  text: string,
  options: CompileOptions,
): Pick<Compiled, 'code' | 'format' | 'warnings'> {
  return withBlame(text, options, (source) => {
    const { whole, ...built } = compileBuilt(source, options);
    if (!whole || !options.keepSyntax) return built;
    return {
      ...built,
      code: built.code + inlineSourceMap(toSourceMap(whole.code, whole.positions, source, options.filename)),
    };
  });
}

/** Turns whatever goes wrong into an `InstrumentError` that says whose fault it is. */
function withBlame<Result>(text: string, options: CompileOptions, work: (source: string) => Result): Result {
  const { filename } = options;
  const limit = options.built?.isBundle ? MAX_BUNDLE_MIB : MAX_SOURCE_MIB;
  if (text.length > limit * MIB && options.probes !== 'never')
    throw new InstrumentError('limit', filename, { message: `the file is larger than ${limit} MiB` });
  try {
    return work(withoutByteOrderMark(text));
  } catch (error) {
    if (error instanceof InstrumentError) throw error;
    if (error instanceof RangeError && error.message.includes('call stack'))
      throw new InstrumentError('limit', filename, { message: 'the code is nested too deeply' });
    const [message = ''] = String((error as Error).message)
      .replace(`${filename}: `, '')
      .split('\n');
    // Babel's transforms refuse some files that parse. That is the file's fault only if they do so without probes.
    if (options.probes === 'never' && error instanceof SyntaxError)
      throw new InstrumentError('syntax', filename, { message });
    if (options.probes !== 'never' && !options.built) compile(text, { ...options, probes: 'never' });
    const failure = new InstrumentError('internal', filename, {
      message: `cidre has failed on this file (${(error as Error).name}: ${message}), which is a fault in cidre`,
    });
    throw Object.assign(failure, { cause: error });
  }
}

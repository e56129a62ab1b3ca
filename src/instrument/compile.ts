// The instrumenter: source in; instrumented code, positions and the site table out. It does no I/O.
import { createHash } from 'node:crypto';
import type { NodePath } from '@babel/traverse';
import type * as t from '@babel/types';
import type { CompiledBreakpoint, FileData, Positions } from '../runtime/contract.js';
import { isInstrumentedCode, isTypeScript, needsLowering, withoutByteOrderMark } from './dialect.js';
import { LiveModule } from './live-module.js';
import { type CompilerOptions, lower } from './lower.js';
import { type Mark, Marks, type Targets } from './marks.js';
import { type Original, Translation } from './original.js';
import { parseFile, type SourceType } from './parse.js';
import { inlineSourceMap } from './inline-map.js';
import { throughLowering, toSourceMap } from './positions.js';
import { InstrumentError, type Problem, problemAt } from './problem.js';
import { fileTrailer } from './shapes.js';
import { Snippet, type SnippetFacts } from './snippet.js';
import { programPath, weave } from './weave.js';
import { Weaver } from './weaver.js';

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
  /** The file was compiled from this one, which is what the user marks and sees. */
  original?: Original;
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
}

export interface Compiled {
  code: string;
  format: 'module' | 'commonjs';
  positions: Positions;
  /** No sites if the file got no probes. */
  data: FileData;
  marks: Mark[];
  warnings: Problem[];
  snippet?: SnippetFacts;
}

const AS_WRITTEN = {
  original: undefined,
  sourceType: 'unambiguous',
  probes: 'always',
  keepSyntax: true,
  dataOnly: true,
} as const;
const MAX_SOURCE_LENGTH = 5 * 1024 * 1024;

export function compile(text: string, options: CompileOptions): Compiled {
  const { filename } = options;
  if (text.length > MAX_SOURCE_LENGTH && options.probes !== 'never') {
    throw new InstrumentError('limit', filename, { message: 'the file is larger than 5 MiB' });
  }
  try {
    return compileSource(withoutByteOrderMark(text), options);
  } catch (error) {
    if (error instanceof InstrumentError) throw error;
    if (error instanceof RangeError)
      throw new InstrumentError('limit', filename, { message: 'the code is nested too deeply' });
    // Babel's scope analysis and its transforms refuse some files that parse.
    const [message = ''] = (error as Error).message.replace(`${filename}: `, '').split('\n');
    throw new InstrumentError('syntax', filename, { message });
  }
}

function compileSource(source: string, options: CompileOptions): Compiled {
  const { filename, probes = 'always', traced = false, keepSyntax = false } = options;
  const file = parseFile(source, filename, options.sourceType ?? 'unambiguous');
  const program = programPath(file);
  const marks = new Marks(source, filename);
  const isInstrumented = isInstrumentedCode(source);
  const translation =
    options.original &&
    new Translation(
      options.original,
      source,
      compile(options.original.source, { ...options, ...AS_WRITTEN, filename: options.original.path }),
    );
  if (translation) marks.addCompiled(program, translation.compiledMarks());
  else if (probes !== 'never' && !isInstrumented) {
    marks.addDirectives(program, file.comments ?? []);
    marks.addTargets(program, options.targets ?? []);
    marks.addTargets(program, options.litTargets ?? [], 'light');
    if (options.tests) marks.addTests(program, options.tests === 'stop');
  }
  const hasProbes = !isInstrumented && (probes === 'always' || marks.all.length > 0);

  const key = createHash('sha256')
    .update(
      JSON.stringify([
        filename,
        options.targets,
        options.litTargets,
        options.breakpoints,
        options.keeps,
        options.withoutDebugger,
        traced,
        keepSyntax,
        options.original,
        options.live,
        options.tests,
        options.recorded,
        options.lightable,
        options.snippet,
      ]),
    )
    .update(source)
    .digest('hex')
    .slice(0, 10);
  const isJavaScript = !needsLowering(filename) || !!translation;
  const weaver = new Weaver(
    source,
    key,
    marks,
    isJavaScript,
    traced,
    (!translation && options.breakpoints) || [],
  );
  if (translation) weaver.rewrittenNames = translation.rewrittenNames();
  else weaver.keeps = options.keeps ?? [];
  weaver.withoutDebugger = !!options.withoutDebugger;
  const isSwitchable = options.live || options.snippet || options.lightable;
  const isMarked = marks.all.some(({ kind }) => kind === 'light');
  weaver.watches = options.recorded ? 'recorded' : isSwitchable ? 'all' : isMarked ? 'marked' : undefined;
  const lowers = !isJavaScript && !keepSyntax;
  const sourceType = file.program.sourceType;
  const format = lowers
    ? loweredFormat(program, options.format)
    : sourceType === 'module'
      ? 'module'
      : 'commonjs';
  const snippet = options.snippet && new Snippet(program, isTypeScript(filename));
  const isLive = options.live && !keepSyntax && !translation;
  if (hasProbes)
    weave(
      weaver,
      program,
      snippet ?? (isLive ? new LiveModule(program, format, isTypeScript(filename)) : undefined),
    );
  let { code, positions } = weaver.splice.finish();

  if (lowers) {
    const { compilerOptions = {} } = options;
    const lowered = lower(code, {
      filename,
      compilerOptions,
      ...(snippet
        ? { sourceType: 'script', toCommonJs: false, allowsAwait: true }
        : { sourceType, toCommonJs: format === 'commonjs' }),
    });
    code = lowered.code;
    positions = throughLowering(positions, lowered.mappings);
  }

  const asRun: FileData = {
    path: options.snippet?.path ?? filename,
    isSnippet: snippet && true,
    source: options.snippet?.shownSource ?? source,
    sites: weaver.sites,
    marks: marks.all.map(({ kind, start, end, at, isTest }) => ({ kind, start, end, at, isTest })),
    variables: weaver.watches && weaver.variables,
    positions: keepSyntax ? undefined : positions,
    breakpoints: weaver.compiledBreakpoints,
  };
  const data = translation?.translate(asRun) ?? asRun;
  const header = {
    path: data.path,
    runPath: options.snippet?.scriptName ?? (translation && filename),
    traced,
    isRecorded: options.recorded,
    home: options.snippet?.home,
    isModule: format === 'module' && !keepSyntax && !snippet,
  };
  const needsMap = keepSyntax ? hasProbes : lowers && !hasProbes && !isInstrumented;
  const map =
    needsMap && options.inlinesMap ? inlineSourceMap(toSourceMap(code, positions, source, filename)) : '';
  code = options.dataOnly
    ? JSON.stringify(data)
    : code + (hasProbes ? fileTrailer(key, header, data) : '') + map;
  if (translation)
    return {
      code,
      format,
      positions,
      data,
      marks: translation.written.marks,
      warnings: translation.written.warnings,
    };
  const idle = marks.all.filter((mark) => mark.written && !weaver.served.has(mark));
  const warnings = idle.map(({ kind, at }) =>
    problemAt(source, at, `#${kind} marks a form with no place to stop`),
  );
  if (weaver.tooDeepAt !== undefined)
    warnings.push(
      problemAt(source, weaver.tooDeepAt, 'this form is nested too deeply for probes, and runs without them'),
    );
  return {
    code,
    format,
    positions,
    data,
    marks: marks.all,
    warnings: [...marks.warnings, ...warnings],
    snippet: snippet?.facts,
  };
}

const COMMONJS_NAMES = ['require', 'module', 'exports', '__dirname', '__filename'];

function loweredFormat(program: NodePath<t.Program>, wanted: CompileOptions['format']): Compiled['format'] {
  if (wanted === 'module' || wanted === 'commonjs') return wanted;
  if (program.node.sourceType === 'script') return 'commonjs';
  let needsModule = !!program.node.extra?.topLevelAwait;
  let needsCommonJs = COMMONJS_NAMES.some((name) => program.scope.hasGlobal(name));
  program.traverse({
    MetaProperty: ({ node }) => void (needsModule ||= node.meta.name === 'import'),
    'TSExportAssignment|TSExternalModuleReference': () => void (needsCommonJs = true),
  });
  return needsModule || (!needsCommonJs && wanted !== 'prefer-commonjs') ? 'module' : 'commonjs';
}

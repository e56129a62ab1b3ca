// Decides what runs in place of a file: instrumented code, lowered code, or the file as it is.
import fs from 'node:fs';
import type { CompileOptions } from '../instrument/compile.js';
import {
  holdsDirective,
  isInstrumentedCode,
  mayHoldDirective,
  needsLowering,
} from '../instrument/dialect.js';
import { describeProblem, type Problem } from '../instrument/problem.js';
import { Compiler, type Failure, type Outcome } from './compiler.js';
import { originalOf } from './compiled-output.js';
import { ThreadError } from './own-threads.js';
import { displayPath } from './paths.js';
import { type PackageType, ProjectFiles } from './project-files.js';
import { type Probes, Selection } from './selection.js';
import type { LoaderSettings } from './settings.js';
import { isTestRunner, patchTestRunner } from './test-runners.js';

// Taken now, before a test can mock them.
const { existsSync, readFileSync } = fs;

export interface Loaded {
  code: string;
  format: 'module' | 'commonjs';
}

/** A file that the program cannot go on without, and why. */
export class LoadError extends Error {
  constructor(
    message: string,
    readonly exitCode: number,
  ) {
    super(message);
  }
}

export interface LoadContext {
  via: 'import' | 'require';
  /** What Node has already decided, if it has. */
  format?: PackageType;
  /** Bad syntax is then an error here, instead of one that the program may catch. */
  isEntry?: boolean;
  isMain?: boolean;
  /** Another tool has compiled the file, and this is its output. */
  isCompiled?: boolean;
  /** Another tool compiles the result. */
  keepSyntax?: boolean;
}

export class Loader {
  readonly project = new ProjectFiles();
  readonly selection: Selection;
  private readonly compiler = new Compiler();
  private readonly warned = new Set<string>();

  constructor(
    private readonly settings: LoaderSettings,
    private readonly onWarning: (message: string) => void,
  ) {
    this.selection = new Selection(settings);
  }

  /** False if `load` would leave the file as it is, whatever it holds. */
  concerns(file: string): boolean {
    return this.selection.probesFor(file) !== 'never' || isTestRunner(file);
  }

  /** Undefined means that the file runs as it is. Throws a `LoadError`, or a `SyntaxError` for the program. */
  load(file: string, source: string, context: LoadContext): Loaded | undefined {
    let probes = this.selection.probesFor(file);
    const lowers = needsLowering(file) && !context.keepSyntax && !context.isCompiled;
    if (probes === 'never' && !lowers) return this.patched(file, source);
    if (isInstrumentedCode(source)) return undefined;
    const original = lowers || context.keepSyntax ? undefined : originalOf(file, source);
    if (context.isCompiled && typeof original !== 'object') return undefined;
    if (original === 'bundle' && !this.wantsBundleText(file, source)) return undefined;
    const written = typeof original === 'object' ? original : { path: file, source };
    if (written.path !== file && !Object.hasOwn(this.settings.named, file))
      probes = this.selection.probesFor(written.path);
    if (probes === 'marked' && !mayHoldDirective(written.source)) probes = 'never';
    if (probes === 'never' && !lowers) return undefined;

    const options = {
      ...this.compileOptions(file, probes, context),
      ...this.marksFor(written.path, probes),
      original: typeof original === 'object' ? original : undefined,
    };
    let outcome = this.compile(file, source, options, lowers);
    if (!outcome) return undefined;
    if ('fault' in outcome) {
      const isMarked =
        Object.hasOwn(this.settings.named, file) || (probes !== 'never' && holdsDirective(source));
      if (isMarked || outcome.fault === 'mark' || (outcome.isInvalid && context.isEntry))
        throw this.error(outcome.filename, outcome, context);
      if (!outcome.isInvalid)
        this.warn(file, {
          ...outcome.problem,
          message: `${outcome.problem.message}; it runs without probes`,
        });
      if (!lowers) return undefined;
      if (!outcome.isInvalid) outcome = this.compiler.compile(source, { ...options, probes: 'never' });
      if ('fault' in outcome) throw new SyntaxError(this.describe(file, outcome.problem));
    }
    // Node imports an entry that turns out to be a module afresh, and the warnings come then.
    const isReloaded = context.isMain && outcome.format === 'module';
    if (!isReloaded) for (const warning of outcome.warnings) this.warn(written.path, warning);
    return outcome;
  }

  /** Without the compiler's thread, a file that can run as it is does so. */
  private compile(
    file: string,
    source: string,
    options: CompileOptions,
    lowers: boolean,
  ): Outcome | undefined {
    try {
      return this.compiler.compile(source, options);
    } catch (error) {
      if (!(error instanceof ThreadError)) throw error;
      if (lowers)
        throw new LoadError(this.describe(file, { message: `cannot be compiled: ${error.message}` }), 2);
      this.warn(file, { message: `${error.message}; it runs without probes` });
      return undefined;
    }
  }

  private patched(file: string, source: string): Loaded | undefined {
    const code = patchTestRunner(file, source);
    return code === undefined ? undefined : { code, format: this.project.declaredFormat(file) ?? 'commonjs' };
  }

  /** A bundle of many sources is stepped through its source map, unless its own text is asked for. */
  private wantsBundleText(file: string, source: string): boolean {
    return this.settings.all || !!this.settings.named[file]?.length || holdsDirective(source);
  }

  /** Any thread may load a file, and not all of them can ask the debugger. */
  private get keeps(): LoaderSettings['keeps'] {
    const { keeps, keepsFile } = this.settings;
    try {
      return keepsFile && existsSync(keepsFile) ? JSON.parse(readFileSync(keepsFile, 'utf8')) : keeps;
    } catch {
      // The debugger has just ended, and taken its folder away.
      return keeps;
    }
  }

  private marksFor(file: string, probes: Probes): Partial<CompileOptions> {
    const { named, breakpoints, all, tests, record, lit, withoutDebugger } = this.settings;
    return {
      withoutDebugger,
      keeps: this.keeps?.[file],
      targets: named[file],
      breakpoints: breakpoints[file],
      traced: all && probes === 'always',
      recorded: record ? true : undefined,
      lightable: lit?.includes(file) || undefined,
      tests: tests?.files.includes(file) ? (tests.stops ? 'stop' : 'watch') : undefined,
    };
  }

  private compileOptions(file: string, probes: Probes, context: LoadContext): CompileOptions {
    const declared = this.project.declaredFormat(file);
    const options = { filename: file, probes, inlinesMap: true, live: this.settings.live };
    if (context.keepSyntax) return { ...options, keepSyntax: true };
    if (context.isCompiled) return options;
    if (!needsLowering(file)) return { ...options, sourceType: declared ?? context.format ?? 'unambiguous' };
    // Without a declared format, a project is taken to be what `tsc` would make of it: CommonJS.
    const preferred = context.via === 'import' ? 'prefer-module' : 'prefer-commonjs';
    return {
      ...options,
      sourceType: declared === 'module' ? 'module' : 'unambiguous',
      format: declared ?? preferred,
      compilerOptions: this.compilerOptions(file),
    };
  }

  private compilerOptions(file: string): CompileOptions['compilerOptions'] {
    try {
      return this.project.typeScriptProject(file).compilerOptions;
    } catch (error) {
      throw new LoadError(
        this.describe(file, { message: `its tsconfig.json cannot be read: ${(error as Error).message}` }),
        2,
      );
    }
  }

  private describe(file: string, problem: Problem): string {
    return describeProblem(displayPath(file, this.settings.cwd), problem);
  }

  private error(file: string, { fault, problem, isInvalid }: Failure, { isEntry }: LoadContext): LoadError {
    const cause = isInvalid ? 'syntax error: ' : fault === 'mark' ? '' : 'cannot be instrumented: ';
    return new LoadError(
      this.describe(file, { ...problem, message: cause + problem.message }),
      isInvalid && isEntry ? 1 : 2,
    );
  }

  private warn(file: string, problem: Problem): void {
    this.warnOnce(this.describe(file, { ...problem, message: `warning: ${problem.message}` }));
  }

  warnOnce(message: string): void {
    if (!this.warned.has(message)) this.onWarning(message);
    this.warned.add(message);
  }
}

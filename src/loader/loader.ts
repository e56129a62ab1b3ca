// Decides what runs in place of a file: instrumented code, lowered code, or the file as it is.
import fs from 'node:fs';
import { isComponent, isInstrumentedCode, needsLowering } from '../instrument/dialect.js';
import { isLarge, LARGE, sizeObstacle } from '../instrument/limits.js';
import { holdsDirective, mayHoldDirective } from '../instrument/marks/directive-words.js';
import type { CompileOptions, Marking } from '../instrument/options.js';
import type { Problem } from '../instrument/problem.js';
import { identityOf } from '../project/file-identity.js';
import { FileSelection, type Probes } from '../project/file-selection.js';
import { ProjectFiles } from '../project/project-files.js';
import type { LoaderSettings } from '../project/settings.js';
import { ignore, log, LOG_FILE } from '../system/log.js';
import { ThreadError } from '../system/own-threads.js';
import { Outputs } from './built/outputs.js';
import { isLoaderOutput } from './built/sources.js';
import { Compiler } from './compiler/compiler.js';
import type { CompileFailure, CompileResult } from './compiler/job.js';
import { LoadError } from './load-error.js';
import type { LoadContext, Loaded } from './loaded.js';
import { type Notice, notify, problemText } from './notices.js';
import { type Integration, Patcher } from './patcher.js';

// Taken now, before a test can mock them.
const { existsSync, readFileSync } = fs;

export class Loader {
  readonly project = new ProjectFiles();
  readonly selection: FileSelection;
  readonly outputs: Outputs = new Outputs(this);
  readonly patcher: Patcher;
  private readonly compiler = new Compiler();
  private readonly told = new Set<string>();

  constructor(
    readonly settings: LoaderSettings,
    integrations: Integration[] = [],
    private readonly onNotice = (notice: Notice): void => notify(settings, notice),
  ) {
    this.selection = new FileSelection(settings);
    this.patcher = new Patcher(integrations, (message) => this.warn({ message }));
  }

  /** False if `load` would leave the file as it is, whatever it holds. */
  concerns(file: string): boolean {
    return this.selection.probesFor(file) !== 'never' || this.patcher.hooksOf(file).length > 0;
  }

  /** Undefined means that the file runs as it is. Throws a `LoadError`, or a `SyntaxError` for the program. */
  load(name: string, source: string, given: LoadContext): Loaded | undefined {
    const file = identityOf(name);
    const selected = this.selection.probesFor(file, source);
    if (selected === 'never' && (!needsLowering(file) || given.keepSyntax || given.isCompiled))
      return this.patched(file, source);
    if (isInstrumentedCode(source)) return void log('file', `${file}: has probes already`);
    const isCompiled =
      given.isCompiled ||
      isComponent(file) ||
      (needsLowering(file) && !given.keepSyntax && isLoaderOutput(file, source));
    const context = { ...given, isCompiled };
    const lowers = needsLowering(file) && !context.keepSyntax && !isCompiled;
    const built = lowers || context.keepSyntax ? 'source' : this.outputs.load(file, source, context);
    if (built !== 'source') return built;
    const isWanted = selected === 'always' || (selected === 'marked' && mayHoldDirective(source));
    const probes = isWanted && !isCompiled ? selected : 'never';
    this.explain(file, source, probes !== 'never');
    if (probes === 'never' && !lowers) return undefined;

    const options = { ...this.compileOptions(file, probes, context), ...this.markingFor(file, probes) };
    let outcome = this.compile(file, source, options, lowers);
    if (!outcome) return undefined;
    if ('fault' in outcome) {
      const isMarked =
        Object.hasOwn(this.settings.named, file) || (probes !== 'never' && holdsDirective(source));
      const isFatal = isMarked && !context.isForgiving;
      if (isFatal || outcome.fault === 'mark' || (outcome.isInvalid && context.isEntry))
        throw this.error(outcome, context);
      if (!outcome.isInvalid || isMarked) this.warnOfFailure(outcome);
      if (!lowers) return undefined;
      if (!outcome.isInvalid) outcome = this.compiler.compile(source, { ...options, probes: 'never' });
      if ('fault' in outcome) throw new SyntaxError(this.describe(file, outcome.problem));
    }
    // Node imports an entry that turns out to be a module afresh, and the warnings come then.
    const isReloaded = context.isMain && outcome.format === 'module';
    if (!isReloaded) for (const warning of outcome.warnings) this.warn({ file, ...warning });
    return outcome;
  }

  /** Built code runs as it is if it cannot take probes. Only a wrong mark is an error. */
  compileOutput(file: string, code: string, options: CompileOptions): Loaded | undefined {
    const outcome = this.compile(file, code, options, false);
    if (outcome && 'fault' in outcome) {
      if (outcome.fault === 'mark') throw this.error(outcome);
      return void this.warnOfFailure(outcome);
    }
    for (const warning of outcome?.warnings ?? []) this.warn({ file, ...warning });
    return outcome;
  }

  /** Says why a source has probes, or has none. */
  explain(file: string, source: string, hasProbes: boolean): void {
    if (!LOG_FILE && !isLarge(source)) return;
    const reason = this.selection.reasonFor(file, source);
    log('file', `${file}: ${hasProbes ? 'probes' : 'no probes'}; ${reason}`);
    if (reason !== LARGE) return;
    this.tell({ large: file });
    const obstacle = sizeObstacle(source);
    if (obstacle) this.warn({ file, message: `${obstacle}; it runs without probes` });
  }

  private warnOfFailure({ filename, problem }: CompileFailure): void {
    this.warn({ ...problem, file: filename, message: `${problem.message}; it runs without probes` });
  }

  /** Without the compiler's thread, a file that can run as it is does so. */
  private compile(
    file: string,
    source: string,
    options: CompileOptions,
    lowers: boolean,
  ): CompileResult | undefined {
    try {
      return this.compiler.compile(source, options);
    } catch (error) {
      if (!(error instanceof ThreadError)) throw error;
      if (lowers)
        throw new LoadError(this.describe(file, { message: `cannot be compiled: ${error.message}` }), 2);
      this.warn({ file, message: `${error.message}; it runs without probes` });
      return undefined;
    }
  }

  private patched(file: string, source: string): Loaded | undefined {
    const code = this.patcher.patch(file, source);
    return code === undefined ? undefined : { code, format: this.project.declaredFormat(file) ?? 'commonjs' };
  }

  /** Any thread may load a file, and not all of them can ask the debugger. */
  private get keeps(): LoaderSettings['keeps'] {
    const { keeps, keepsFile } = this.settings;
    try {
      return keepsFile && existsSync(keepsFile) ? JSON.parse(readFileSync(keepsFile, 'utf8')) : keeps;
    } catch (error) {
      // The debugger has just ended, and taken its folder away.
      ignore(error);
      return keeps;
    }
  }

  markingFor(file: string, probes: Probes): Marking {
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

  private compileOptions(
    file: string,
    probes: CompileOptions['probes'],
    context: LoadContext,
  ): CompileOptions {
    const declared = this.project.declaredFormat(file);
    const options = { filename: file, probes, inlinesMap: true, live: this.settings.live };
    if (context.keepSyntax) return { ...options, keepSyntax: true, isForBundler: context.isForBundler };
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
    return problemText({ ...problem, file }, this.settings.cwd);
  }

  private error(
    { fault, filename: file, problem, isInvalid }: CompileFailure,
    { isEntry }: Partial<LoadContext> = {},
  ): LoadError {
    const cause = isInvalid
      ? 'syntax error: '
      : fault === 'mark' || fault === 'internal'
        ? ''
        : 'cannot be instrumented: ';
    return new LoadError(
      this.describe(file, { ...problem, message: cause + problem.message }),
      isInvalid && isEntry ? 1 : 2,
    );
  }

  warn(warning: Problem): void {
    this.tell({ warning });
  }

  /** Each notice is given once. */
  tell(notice: Notice): void {
    const text = JSON.stringify(notice);
    if (!this.told.has(text)) this.onNotice(notice);
    this.told.add(text);
  }
}

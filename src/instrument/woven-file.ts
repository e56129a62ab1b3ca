// Parses one file, finds its marks, and weaves the probes in.
import { createHash } from 'node:crypto';
import type { NodePath } from '@babel/traverse';
import * as t from '@babel/types';
import type { FileData } from '../runtime/contract.js';
import { traitsOf } from '../runtime/directives.js';
import type { Token } from './compiled/tokens.js';
import { Translation } from './compiled/translation.js';
import { asProgram } from './components.js';
import { isComponent, isInstrumentedCode, isTypeScript, needsLowering } from './dialect.js';
import { LiveModule } from './live/live-module.js';
import { SnippetRewriter } from './live/snippet.js';
import { Marks } from './marks/marks.js';
import type { CompileOptions } from './options.js';
import { parseFile } from './parse.js';
import { throughLowering } from './positions.js';
import { type Problem, problemAt } from './problem.js';
import { FlowTable } from './recording/flows.js';
import { programPath } from './scopes.js';
import { lowerInPlace } from './typescript/in-place/lowering.js';
import { lower, type LowerOptions } from './typescript/lower.js';
import { weave } from './weave.js';
import { Weaver } from './weaver.js';
import type { Woven } from './woven.js';

/** The source that some code was compiled from. */
export interface CompiledFrom {
  written: Woven;
  tokens: Token[];
  /** The code is some statements of a bundle. */
  region?: { name: string; prologue: string };
}

export function digest(parts: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 10);
}

function findMarks(marks: Marks, program: NodePath<t.Program>, options: CompileOptions): void {
  marks.addDirectives(program, (program.parent as t.File).comments ?? []);
  marks.addTargets(program, options.targets ?? []);
  marks.addTargets(program, options.litTargets ?? [], 'light');
  if (options.tests) marks.addTests(program, options.tests === 'stop');
}

export function weaveFile(text: string, options: CompileOptions, from?: CompiledFrom): Woven {
  const { filename, probes = 'always', traced = false, keepSyntax = false } = options;
  const isInComponent = isComponent(filename) && !from;
  const { code: source, filename: dialect } = isInComponent
    ? asProgram(text, filename)
    : { code: text, filename };
  const sourceType = isInComponent ? 'module' : (options.sourceType ?? 'unambiguous');
  const program = programPath(parseFile(source, dialect, sourceType, isInComponent || !!from?.region));
  const marks = new Marks(source, filename);
  // The ways of giving the result do not change the file that the runtime knows.
  const settings = { ...options, dataOnly: undefined, inlinesMap: undefined };
  const key = digest([settings, source, from?.written.key, from?.region?.name]);
  const isJavaScript = !needsLowering(dialect) || !!from;
  const newWeaver = (): Weaver =>
    Object.assign(new Weaver(source, key, marks, isJavaScript, traced, options.breakpoints ?? []), {
      isBuilt: !!from,
    });

  const isInstrumented = isInstrumentedCode(source);
  const translation = from && new Translation(from.written, source, program, from.tokens);
  if (translation && from.written.marks.length > 0) {
    // Marks are placed by the sites, which only weaving finds.
    const trial = newWeaver();
    weave(trial, program);
    marks.addCompiled(program, translation.placeMarks(trial.sites));
  } else if (!from && probes !== 'never' && !isInstrumented) findMarks(marks, program, options);
  const hasProbes = !isInstrumented && (probes === 'always' || marks.all.length > 0);

  const weaver = newWeaver();
  weaver.keeps = options.keeps ?? [];
  weaver.withoutDebugger = !!options.withoutDebugger;
  weaver.isForBundler = !!options.isForBundler;
  weaver.isRegion = !!from?.region;
  weaver.prologue = from?.region?.prologue ?? '';
  // Those of other regions, which the source knows as its imports.
  weaver.outsideNames = (translation?.names.written ?? []).flatMap(([, , , , root, scope]) =>
    scope === -1 ? root! : [],
  );
  const isSwitchable = options.live || options.snippet || options.lightable;
  const isMarked = marks.all.some((mark) => traitsOf(mark).watches === 'variables');
  weaver.watches = options.recorded ? 'recorded' : isSwitchable ? 'all' : isMarked ? 'marked' : undefined;
  weaver.flows = options.recorded ? new FlowTable() : undefined;
  const lowers = !isJavaScript && !keepSyntax;
  const isModule = program.node.sourceType === 'module';
  const format = lowers ? loweredFormat(program, options.format) : isModule ? 'module' : 'commonjs';
  const snippet = options.snippet && new SnippetRewriter(program, isTypeScript(filename));
  const isLive = options.live && !keepSyntax && !from;
  const lowerOptions: LowerOptions = {
    filename,
    compilerOptions: options.compilerOptions ?? {},
    ...(snippet
      ? { sourceType: 'script', toCommonJs: false, allowsAwait: true }
      : { sourceType: program.node.sourceType, toCommonJs: format === 'commonjs' }),
  };
  // Snippets and guards rewrite declarations themselves, and a directive's condition may hold types.
  const fitsInPlace =
    lowers && !snippet && marks.catching.size === 0 && !marks.all.some(({ condition }) => condition);
  const inPlace = fitsInPlace
    ? lowerInPlace(
        source,
        program,
        lowerOptions,
        (options.breakpoints ?? []).map(({ tests }) => tests).join(),
      )
    : undefined;
  weaver.names = inPlace?.names;
  if (hasProbes)
    weave(
      weaver,
      program,
      snippet ?? (isLive ? new LiveModule(program, format, isTypeScript(filename)) : undefined),
    );
  let { code, positions } = weaver.splice.finish(inPlace?.edits);
  if (lowers && !inPlace) {
    const lowered = lower(code, lowerOptions);
    code = lowered.code;
    positions = throughLowering(positions, lowered.mappings);
  }

  const asRun: FileData = {
    path: options.snippet?.path ?? filename,
    isSnippet: snippet && true,
    source: options.snippet?.shownSource ?? text,
    sites: weaver.sites,
    marks: marks.all.map(({ kind, start, end, at, isTest, condition }) => ({
      kind,
      start,
      end,
      at,
      isTest,
      condition,
    })),
    variables: weaver.watches && weaver.variables,
    flows: weaver.flows?.encode(),
    positions: keepSyntax ? undefined : positions,
    breakpoints: weaver.compiledBreakpoints,
  };
  const data = translation?.translate(asRun) ?? asRun;
  const header = {
    path: data.path,
    runPath: options.snippet?.scriptName,
    traced,
    isRecorded: options.recorded,
    home: options.snippet?.home,
    isModule: format === 'module' && !keepSyntax && !snippet,
    hasDirectives:
      (!snippet && (from?.written.marks ?? marks.all).some(({ written }) => written)) || undefined,
  };
  const warnings = [...marks.warnings, ...weavingWarnings(weaver)];
  return {
    key,
    code,
    format,
    positions,
    header,
    data,
    marks: marks.all,
    warnings,
    snippet: snippet?.facts,
    program,
  };
}

function weavingWarnings({ marks, served, source, tooDeepAt }: Weaver): Problem[] {
  const idle = marks.all.filter((mark) => mark.written && !served.has(mark));
  const warnings = idle.map(({ kind, at }) =>
    problemAt(source, at, `#${kind} marks a form with no place to stop`),
  );
  if (tooDeepAt !== undefined)
    warnings.push(
      problemAt(source, tooDeepAt, 'this form is nested too deeply for probes, and runs without them'),
    );
  return warnings;
}

const COMMONJS_NAMES = ['require', 'module', 'exports', '__dirname', '__filename'];

function loweredFormat(program: NodePath<t.Program>, wanted: CompileOptions['format']): Woven['format'] {
  if (wanted === 'module' || wanted === 'commonjs') return wanted;
  if (program.node.sourceType === 'script') return 'commonjs';
  let needsModule = !!program.node.extra?.topLevelAwait;
  let needsCommonJs = COMMONJS_NAMES.some((name) => program.scope.hasGlobal(name));
  t.traverseFast(program.node, (node) => {
    needsModule ||= t.isMetaProperty(node) && node.meta.name === 'import';
    needsCommonJs ||= t.isTSExportAssignment(node) || t.isTSExternalModuleReference(node);
  });
  return needsModule || (!needsCommonJs && wanted !== 'prefer-commonjs') ? 'module' : 'commonjs';
}

// Instruments a file that a compiler or a bundler has built, so that it shows as its sources.
import { scriptsOf } from '../components.js';
import { isComponent, withoutByteOrderMark } from '../dialect.js';
import type { CompileOptions, Original } from '../options.js';
import { InstrumentError, type Problem, problemAt } from '../problem.js';
import { fileTrailer } from '../shapes.js';
import type { Woven } from '../woven.js';
import { weaveFile } from '../woven-file.js';
import { weaveBundle } from './bundle.js';
import { alignedTokens, mappedTokens, type Section, type Token, withWordsBetween } from './tokens.js';

export interface Built {
  code: string;
  format: 'module' | 'commonjs';
  warnings: Problem[];
  /** Of a file that is not a bundle. */
  whole?: Woven;
}

function asWritten({ path, source, ...marking }: Original): Woven {
  return weaveFile(withoutByteOrderMark(source), { ...marking, filename: path, keepSyntax: true });
}

function tokensOf(code: string, sections: Section[] | undefined, written: (Woven | undefined)[]): Token[] {
  const sources = written.map((each) => each?.data.source);
  if (sections) return withWordsBetween(mappedTokens(code, sections, sources), code, sources);
  // The code is only one of a component's scripts: the one that it is most like.
  const { path, source } = written[0]!.data;
  const tries = (isComponent(path) ? scriptsOf(source, path) : [{ start: 0, end: source.length }]).map(
    ({ start, end }) =>
      alignedTokens(code, source.slice(start, end)).map((token) => ({
        ...token,
        offset: token.offset + start,
      })),
  );
  return tries.sort((a, b) => b.length - a.length)[0] ?? [];
}

function warningsOf(written: Woven, parts: Woven[]): Problem[] {
  const { path, source } = written.data;
  const placed = new Set(parts.flatMap(({ marks }) => marks.map(({ at }) => at)));
  // A component is compiled in several pieces, each of which holds only some of it.
  const lost = isComponent(path) ? [] : written.marks.filter(({ at, isTest }) => !isTest && !placed.has(at));
  const cause = 'cannot stop, because the build has removed or inlined its code; build without minifying';
  return [...written.warnings, ...lost.map(({ kind, at }) => problemAt(source, at, `#${kind} ${cause}`))].map(
    (problem) => ({ ...problem, file: path }),
  );
}

export function compileBuilt(code: string, options: CompileOptions): Built {
  const { sections, originals, isBundle, scriptName = options.filename } = options.built!;
  const warnings: Problem[] = [];
  const written = originals.map((original) => {
    try {
      return original ? asWritten(original) : undefined;
    } catch (error) {
      // A source in a dialect that cidre does not know must not cost the others their probes.
      if (!isBundle || !(error instanceof InstrumentError) || error.fault === 'mark') throw error;
      const message = `${error.problem.message}; it runs without probes`;
      return void warnings.push({ ...error.problem, message, file: error.filename });
    }
  });
  const tokens = tokensOf(code, sections, written);
  const optionsFor = (source: number): CompileOptions => {
    const { traced, recorded, lightable, withoutDebugger } = originals[source]!;
    return { ...options, built: undefined, traced, recorded, lightable, withoutDebugger };
  };
  if (!isBundle) {
    const whole = weaveFile(code, optionsFor(0), { written: written[0]!, tokens });
    const trailer = fileTrailer(whole.key, { ...whole.header, runPath: scriptName }, whole.data);
    return {
      code: whole.code + trailer,
      format: whole.format,
      warnings: warningsOf(written[0]!, [whole]),
      whole,
    };
  }

  const { parts, ...bundle } = weaveBundle(
    code,
    { ...options, filename: scriptName },
    written,
    tokens,
    optionsFor,
  );
  const partsOf = ({ data: { path } }: Woven): Woven[] => parts.filter(({ data }) => data.path === path);
  const unplaced = written.flatMap((each) => (each ? warningsOf(each, partsOf(each)) : []));
  return { ...bundle, warnings: [...warnings, ...bundle.warnings, ...unplaced] };
}

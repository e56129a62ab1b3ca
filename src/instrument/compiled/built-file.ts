// Instruments a file that a compiler or a bundler has built, so that it shows as its sources.
//
// A bundle is cut into regions, and each is instrumented as a file of its own, as if that had been done before
// bundling. Every line stays where it was, so the bundle's own source map goes on serving the code in between.
import { type FileHeader, type Placement, SiteFlag } from '../../runtime/contract.js';
import { Lines, SCRIPT_BREAK } from '../../runtime/lines.js';
import type { CompileOptions, Original } from '../compile.js';
import { isComponent, withoutByteOrderMark } from '../dialect.js';
import { parseFile } from '../parse.js';
import { InstrumentError, type Problem, problemAt } from '../problem.js';
import { bundleLoader, fileTrailer, loadBundle } from '../shapes.js';
import { digest, type Woven, weaveFile } from '../woven-file.js';
import { regionsOf } from './regions.js';
import {
  alignedTokens,
  mappedTokens,
  type Section,
  type Token,
  tokenIndex,
  withWordsBetween,
} from './tokens.js';
import { scriptsOf } from '../components.js';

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

  const { program } = parseFile(code, options.filename, options.sourceType ?? 'unambiguous');
  const functions = written.map((each) =>
    each?.data.sites.slice(1).filter(([flags]) => flags & SiteFlag.function),
  );
  const isInFunction = ({ source, offset }: Token): boolean =>
    offset > 0 && !!functions[source]?.some(([, start, end]) => start <= offset && offset < end);
  const regions = regionsOf(program, tokens, isInFunction).filter(({ source }) => written[source]);
  const bundleKey = digest([scriptName, code]);
  const lines = new Lines(code, SCRIPT_BREAK);
  const parts: Woven[] = [];
  let [output, trailers, done] = ['', '', 0];
  /** Where the last region ended, and how far it has pushed the rest of that line. */
  let last: Placement | undefined;
  for (const { source, start, end } of regions) {
    const own = tokens
      .slice(tokenIndex(tokens, start), tokenIndex(tokens, end))
      .flatMap((token) => (token.source === source ? { ...token, at: token.at - start } : []));
    const part = weaveFile(
      code.slice(start, end),
      { ...optionsFor(source), sourceType: program.sourceType },
      {
        written: written[source]!,
        tokens: own,
        region: { name: `${bundleKey} ${start}`, prologue: loadBundle(bundleKey) },
      },
    );
    const range = lines.range(start, end);
    const shift = last?.endLine === range.line ? last.endShift : 0;
    const lastLength = part.code.split(SCRIPT_BREAK).at(-1)!.length;
    const endColumn = lastLength + (range.line === range.endLine ? range.column + shift : 1);
    const placement = (last = {
      ...range,
      bundle: bundleKey,
      isLast: start === regions.at(-1)!.start,
      shift,
      endShift: endColumn - range.endColumn,
    });
    const header: FileHeader = { ...part.header, runPath: scriptName, placement };
    output += code.slice(done, start) + part.code;
    trailers += fileTrailer(part.key, header, part.data);
    done = end;
    parts.push(part);
  }
  for (const each of written)
    if (each)
      warnings.push(
        ...warningsOf(
          each,
          parts.filter(({ data }) => data.path === each.data.path),
        ),
      );
  const loader =
    parts.length > 0
      ? bundleLoader(
          bundleKey,
          parts.map(({ key }) => key),
        )
      : '';
  return {
    code: output + code.slice(done) + trailers + loader,
    format: program.sourceType === 'module' ? 'module' : 'commonjs',
    warnings,
  };
}

// A bundle is cut into regions, and each is instrumented as a file of its own, as if that had been done before
// bundling. Every line stays where it was, so the bundle's own source map goes on serving the code in between.
import { type Placement, SiteFlag } from '../../runtime/contract.js';
import { Lines, SCRIPT_BREAK } from '../../runtime/files/lines.js';
import type { CompileOptions } from '../options.js';
import { parseFile } from '../parse.js';
import { InstrumentError, type Problem } from '../problem.js';
import { bundleLoader, fileTrailer, loadBundle } from '../shapes.js';
import type { Woven } from '../woven.js';
import { digest, weaveFile } from '../woven-file.js';
import { type Region, regionsOf } from './regions.js';
import { type Token, tokenIndex } from './tokens.js';

interface WovenBundle {
  code: string;
  format: 'module' | 'commonjs';
  parts: Woven[];
  warnings: Problem[];
}

/** `written` has the sources that get probes, in the map's order. The file's name is the one that V8 will use. */
export function weaveBundle(
  code: string,
  { filename, sourceType = 'unambiguous' }: CompileOptions,
  written: (Woven | undefined)[],
  tokens: Token[],
  optionsFor: (source: number) => CompileOptions,
): WovenBundle {
  const { program } = parseFile(code, 'bundle.js', sourceType);
  const functions = written.map((each) =>
    each?.data.sites.slice(1).filter(([flags]) => flags & SiteFlag.function),
  );
  const isInFunction = ({ source, offset }: Token): boolean =>
    offset > 0 && !!functions[source]?.some(([, start, end]) => start <= offset && offset < end);
  const key = digest([filename, code]);
  const warnings: Problem[] = [];

  const woven = regionsOf(program, tokens, isInFunction).flatMap((region): [Region, Woven][] => {
    const { source, start, end } = region;
    const from = written[source];
    if (!from) return [];
    const own = tokens
      .slice(tokenIndex(tokens, start), tokenIndex(tokens, end))
      .flatMap((token) => (token.source === source ? { ...token, at: token.at - start } : []));
    try {
      const options = { ...optionsFor(source), sourceType: program.sourceType };
      const within = { name: `${key} ${start}`, prologue: loadBundle(key) };
      return [
        [region, weaveFile(code.slice(start, end), options, { written: from, tokens: own, region: within })],
      ];
    } catch (error) {
      if (!(error instanceof InstrumentError)) throw error;
      warnings.push({
        file: from.data.path,
        message: 'a part of it has no probes, because cidre cannot cut it out of the bundle',
      });
      return [];
    }
  });
  const format = program.sourceType === 'module' ? 'module' : 'commonjs';
  return {
    code: assemble(code, filename, key, woven),
    format,
    parts: woven.map(([, part]) => part),
    warnings,
  };
}

function assemble(code: string, runPath: string, bundle: string, woven: [Region, Woven][]): string {
  const lines = new Lines(code, SCRIPT_BREAK);
  let [output, trailers, done] = ['', '', 0];
  let previous: Placement | undefined;
  for (const [index, [{ start, end }, part]] of woven.entries()) {
    const range = lines.range(start, end);
    const shift = previous?.endLine === range.line ? previous.endShift : 0;
    const lastLength = part.code.split(SCRIPT_BREAK).at(-1)!.length;
    const endColumn = lastLength + (range.line === range.endLine ? range.column + shift : 1);
    previous = {
      ...range,
      bundle,
      isLast: index === woven.length - 1,
      shift,
      endShift: endColumn - range.endColumn,
    };
    output += code.slice(done, start) + part.code;
    trailers += fileTrailer(part.key, { ...part.header, runPath, placement: previous }, part.data);
    done = end;
  }
  const keys = woven.map(([, { key }]) => key);
  return output + code.slice(done) + trailers + (keys.length > 0 ? bundleLoader(bundle, keys) : '');
}

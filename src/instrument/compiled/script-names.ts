// The names of one source in a script that gets no probes.
import type { EncodedNames } from '../../runtime/contract.js';
import { parseFile } from '../parse.js';
import { programPath } from '../scopes.js';
import { weaveFile } from '../woven-file.js';
import { mappedTokens, type Section } from './tokens.js';
import { Translation } from './translation.js';

/** `sources` is in the order of the map's, and has only the text of `filename`. */
export function namesInScript(
  code: string,
  sections: Section[],
  filename: string,
  sources: (string | undefined)[],
): EncodedNames {
  const written = weaveFile(
    sources.find((text) => text !== undefined)!,
    { filename, probes: 'never', keepSyntax: true },
  );
  const tokens = mappedTokens(code, sections, sources).filter(({ offset }) => offset >= 0);
  return new Translation(written, code, programPath(parseFile(code, 'script.js', 'unambiguous')), tokens)
    .names;
}

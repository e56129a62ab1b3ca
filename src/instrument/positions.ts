// Carries positions through lowering, and turns them into a standard source map.
import { encode, type SourceMapMappings, type SourceMapSegment } from '@jridgewell/sourcemap-codec';
import { type Positions, Stretch } from '../runtime/contract.js';
import { Lines, SCRIPT_BREAK } from '../runtime/files/lines.js';
import { originAt } from '../runtime/files/source-file.js';
import type { EncodedSourceMap } from './inline-map.js';

/** `mappings` lead from lowered code to the woven code that `woven` describes. */
export function throughLowering(woven: Positions, mappings: SourceMapMappings): Positions {
  return mappings.map((segments) =>
    segments.flatMap(([column, , line, wovenColumn]) => {
      const found = line === undefined ? undefined : originAt(woven, line, wovenColumn!);
      if (!found) return [];
      return [column, found.offset, found.stretch === Stretch.copied ? Stretch.inserted : found.stretch];
    }),
  );
}

const TOKEN = /[\p{ID_Continue}$]+|\S/gu;

export function toSourceMap(
  code: string,
  positions: Positions,
  source: string,
  filename: string,
): EncodedSourceMap {
  const sourceLines = new Lines(source, SCRIPT_BREAK);
  const codeLines = code.split(SCRIPT_BREAK);
  const segment = (column: number, offset: number): SourceMapSegment => {
    const position = sourceLines.position(offset);
    return [column, 0, position.line - 1, position.column - 1];
  };
  const mappings = positions.map((triples, line) => {
    const segments: SourceMapSegment[] = [];
    for (let index = 0; index < triples.length; index += 3) {
      const [column, offset] = [triples[index]!, triples[index + 1]!];
      if (triples[index + 2] !== Stretch.copied) segments.push(segment(column, offset));
      else {
        // A source map cannot say "column for column", so each token gets a segment.
        const copied = codeLines[line]!.slice(column, triples[index + 3]);
        for (const { index: within } of copied.matchAll(TOKEN))
          segments.push(segment(column + within, offset + within));
      }
    }
    return segments;
  });
  return { version: 3, sources: [filename], sourcesContent: [source], names: [], mappings: encode(mappings) };
}

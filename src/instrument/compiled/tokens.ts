// A source map as offsets: where each mapped token of the compiled code came from.
import { decode } from '@jridgewell/sourcemap-codec';
import { diffArrays } from 'diff';
import { Lines, SCRIPT_BREAK } from '../../runtime/files/lines.js';

export interface Token {
  /** In the compiled code. */
  at: number;
  /** The index of its source, and its offset there. A source that was not given has no offsets. */
  source: number;
  offset: number;
}

/** An index map has many of these, and any other map has one. Lines and columns count from 0. */
export interface Section {
  line: number;
  column: number;
  mappings: string;
  /** How many sources the sections before it have. */
  firstSource: number;
}

/** In the order of the compiled code. */
export function mappedTokens(code: string, sections: Section[], sources: (string | undefined)[]): Token[] {
  const codeLines = new Lines(code, SCRIPT_BREAK);
  const sourceLines = sources.map((text) => (text === undefined ? undefined : new Lines(text, SCRIPT_BREAK)));
  const tokens: Token[] = [];
  for (const section of sections) {
    for (const [line, segments] of decode(section.mappings).entries()) {
      const lineStart = codeLines.offset(section.line + line + 1) + (line === 0 ? section.column : 0);
      for (const [column, index, sourceLine, sourceColumn] of segments) {
        if (index === undefined) continue;
        const source = section.firstSource + index;
        const offset = sourceLines[source]?.offset(sourceLine! + 1, sourceColumn! + 1) ?? -1;
        tokens.push({ at: lineStart + column, source, offset });
      }
    }
  }
  return tokens.sort((a, b) => a.at - b.at);
}

/** The index of the first token at or after this offset of the compiled code. */
export function tokenIndex(tokens: Token[], at: number): number {
  let [low, high] = [0, tokens.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (tokens[middle]!.at < at) low = middle + 1;
    else high = middle;
  }
  return low;
}

const WORD = /\/\*[^]*?\*\/|(?<!\S)\/\/.*|([\p{ID_Continue}$]+|\S)/gu;

/** Without comments, and with all quotes alike. */
function* wordsOf(text: string): Generator<{ word: string; at: number }, undefined> {
  for (const { 1: word, index } of text.matchAll(WORD))
    if (word) yield { word: word.replace(/["`]/, "'"), at: index };
}

/** More changes than this, and the texts have too little in common to go by. */
const MAX_CHANGES = 4000;

/** For code whose map is missing, or gives only lines: the tokens that the two texts have in common. */
export function alignedTokens(code: string, source: string): Token[] {
  const [compiled, written] = [[...wordsOf(code)], [...wordsOf(source)]];
  const [before, after] = [written, compiled].map((words) => words.map(({ word }) => word));
  const tokens: Token[] = [];
  let [from, to] = [0, 0];
  for (const { added, removed, count } of diffArrays(before!, after!, { maxEditLength: MAX_CHANGES }) ?? []) {
    for (let index = 0; !added && !removed && index < count; index++)
      tokens.push({ at: compiled[to + index]!.at, source: 0, offset: written[from + index]!.at });
    if (!added) from += count;
    if (!removed) to += count;
  }
  return tokens;
}

/** Most of a line is far less than this, and a minified one need not be read to its end for each token. */
const MAX_STRETCH = 2000;

function restOfLine(text: string, start: number, end = Infinity): string {
  const stretch = text.slice(start, Math.min(end, start + MAX_STRETCH));
  return stretch.slice(0, stretch.search(/[\r\n]|$/));
}

/** As far as both texts go on with the same words. */
function commonStart(code: string, source: string): Token[] {
  const written = wordsOf(source);
  const tokens: Token[] = [];
  for (const { word, at } of wordsOf(code)) {
    const next = written.next().value;
    if (next?.word !== word) break;
    tokens.push({ at, source: 0, offset: next.at });
  }
  return tokens;
}

/** The tokens of each line of the compiled code. */
function* linesOf(tokens: Token[], code: string): Generator<Token[]> {
  for (let [first, next] = [0, 1]; next <= tokens.length; next++) {
    if (next < tokens.length && !code.slice(tokens[next - 1]!.at, tokens[next]!.at).includes('\n')) continue;
    yield tokens.slice(first, next);
    first = next;
  }
}

/**
 * webpack maps only where statements start. Its "cheap" maps, and Astro's, lead only to the starts of lines.
 * The words in between are found by comparing.
 */
export function withWordsBetween(tokens: Token[], code: string, sources: (string | undefined)[]): Token[] {
  const compared = (token: Token, end: number | undefined, compare: typeof commonStart): Token[] => {
    const text = sources[token.source];
    const stretch = text ? restOfLine(code, token.at, end) : '';
    if (/^[\w$]*\s*$|^.$/.test(stretch) && compare === commonStart) return [token];
    const written = restOfLine(text ?? '', token.offset);
    const words = compare(stretch, written).map(({ at, offset }) => ({
      ...token,
      at: token.at + at,
      offset: token.offset + offset,
    }));
    return words[0]?.at === token.at
      ? words
      : [{ ...token, offset: token.offset + Math.max(0, written.search(/\S/)) }, ...words];
  };
  return [...linesOf(tokens, code)].flatMap((line) => {
    const { source, offset } = line[0]!;
    const startsLine = offset === 0 || (offset > 0 && /[\r\n]/.test(sources[source]![offset - 1] ?? ''));
    if (startsLine && line.every((token) => token.source === source && token.offset === offset))
      return compared(line[0]!, undefined, alignedTokens);
    return line.flatMap((token, index) => compared(token, line[index + 1]?.at, commonStart));
  });
}

// Shows a compiled file as its source. The compiled code runs and gets the probes; each of its sites is
// matched, through the source map, with a site of the source, and those with no match are hidden.
import {
  allGeneratedPositionsFor,
  eachMapping,
  LEAST_UPPER_BOUND,
  TraceMap,
} from '@jridgewell/trace-mapping';
import { type EncodedSite, type EncodedVariable, type FileData, SiteFlag } from '../runtime/contract.js';
import { Lines, SCRIPT_BREAK } from '../runtime/lines.js';
import type { Compiled } from './compile.js';
import type { Mark } from './marks.js';

export interface Original {
  path: string;
  source: string;
  /** From the compiled file to this, its only source. */
  mappings: string;
}

const KIND = SiteFlag.function | SiteFlag.statement | SiteFlag.expression | SiteFlag.point;

/** What is left of a form once compilers have had their way with its names, types and layout. */
function ending(text: string): string {
  return /[\w$]+$|\S$/.exec(text.slice(-40).replace(/["`]/g, "'"))?.[0] ?? '';
}

export class Translation {
  /** From the offset of each mapped token in the compiled code to its offset in the source. */
  private readonly offsets = new Map<number, number>();
  private readonly map: TraceMap;
  private readonly sourceLines: Lines;
  private readonly compiledLines: Lines;

  constructor(
    original: Original,
    private readonly compiledText: string,
    /** The source, instrumented as if it ran itself. */
    readonly written: Compiled,
  ) {
    this.map = new TraceMap({ version: 3, sources: ['source'], names: [], mappings: original.mappings });
    this.sourceLines = new Lines(written.data.source, SCRIPT_BREAK);
    this.compiledLines = new Lines(compiledText, SCRIPT_BREAK);
    eachMapping(this.map, ({ generatedLine, generatedColumn, originalLine, originalColumn }) => {
      if (originalLine === null) return;
      this.offsets.set(
        this.compiledLines.offset(generatedLine, generatedColumn + 1),
        this.sourceLines.offset(originalLine, originalColumn + 1),
      );
    });
  }

  /** The source's marks, each with the places where its form may start in the compiled code. */
  compiledMarks(): (Mark & { compiledStarts: number[] })[] {
    const { source } = this.written.data;
    return this.written.marks.map((mark) => {
      // Some compilers map a declaration from `export`, and some from the word after it.
      const starts = [
        mark.start,
        mark.start +
          (/^export\s+(default\s+)?/.exec(source.slice(mark.start, mark.start + 40))?.[0].length ?? 0),
      ];
      const compiledStarts = starts.flatMap((start) => {
        const { line, column } = this.sourceLines.position(start);
        return allGeneratedPositionsFor(this.map, {
          source: 'source',
          line,
          column: column - 1,
          bias: LEAST_UPPER_BOUND,
        });
      });
      return {
        ...mark,
        compiledStarts: compiledStarts.map(({ line, column }) => this.compiledLines.offset(line, column + 1)),
      };
    });
  }

  /** The source's names that the compiler has turned into members: `rate` into `rate_1.rate`. */
  rewrittenNames(): Map<string, string> {
    const { source } = this.written.data;
    const names = new Map<string, string>();
    for (const [compiled, written] of this.offsets) {
      const [, member, holder] =
        /^(?:\(0, ?)?(([\w$]+)\.[\w$]+)/.exec(this.compiledText.slice(compiled, compiled + 100)) ?? [];
      const name = member && /^[\w$]+/.exec(source.slice(written, written + 100))?.[0];
      if (
        name &&
        name !== holder &&
        (member.endsWith(`.${name}`) || member.endsWith('.default')) &&
        holder !== 'this'
      )
        names.set(name, member);
    }
    return names;
  }

  /** Where the first mapped token of a compiled form came from. */
  private sourceStart([, start, end]: EncodedSite): number | undefined {
    for (let offset = start; offset < Math.min(end, start + 40); offset++)
      if (this.offsets.has(offset)) return this.offsets.get(offset);
    return undefined;
  }

  translate(compiled: FileData): FileData {
    const { path, source, sites: writtenSites } = this.written.data;
    const byStart = new Map<number, EncodedSite[]>();
    for (const site of writtenSites.slice(1)) {
      const keywords = /^(\(|export\s+|default\s+)*/.exec(source.slice(site[1], site[1] + 40))![0];
      const before =
        /export\s+(default\s+)?$/.exec(source.slice(Math.max(0, site[1] - 20), site[1]))?.[0] ?? '';
      for (const start of new Set([site[1], site[1] + keywords.length, site[1] - before.length]))
        byStart.set(start, [...(byStart.get(start) ?? []), site]);
    }

    const taken = new Set<EncodedSite>();
    const sites: EncodedSite[] = [];
    for (const site of compiled.sites) {
      const [flags, start, end, parent] = site;
      const fits = (other: EncodedSite): boolean =>
        !taken.has(other) &&
        (other[0] & KIND) === (flags & KIND) &&
        (!(flags & SiteFlag.expression) ||
          ending(source.slice(other[1], other[2])) === ending(this.compiledText.slice(start, end)));
      const match = parent < 0 ? writtenSites[0] : byStart.get(this.sourceStart(site) ?? -1)?.find(fits);
      const near = sites[parent]?.[1] ?? 0;
      if (match) taken.add(match);
      if (match) sites.push([match[0], match[1], match[2], parent, match[4], match[5]]);
      else
        sites.push([
          flags & SiteFlag.function || SiteFlag.hidden,
          near,
          near,
          parent,
          [],
          flags & SiteFlag.function ? site[5] : undefined,
        ]);
    }
    const marks = compiled.marks.map(({ at }) => this.written.data.marks.find((mark) => mark.at === at)!);
    const variables = compiled.variables?.map((variable) => this.variableAsWritten(variable, sites));
    return { path, source, sites, marks, variables, breakpoints: [], compiled };
  }

  /** One that the compiler added gets no place. A block's variable is taken to belong to its whole function. */
  private variableAsWritten([name, start, end]: EncodedVariable, sites: EncodedSite[]): EncodedVariable {
    const { source } = this.written.data;
    const from = this.offsets.get(start) ?? -1;
    const isAround = ([flags, siteStart, siteEnd]: EncodedSite): boolean =>
      !!(flags & SiteFlag.function) && siteStart <= from && from < siteEnd;
    const [, scopeStart = 0, scopeEnd = 0] = sites.findLast(isAround) ?? [];
    if (from < 0 || !source.startsWith(name, from)) return ['', 0, 0, 0, 0];
    const expression = sites.find(([flags, siteStart]) => flags & SiteFlag.expression && siteStart === from);
    return [
      name,
      from,
      name ? from + name.length : (expression?.[2] ?? from + end - start),
      scopeStart,
      scopeEnd,
    ];
  }
}

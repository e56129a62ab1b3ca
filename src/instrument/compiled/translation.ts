// Shows compiled code as its source. The compiled code runs and gets the probes; each of its sites is
// matched, through the source map, with a site of the source, and those with no match are hidden.
import type { NodePath } from '@babel/traverse';
import type * as t from '@babel/types';
import {
  type EncodedNames,
  type EncodedSite,
  type EncodedVariable,
  type FileData,
  SiteFlag,
} from '../../runtime/contract.js';
import type { Mark, PlacedMark } from '../marks/marks.js';
import { MERGED } from '../rules/merged.js';
import type { Woven } from '../woven.js';
import { NameFinder } from './names.js';
import { asCompiled, renamesAt } from './renaming.js';
import type { Token } from './tokens.js';

const KIND = SiteFlag.function | SiteFlag.statement | SiteFlag.expression | SiteFlag.point;
/** What one compiler maps a form from, and another leaves out. */
const OPENING =
  /^(\(|(export|default|async|static|public|private|protected|const|let|var|return|throw|if)\b\s*)*/;
/** How far into a compiled form its first mapped token may be. */
const MAX_UNMAPPED = 80;

/** What is left of a form once compilers have had their way with its names, types and layout. */
function ending(text: string, start: number, end: number): string {
  return /[\w$]+$|\S$/.exec(text.slice(Math.max(start, end - 40), end).replace(/["`]/g, "'"))?.[0] ?? '';
}

function append<Item>(lists: Map<number, Item[]>, key: number, item: Item): void {
  if (!lists.get(key)?.push(item)) lists.set(key, [item]);
}

export class Translation {
  /** From the offset of each mapped token in the compiled code to its offset in the source, and back. */
  private readonly offsets = new Map<number, number>();
  private readonly places = new Map<number, number[]>();
  private readonly source: string;
  readonly names: EncodedNames;

  constructor(
    /** The source, instrumented as if it ran itself. */
    readonly written: Woven,
    private readonly code: string,
    compiled: NodePath<t.Program>,
    tokens: Token[],
  ) {
    this.source = written.data.source;
    for (const { at, offset } of tokens) {
      this.offsets.set(at, offset);
      append(this.places, offset, at);
    }
    this.names = new NameFinder(compiled, code, this.source, this.places).find(written.program);
  }

  /** The offsets in the source that a form may be mapped from. */
  private startsOf(start: number): Set<number> {
    const { source } = this;
    const opening = OPENING.exec(source.slice(start, start + 60))![0];
    const before = /export\s+(default\s+)?$/.exec(source.slice(Math.max(0, start - 20), start))?.[0] ?? '';
    const words = Array.from(
      opening.matchAll(/\(|\w+\s*/g),
      ({ index, 0: word }) => start + index + word.length,
    );
    return new Set([start, ...words, start - before.length]);
  }

  /** The source's marks, each with what may be its form in the compiled code, which has these sites. */
  placeMarks(sites: EncodedSite[]): PlacedMark[] {
    const matches = this.match(sites);
    return this.written.marks.map((mark: Mark) => {
      const isInside = (site: EncodedSite | undefined): boolean =>
        !!site && site[3] >= 0 && site[1] >= mark.start && site[2] <= mark.end;
      const wanted = mark.isCallable ? SiteFlag.function : KIND & ~SiteFlag.point;
      const inside = sites.filter((site, id) => site[0] & wanted && isInside(matches[id]));
      const outermost: EncodedSite[] = [];
      for (const site of inside) if (site[1] >= (outermost.at(-1)?.[2] ?? 0)) outermost.push(site);
      const starts = [...this.startsOf(mark.start)].flatMap((start) => this.places.get(start) ?? []);
      // A function's condition sees its parameters.
      const [, start = starts[0] ?? 0, end = start] = outermost[0] ?? [];
      const [, from = mark.start, to = mark.end] = matches[sites.indexOf(outermost[0]!)] ?? [];
      const condition =
        mark.condition &&
        asCompiled(mark.condition, renamesAt(this.names, { start: from, end: to }, { start, end }));
      return {
        ...mark,
        condition,
        starts,
        parts: outermost.map((site) => ({ start: site[1], end: site[2] })),
      };
    });
  }

  /** Where the first mapped token of a compiled form came from. */
  private sourceStart([, start, end]: EncodedSite): number | undefined {
    for (let offset = start; offset < Math.min(end, start + MAX_UNMAPPED); offset++)
      if (this.offsets.has(offset)) return this.offsets.get(offset);
    return undefined;
  }

  private endsAlike([, start, end]: EncodedSite, written: EncodedSite): boolean {
    const [compiled, own] = [ending(this.code, start, end), ending(this.source, written[1], written[2])];
    const isElement = this.source[written[1]] === '<' && own === '>';
    if (isElement && compiled === ')') return true;
    // The last word may have been renamed.
    return (
      compiled === own ||
      (/\w/.test(own) && this.offsets.get(end - compiled.length) === written[2] - own.length)
    );
  }

  /** For each compiled site, the source's. */
  private match(sites: EncodedSite[]): (EncodedSite | undefined)[] {
    const written = this.written.data.sites;
    const byStart = new Map<number, EncodedSite[]>();
    for (const site of written.slice(1))
      for (const start of this.startsOf(site[1])) append(byStart, start, site);
    const taken = new Set<EncodedSite | undefined>();
    // A statement that holds several of the source's is none of them.
    const joined = new Set(sites.flatMap(([, , , parent, , name]) => (name === MERGED ? parent : [])));
    const matches = sites.map((site, id) => {
      if (joined.has(id) && site[0] & SiteFlag.statement) return undefined;
      const fits = (other: EncodedSite): boolean =>
        !taken.has(other) &&
        (other[0] & KIND) === (site[0] & KIND) &&
        (!(site[0] & SiteFlag.expression) || this.endsAlike(site, other));
      const match = id === 0 ? written[0] : byStart.get(this.sourceStart(site) ?? -1)?.find(fits);
      taken.add(match);
      return match;
    });

    // A function whose head has been rewritten, as one with decorators is, is known by its body.
    const ownerOf = (all: EncodedSite[], [, , , parent]: EncodedSite): number =>
      all[parent]![0] & SiteFlag.function ? parent : ownerOf(all, all[parent]!);
    for (const [id, match] of matches.entries()) {
      if (id === 0 || !match || match[3] < 0) continue;
      const [compiled, own] = [ownerOf(sites, sites[id]!), written[ownerOf(written, match)]!];
      if (matches[compiled] || (taken.has(own) && own !== written[0])) continue;
      matches[compiled] = own;
      taken.add(own);
    }
    return matches;
  }

  translate(compiled: FileData): FileData {
    const { path, source } = this.written.data;
    const matches = this.match(compiled.sites);
    const sites: EncodedSite[] = [];
    for (const [id, [flags, , , parent, , name]] of compiled.sites.entries()) {
      const match = matches[id];
      const near = sites[parent]?.[1] ?? 0;
      const isFunction = flags & SiteFlag.function;
      sites.push(
        match
          ? [match[0], match[1], match[2], parent, match[4], match[5]]
          : [isFunction || SiteFlag.hidden, near, near, parent, [], isFunction ? name : undefined],
      );
    }
    const marks = compiled.marks.map(({ at }) => this.written.data.marks.find((mark) => mark.at === at)!);
    const variables = compiled.variables?.map((variable) => this.variableAsWritten(variable, sites));
    return { path, source, sites, marks, variables, breakpoints: [], compiled, names: this.names };
  }

  /** One that the compiler added gets no place. A block's variable is taken to belong to its whole function. */
  private variableAsWritten([name, start, end]: EncodedVariable, sites: EncodedSite[]): EncodedVariable {
    const { source } = this;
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

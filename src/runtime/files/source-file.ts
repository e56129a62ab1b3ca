import {
  type EncodedMark,
  type EncodedNames,
  type FileData,
  type Positions,
  SiteFlag,
  Stretch,
} from '../contract.js';
import type { Flow, Flows } from './flows.js';
import { Lines, type Range } from './lines.js';

export interface Site {
  id: number;
  kind: 'function' | 'statement' | 'expression' | 'hidden' | 'point';
  start: number;
  end: number;
  parent: Site | undefined;
  /** The id of the innermost function around this site. */
  owner: number;
  /** The id of the statement that an expression belongs to. */
  statement: number;
  /** Whether stepping stops here. */
  isStop: boolean;
  isLoop: boolean;
  isCall: boolean;
  canAwait: boolean;
  isGenerator: boolean;
  isFunction: boolean;
  isArrow: boolean;
  name: string | undefined;
  path: number[];
}

const KINDS = ['function', 'hidden', 'statement', 'expression', 'point'] as const;

export interface Span {
  start: number;
  end: number;
}

export interface Variable extends Span {
  name: string;
  scope: Span;
}

export function contains(outer: Span, inner: Span): boolean {
  return outer.start <= inner.start && inner.end <= outer.end;
}

/** One instrumented file: its text, sites and marks. The runtime and the debugger each hold a copy. */
export class SourceFile {
  readonly path: string;
  readonly source: string;
  readonly marks: EncodedMark[];
  readonly lines: Lines;
  /** Outer before inner, and except for the points, in source order. */
  readonly sites: Site[] = [];
  private compiled: SourceFile | undefined;
  private variablesByName: Map<string, (Variable & { id: number })[]> | undefined;

  constructor(private readonly data: FileData) {
    this.path = data.path;
    this.source = data.source;
    this.marks = data.marks;
    this.lines = new Lines(data.source);
    for (const [flags, start, end, parentId, path, name] of data.sites) {
      const id = this.sites.length;
      const parent = this.sites[parentId];
      const kind = KINDS.find((name) => flags & SiteFlag[name])!;
      this.sites.push({
        id,
        kind,
        start,
        end,
        parent,
        owner: kind === 'function' ? id : parent!.owner,
        statement: kind === 'statement' || kind === 'function' ? id : parent!.statement,
        isStop: (flags & (SiteFlag.expression | SiteFlag.bare)) !== 0,
        isLoop: (flags & SiteFlag.loop) !== 0,
        isCall: (flags & SiteFlag.call) !== 0,
        canAwait: (flags & SiteFlag.awaits) !== 0,
        isGenerator: (flags & SiteFlag.generator) !== 0,
        isFunction: (flags & SiteFlag.callable) !== 0,
        isArrow: (flags & SiteFlag.arrow) !== 0,
        name: name ?? undefined,
        path,
      });
    }
  }

  /** The file that runs, which is this one unless a compiler stands between them. */
  get asRun(): SourceFile {
    return this.data.compiled ? (this.compiled ??= new SourceFile(this.data.compiled)) : this;
  }

  /** False if another tool compiled the instrumented code. */
  get givesPositions(): boolean {
    return (this.data.compiled ?? this.data).positions !== undefined;
  }

  /** Present if a compiler stands between this file and the one that runs. */
  get names(): EncodedNames | undefined {
    return this.data.names;
  }

  get isSnippet(): boolean {
    return !!this.data.isSnippet;
  }

  /** With no name, it stands for a returned expression. */
  variable(id: number): Variable {
    const [name, start, end, scopeStart, scopeEnd] = this.data.variables![id]!;
    return { name, start, end, scope: { start: scopeStart, end: scopeEnd } };
  }

  get flows(): Flows {
    return this.data.flows!;
  }

  action(id: number): { site: number; flow: Flow } {
    const [site, flow] = this.flows.actions[id]!;
    return { site, flow };
  }

  private get named(): Map<string, (Variable & { id: number })[]> {
    if (this.variablesByName) return this.variablesByName;
    const named = (this.variablesByName = new Map<string, (Variable & { id: number })[]>());
    for (const [id, [name]] of (this.data.variables ?? []).entries()) {
      const variable = { ...this.variable(id), id };
      if (name && !named.get(name)?.push(variable)) named.set(name, [variable]);
    }
    return named;
  }

  get variableNames(): Iterable<string> {
    return this.named.keys();
  }

  /** The places where one variable gets a value. */
  placesOf(name: string, { start, end }: Span): Set<number> {
    const places = (this.named.get(name) ?? []).filter(
      ({ scope }) => scope.start === start && scope.end === end,
    );
    return new Set(places.map(({ id }) => id));
  }

  /** Where the variable that a name means at a place first gets a value. */
  variableNamed(name: string, place: Span): Variable | undefined {
    const size = ({ scope }: Variable): number => scope.end - scope.start;
    let innermost: Variable | undefined;
    for (const variable of this.named.get(name) ?? [])
      if (contains(variable.scope, place) && (!innermost || size(variable) < size(innermost)))
        innermost = variable;
    return innermost;
  }

  hasCompiledIn(breakpoint: number): boolean {
    return this.data.breakpoints.includes(breakpoint);
  }

  text({ start, end }: Span): string {
    return this.source.slice(start, end);
  }

  range({ start, end }: Span): Range {
    return this.lines.range(start, end);
  }

  coordinate(site: Site): number[] {
    const paths: number[][] = [];
    for (let at: Site | undefined = site; at; at = at.parent) paths.unshift(at.path);
    return paths.flat();
  }

  functionName(site: Site): string {
    return this.sites[site.owner]!.name!.replace(/^.*\.(?=.)/, '');
  }

  innermostSite(offset: number): Site {
    const isAround = ({ start, end, kind }: Site): boolean =>
      start <= offset && offset < end && kind !== 'point';
    return this.sites.findLast(isAround) ?? this.sites[0]!;
  }

  /** Where a place in the generated code (counted from 0) came from. */
  offsetAt(line: number, column: number): SourceOffset | undefined {
    if (!this.data.compiled) return this.data.positions && originAt(this.data.positions, line, column);
    const found = this.asRun.offsetAt(line, column);
    if (!found) return undefined;
    let site = this.sites[this.asRun.innermostSite(found.offset).id]!;
    while (site.kind === 'hidden') site = site.parent!;
    return { stretch: found.stretch, offset: site.start, site };
  }
}

export interface SourceOffset {
  offset: number;
  stretch: Stretch;
  /** In compiled code, where only whole forms can be traced back. */
  site?: Site;
}

export function originAt(positions: Positions, line: number, column: number): SourceOffset | undefined {
  const triples = positions[line];
  if (!triples?.length) return undefined;
  let low = 0;
  let high = triples.length / 3 - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (triples[middle * 3]! <= column) low = middle;
    else high = middle - 1;
  }
  const stretch = triples[low * 3 + 2] as Stretch;
  const within = stretch === Stretch.copied ? Math.max(0, column - triples[low * 3]!) : 0;
  return { offset: triples[low * 3 + 1]! + within, stretch };
}

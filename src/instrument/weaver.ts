// The state that the rules share while one file is walked.
import type { NodePath } from '@babel/traverse';
import type * as t from '@babel/types';
import {
  type CompiledBreakpoint,
  type EncodedSite,
  type EncodedVariable,
  PREFIX,
  SiteFlag,
} from '../runtime/contract.js';
import { traitsOf } from '../runtime/directives.js';
import type { Span } from '../runtime/files/source-file.js';
import { childIndex } from './forms/forms.js';
import type { Mark, Marks } from './marks/marks.js';
import type { FlowTable } from './recording/flows.js';
import type { Locals, Reasons } from './shapes.js';
import { type Edit, type Insertion, Splice } from './splice.js';

export interface OpenRun {
  mark: Mark;
  variable: string;
}

/** Code that runs in one call: a function's body, an initialiser, or the top of the file. */
export interface Body extends Locals {
  canSuspend: boolean;
  /** Variables to declare at the start. */
  variables: Set<string>;
  /** Runs that print this call's result. */
  tracedCalls: string[];
  /** Names declared with `var`, as parameters, or as functions in blocks. */
  hoistedNames: Set<string>;
  /** It reports its parameters and its result by name. */
  isWatched?: boolean;
  usesEval: boolean;
  /** Whether the end of the call must be reported however it comes. Known once the body is left. */
  needsFinally: boolean;
  /** Each puts code before one `return`. */
  exitHooks: ((effect: (hasValue: boolean) => string) => void)[];
  /** The lines on which a breakpoint has a probe to stop at. */
  servedLines: Set<number>;
  hasAwait: boolean;
  /** How many of its forms tell the runtime that they begin, so that it knows which one threw. */
  announcedForms: number;
  /** How many receivers are held while a computed key is evaluated. */
  heldReceivers: number;
  /** The same for the operands that the record is to see. */
  heldOperands: number;
}

/** Further changes to a file. Its edits at one offset stand outside the probes', among them, or inside them. */
export interface Extension {
  before(weaver: Weaver): void;
  /** Sees each form after the other rules. */
  enter?(weaver: Weaver, path: NodePath): void;
  after(weaver: Weaver): void;
}

/** What has become of the file's imports and exports, if other edits turn it into CommonJS. */
export interface TopLevelNames {
  /** The values of the shorthand properties that those edits give a key. */
  readonly spelledOut: Set<t.Node>;
  read(name: string): string;
  /** Goes before the new value. With `followsDefault`, a default export of the name gets it too. */
  redefine(name: string, followsDefault: boolean): string;
}

/** A statement whose throws are caught. */
export interface GuardedStatement {
  /** For each mark that wants to see them, its code. */
  catchers: Map<Mark, string>;
}

function printsOrStops(mark: Mark): boolean {
  return traitsOf(mark).watches === 'expressions';
}

export class Weaver {
  readonly splice: Splice;
  readonly sites: EncodedSite[] = [];
  /** Expressions that take no probe, because V8 quotes them where no check fits. */
  readonly quiet = new Set<t.Node>();
  /** Marks that some probe serves. */
  readonly served = new Set<Mark>();
  /** The code is some statements of a bundle, and these variables from around them are to be kept. */
  isRegion = false;
  outsideNames: string[] = [];
  isForBundler = false;
  names: TopLevelNames | undefined;
  /** A compiler or a minifier has made this code. */
  isBuilt = false;
  /** Where variables are reported by name: in all code, with `recorded` to the end of each call; or under a `#light`. */
  watches: 'recorded' | 'all' | 'marked' | undefined;
  readonly variables: EncodedVariable[] = [];
  /** Present if the file is recorded. */
  flows: FlowTable | undefined;
  readonly compiledBreakpoints: number[] = [];
  /** Undefined in parameters and class heads, which cannot reach a call's variables. */
  body: Body | undefined;
  top!: Body;
  /** Statements that an extension adds, before the file's first and after its last. */
  prologue = '';
  epilogue = '';
  /** Of the statement that the current expression belongs to. */
  guard: GuardedStatement | undefined;
  /** Declarations that have been turned into assignments, and whether an extension does so at the top level. */
  readonly assignedInstead = new Set<t.Node>();
  assignsTopLevel = false;
  /** Runs once that form, which is still to come, has been left. */
  readonly afterForm = new Map<t.Node, () => void>();
  /** No debugger will be present, so nothing stops, and only the code itself can tell of a throw. */
  withoutDebugger = false;
  /** The starts of the functions that hold a breakpoint. */
  keeps: number[] = [];
  /** The objects of a chain's links, each with the function that gives the probe to put after it. */
  readonly linkObjects = new Map<t.Node, () => string>();
  /** First arguments, each with the probe of a link to put before it. */
  readonly linkArguments = new Map<t.Node, string>();
  /** The opening of the latest expression's probe. */
  probeOpening: Edit | undefined;
  /** How many wrappings stand around the current form. */
  nesting = 0;
  /** Where the first form starts that is nested too deeply for probes. */
  tooDeepAt: number | undefined;
  /** The runs that the current form is inside. */
  runs: OpenRun[] = [];
  private site: { id: number; path: NodePath } | undefined;
  private readonly closers: (() => void)[] = [];
  private readonly depths: number[] = [];
  private runCount = 0;

  constructor(
    readonly source: string,
    readonly key: string,
    readonly marks: Marks,
    /** Whether functions can be given back as written, which takes plain JavaScript. */
    readonly tagsSourceText: boolean,
    readonly traced: boolean,
    private readonly breakpoints: CompiledBreakpoint[],
  ) {
    this.splice = new Splice(source);
  }

  enterForm(): void {
    this.depths.push(this.closers.length);
  }

  leaveForm(): void {
    const depth = this.depths.pop()!;
    while (this.closers.length > depth) this.closers.pop()!();
  }

  /** Runs after the current form's children, the latest first. */
  onLeave(closer: () => void): void {
    this.closers.push(closer);
  }

  /** Sets a field until the current form is left. */
  within<Field extends 'body' | 'runs' | 'guard'>(field: Field, value: this[Field]): void {
    const outer = this[field];
    this[field] = value;
    this.onLeave(() => (this[field] = outer));
  }

  /** The first to wrap a form is the outermost. Gives the opening. */
  wrap(node: t.Node, [open, close]: [Insertion | Insertion[], Insertion | Insertion[]]): Edit {
    const anchored = (piece: Insertion): Insertion =>
      typeof piece === 'string' ? { text: piece, anchor: node.start! } : piece;
    this.nesting++;
    this.onLeave(() => {
      this.nesting--;
      this.splice.insert(node.end!, ...[close].flat().map(anchored));
    });
    return this.splice.insert(node.start!, ...[open].flat());
  }

  /** Keeps the place for a wrapping, and gives the function that fills it. */
  wrapLater(node: t.Node): (wrapping: [string, string]) => void {
    const opening = this.splice.insert(node.start!);
    let closing: Edit;
    this.onLeave(() => (closing = this.splice.insert(node.end!)));
    return ([open, close]) => {
      opening.pieces = [open];
      closing.pieces = [{ text: close, anchor: node.start! }];
    };
  }

  get currentSite(): number {
    return this.site!.id;
  }

  /** Makes the path the parent of the sites inside it. */
  addSite(path: NodePath, flags: number, name?: string): number {
    const outer = this.site;
    const steps: number[] = [];
    for (let at = path; at.parentPath && at !== outer?.path; at = at.parentPath)
      steps.unshift(childIndex(at));
    const site: EncodedSite = [flags, path.node.start!, path.node.end!, outer?.id ?? -1, steps];
    if (name) site.push(name);
    this.site = { id: this.sites.push(site) - 1, path };
    this.onLeave(() => (this.site = outer));
    if (flags & SiteFlag.expression) this.flows?.addSite(path, this.site.id);
    return this.site.id;
  }

  /** A point holds no other site. */
  addPoint({ start, end }: Span, flags = 0, name?: string): [site: number, reasons: Reasons] {
    const site: EncodedSite = [SiteFlag.point | flags, start, end, this.currentSite, []];
    if (name) site.push(name);
    const breakpoints = this.breakpointsAt({ start, end }, 'point');
    return [this.sites.push(site) - 1, { runs: [], breaks: [], breakpoints }];
  }

  /** Whether the current form is traced with no debugger present. */
  get tracesAlone(): boolean {
    return this.withoutDebugger && (this.traced || this.runs.some(({ mark }) => printsOrStops(mark)));
  }

  /** Opens a run until the current form is left, and names the variable that holds it. */
  openRun(mark: Mark): string {
    // Top-level variables of classic scripts share one scope, so the name carries the key.
    const variable = `${PREFIX}M${this.runCount++}_${this.key}`;
    this.within('runs', [...this.runs, { mark, variable }]);
    return variable;
  }

  /** The marks that a probe on `node` serves. */
  reasons(node: t.Node, kind: CompiledBreakpoint['kind'], isStop = true): Reasons {
    const breaks = this.marks.breaks.get(node) ?? [];
    const runs = isStop ? this.runs.filter(({ mark }) => printsOrStops(mark)) : [];
    for (const mark of [...breaks, ...runs.map(({ mark }) => mark)]) this.served.add(mark);
    const breakpoints = this.breakpointsAt(node, kind);
    return { breaks, breakpoints, runs: runs.map(({ variable }) => variable) };
  }

  breakpointsAt(node: Pick<t.Node, 'start' | 'end'>, kind: CompiledBreakpoint['kind']): CompiledBreakpoint[] {
    const here = this.breakpoints.filter(
      (each) => each.kind === kind && each.start === node.start && each.end === node.end,
    );
    this.compiledBreakpoints.push(...here.map(({ id }) => id));
    return here;
  }
}

// One stepping command in progress: which of the probes that fire ends it.
import type { Call, Run } from '../calls.js';
import { contains, type Site, type Span } from '../files/source-file.js';

/** The debugger turns each stepping command into one of these. */
export interface StepPlan {
  /** Stop before statements of this call instead of at its expression stops. */
  byStatement?: boolean;
  /** Stops of this call that do not count. */
  skip?: Span & { except?: number };
  /** Stop in marked code that this call runs, even if that run is not new. */
  followsMarks?: boolean;
  /** Stop in any function that this call runs. */
  entersCalls?: boolean;
  /** But not before this call has evaluated an expression that ends here or later. */
  entersAfter?: number;
  /** Stop only at one of these sites, in any call. */
  target?: { path: string; spans: Pick<Site, 'start' | 'end' | 'kind'>[] };
  /** A `yield` of this call counts as its return. */
  leavesAtYield?: boolean;
  /** Ignore marks and breakpoints. */
  force?: boolean;
  /** The caller has no probes: give the debugger a turn when this call returns. */
  haltOnReturn?: boolean;
  /** If V8 paused a call that the runtime has not seen yet: its function. */
  owner?: { key: string; site: number };
}

/** A `yield` is a stop only once its generator is resumed, which may be never. */
function startsWithYield({ file }: Call, site: Site): boolean {
  const { sites, source } = file!.table;
  if (site.kind !== 'statement' || !sites[site.owner]!.isGenerator) return false;
  let first = site;
  while (sites[first.id + 1]?.parent === first && sites[first.id + 1]!.kind === 'expression')
    first = sites[first.id + 1]!;
  return first !== site && /^yield(?![\w$])/.test(source.slice(first.start, first.start + 6));
}

export class Step {
  /** When the stepped call ended. Calls last active before then are the ones below it on the stack. */
  private returnedAt: number | undefined;
  /** Only the stepped call needs to report. */
  isNarrow = false;
  /** If the step began narrow: the stepped call's place on the stack, or 0 if that call reports any end of its own. */
  private depth: number | undefined;

  constructor(
    public plan: StepPlan,
    /** Undefined when the step starts from code without probes. */
    public call: Call | undefined,
    private since: number,
    readonly reason: 'step' | 'entry' = 'step',
  ) {}

  /** For a step that starts at a probe, whose call hears that it is to go on reporting. */
  narrow(depth: () => number): void {
    if (!this.call || this.plan.entersCalls || this.plan.target) return;
    this.isNarrow = true;
    this.depth = this.call.canSuspend ? 0 : depth();
  }

  /** An error may be about to end the stepped call. */
  widen(): void {
    if (this.depth !== 0) this.isNarrow = false;
  }

  returned(now: number): void {
    this.returnedAt = now;
    this.isNarrow = false;
  }

  /** Whether it can end in this call. A step that leaves the function waits only for the call's end. */
  listensTo(call: Call): boolean {
    return call === this.call && !(this.plan.leavesAtYield && this.plan.skip);
  }

  /** Whether the running call, which is not tracked, has begun during this step. After a throw only the stack tells. */
  hasMade(depth: () => number): boolean {
    if (this.depth === undefined || this.returnedAt !== undefined) return false;
    return this.isNarrow || depth() > this.depth;
  }

  /** Whether a `catch` at this depth is below the stepped call. */
  isLeftFor(depth: () => number): boolean {
    return !!this.depth && depth() < this.depth;
  }

  /** Once the stack is empty: whether a stop may still come. */
  get isWaiting(): boolean {
    if (this.plan.target) return true;
    return this.followed?.state === 'suspended';
  }

  /** The stepped call, or once that has returned, its caller. */
  private get followed(): Call | undefined {
    return this.returnedAt === undefined ? this.call : this.call?.caller;
  }

  /** Whether what `call` does is part of this step, and not other work that runs while the step waits. */
  covers(call: Call | undefined): boolean {
    const { followed } = this;
    return followed?.state !== 'suspended' || !!call?.descendsFrom(followed);
  }

  /** `isSkipped` says that the user wants no step to end in the call's file. */
  endsAt(call: Call, site: Site, isSkipped: boolean): boolean {
    const { target, owner, skip, byStatement, entersCalls } = this.plan;
    if (target)
      return (
        call.file?.path === target.path &&
        target.spans.some(
          ({ start, end, kind }) => start === site.start && end === site.end && kind === site.kind,
        )
      );
    if (site.kind === 'point') return false;
    if (!this.call && call.active <= this.since && call.key === owner?.key && site.owner === owner.site) {
      this.call = call;
    }
    if (call === this.call) {
      if (site.kind === 'expression' && site.end >= (this.plan.entersAfter ?? 0))
        this.plan.entersAfter = undefined;
      if (skip && contains(skip, site) && site.id !== skip.except) return false;
      if (entersCalls && this.plan.leavesAtYield && startsWithYield(call, site)) return true;
      return byStatement ? site.kind === 'statement' : site.isStop;
    }
    if (isSkipped) return false;
    if (this.isCaller(call)) return site.isStop;
    if (this.plan.entersAfter !== undefined) return false;
    if (!entersCalls || call.active <= this.since || (this.call && this.call.state !== 'running'))
      return false;
    // From here it is a `next` in the callee, whose first stop may come only after an `await`.
    this.plan = { followsMarks: true, entersCalls: true, leavesAtYield: true };
    this.call = call;
    this.since = call.active;
    return site.isStop || !!byStatement || startsWithYield(call, site);
  }

  private isCaller(call: Call): boolean {
    if (this.returnedAt !== undefined) return call.active < this.returnedAt || call === this.call?.caller;
    // A call that cannot suspend has ended if an older one runs, even if its exit went unreported.
    return !this.call?.canSuspend && call.active <= this.since;
  }

  /** Whether a stop of `run`, reached in `call`, ends this step. */
  yieldsTo(run: Run, call: Call): boolean {
    if (this.plan.force) return false;
    if (run.serial > this.since) return true;
    if (!this.plan.followsMarks || call === this.call) return false;
    const isNew = call.born > this.since;
    // While the stepped call waits, only its own work counts, not that of its siblings.
    if (this.call?.state === 'suspended')
      return isNew && (run.owner === this.call || call.descendsFrom(this.call));
    return this.returnedAt === undefined ? call.active > this.since : isNew;
  }
}

// Gets a stopped thread going. The runtime steps instrumented code, V8 steps the rest, and each hands
// over to the other.
import { isDependency } from '../project/paths.js';
import type { Site } from '../runtime/files/source-file.js';
import type { Resume } from '../runtime/stopping/halts.js';
import { ignore } from '../system/log.js';
import type { FrameEvaluator } from './evaluation/evaluation.js';
import type { CallFrame, Frame } from './frames.js';
import { type Move, planFor, upcomingCalls } from './moves.js';
import { ByReference, type RemoteObject } from './remote-control.js';
import type { Script } from './scripts/scripts.js';
import type { ScriptPosition } from './scripts/source-maps.js';
import type { Stop } from './stop.js';
import type { ThreadParts } from './thread-parts.js';

type NativeStep = 'Debugger.stepOver' | 'Debugger.stepInto' | 'Debugger.stepOut';

const NATIVE_STEPS: Partial<Record<Move['kind'], NativeStep>> = {
  next: 'Debugger.stepOver',
  'next-statement': 'Debugger.stepOver',
  in: 'Debugger.stepInto',
  out: 'Debugger.stepOut',
  finish: 'Debugger.stepOut',
};

interface SteppedThread extends Pick<
  ThreadParts,
  'cdp' | 'remote' | 'scripts' | 'hidden' | 'exceptions' | 'context'
> {
  pause(): Promise<void>;
}

type Callee = { kind: 'probed' | 'unknown' | 'builtin' } | { kind: 'plain'; function: RemoteObject };

export class Stepping {
  /** The step that V8 is making. It ends in a stack no deeper than `depth`. */
  native: { step: NativeStep; depth: number; wasInterrupted?: boolean } | undefined;
  /** The move in progress ignores `debugger` statements. */
  isForced = false;
  isRestarting = false;
  /** The step began in a source that its map says to ignore, and so goes on in such sources. */
  startedIgnored = false;
  /** The height of the stack at the start of a step, until an error may have gone below that. */
  private startDepth = 0;
  private temporaryBreakpoint: string | undefined;
  /** The user has stepped through a dependency, and so expects to return into it. */
  private isInDependency = false;
  private firstScriptId: string | undefined;
  private readonly passedScriptIds = new Set<string>();

  constructor(private readonly thread: SteppedThread) {}

  /** Whether a pause of V8's is the end of a step that `in` or `here` left a breakpoint for. */
  isTemporary(hitBreakpoints: string[]): boolean {
    return this.temporaryBreakpoint !== undefined && hitBreakpoints.includes(this.temporaryBreakpoint);
  }

  /** Any stop ends the command in progress. */
  async end(): Promise<void> {
    const breakpointId = this.temporaryBreakpoint;
    this.native = this.temporaryBreakpoint = undefined;
    this.isForced = this.isRestarting = false;
    this.startDepth = 0;
    this.passedScriptIds.clear();
    await this.thread.hidden.hideForStep([]);
    if (breakpointId) await this.thread.cdp.send('Debugger.removeBreakpoint', { breakpointId });
  }

  /** Does all that can fail, and gives the function that lets the thread go. */
  async prepare(stop: Stop, move: Move, depth: number): Promise<() => Promise<void>> {
    const { top, details } = stop;
    if (move.kind === 'restart') return () => this.restart(move as Move & { kind: 'restart' });
    this.firstScriptId = top.callFrame?.location?.scriptId;
    this.startedIgnored = !!top.source.isIgnored;
    if (move.kind === 'trace' && !top.probed) throw new Error('trace needs instrumented code; see --include');
    if (move.kind === 'in' && top.probed && !details.exception) move = await this.aimIn(stop, move.call);
    if (move.kind === 'here') await this.aimHere(move.target.path, move.position);
    const step = top.probed || details.isAfterTheFact || details.isIdle ? undefined : NATIVE_STEPS[move.kind];
    const plan = details.isIdle && move.kind in NATIVE_STEPS ? 'continue' : planFor(move, top.probed);
    if (typeof plan === 'string') this.isInDependency = false;
    else if (step) this.isInDependency = true;
    else if (!plan.target) plan.haltOnReturn = await this.returnsToPlainCode(stop);
    const call = details.byProbe ? undefined : await stop.evaluation.callOf(top);

    return async () => {
      this.startDepth = typeof plan === 'object' ? depth : 0;
      this.isForced = 'force' in move && !!move.force;
      this.native = step && {
        step,
        depth: step === 'Debugger.stepInto' ? Infinity : step === 'Debugger.stepOut' ? depth - 1 : depth,
      };
      if (typeof plan === 'object' || plan === 'trace') await this.thread.exceptions.hear(true);
      await this.go(plan, details.byProbe ? undefined : top, call, step);
      // With no frame to step from, a step ends wherever the program next runs.
      if (details.isIdle && move.kind in NATIVE_STEPS) await this.thread.pause();
    };
  }

  /** An error is on its way to the frame at this height. If that is below the stepped call, the callers must report. */
  async expectThrowTo(depth: number): Promise<void> {
    if (depth >= this.startDepth) return;
    this.startDepth = 0;
    await this.thread.remote.call('widenStep').catch(ignore);
  }

  private async restart({ callFrameId }: { callFrameId: string }): Promise<void> {
    this.native = { step: 'Debugger.stepInto', depth: Infinity };
    this.isRestarting = true;
    await this.thread.remote.call('resume', 'continue');
    await this.thread.cdp.send('Debugger.restartFrame', { callFrameId, mode: 'StepInto' });
  }

  private async go(
    plan: Resume,
    unseen: Frame | undefined,
    call: RemoteObject | undefined,
    step?: NativeStep,
  ): Promise<void> {
    const { cdp, remote } = this.thread;
    if (typeof plan === 'object' && unseen?.probed)
      plan.owner = { key: unseen.probed.key, site: unseen.probed.site.owner };
    await this.thread.hidden.hideNode(!!step);
    const { answer } = await remote.start('resume', plan, call && new ByReference(call));
    // Node takes requests in order, but Chromium lets one that resumes overtake the others.
    if (!this.thread.context.isLaunched) await answer;
    await Promise.all([answer, cdp.send(step ?? 'Debugger.resume', {})]);
  }

  /** Goes on after a pause that was no stop. Any pause makes V8 forget its step, so that is taken up again. */
  async carryOn(callFrames: CallFrame[]): Promise<void> {
    const { native } = this;
    const { cdp } = this.thread;
    if (!native) return cdp.send('Debugger.resume', {});
    native.wasInterrupted = true;
    const excess = callFrames.length - native.depth;
    if (excess <= 0)
      return cdp.send(native.step === 'Debugger.stepInto' ? native.step : 'Debugger.stepOver', {});
    // V8 cannot pause at a return that passes through `finally`, as all instrumented ones do.
    const above = callFrames.slice(0, excess).map(({ location }) => location.scriptId);
    await this.thread.hidden.hideForStep(above.filter((id) => id !== callFrames[excess]?.location.scriptId));
    await cdp.send('Debugger.stepOut');
  }

  /** A step that starts in a skipped file, from a breakpoint, goes on there. */
  startedIn({ id }: Script): boolean {
    return id === this.firstScriptId;
  }

  /** V8 has stepped into a skipped file. It goes on to a callback, or back to the caller. */
  async passThrough(script: Script): Promise<void> {
    const step = this.native?.step === 'Debugger.stepInto' ? 'Debugger.stepInto' : 'Debugger.stepOut';
    // A bundle holds other files too, so it is crossed step by step.
    const isWhole = !script.hasMap || this.thread.context.skipped.has(script.path);
    if (isWhole) await this.thread.hidden.hideForStep([...this.passedScriptIds.add(script.id)]);
    await this.thread.cdp.send(step, {});
  }

  /** Whether V8 is still on its way back to the frame whose step was interrupted. */
  isCatchingUp(depth: number): boolean {
    return !!this.native?.wasInterrupted && depth > this.native.depth;
  }

  /** V8 has stepped into instrumented code; its next stop ends the step. */
  async handOver(frame: Frame, evaluation: FrameEvaluator): Promise<void> {
    const entersCalls = this.native?.step === 'Debugger.stepInto';
    this.native = undefined;
    await this.thread.hidden.hideForStep([]);
    const byStatement = this.isRestarting;
    this.isRestarting = false;
    await this.go({ entersCalls, byStatement }, frame, await evaluation.callOf(frame));
  }

  /** The stepped call has returned to code without probes. */
  async handBack(depth: number): Promise<void> {
    this.native = { step: 'Debugger.stepOut', depth };
    await this.thread.hidden.hideNode(true);
  }

  private async returnsToPlainCode(stop: Stop): Promise<boolean> {
    const caller = await stop.caller();
    if (!caller || this.thread.context.skipped.has(caller.source.path)) return false;
    return (
      !caller.probed &&
      (this.isInDependency || !(isDependency(caller.source.path) || caller.source.isIgnored))
    );
  }

  /** Picks the first call to come that is not a built-in's. */
  private async aimIn(stop: Stop, chosen: Site | undefined): Promise<Move> {
    const { table, site } = stop.top.probed!;
    const calls = upcomingCalls(table, site);
    for (const call of chosen ? [chosen] : calls) {
      const callee = await this.calleeOf(stop, call);
      if (callee.kind === 'builtin' && !chosen) continue;
      if (callee.kind === 'plain') {
        const set = await this.thread.cdp.send('Debugger.setBreakpointOnFunctionCall', {
          objectId: callee.function.objectId!,
        });
        this.temporaryBreakpoint = set.breakpointId;
      }
      return { kind: 'in', call, after: chosen && calls[calls.indexOf(chosen) - 1] };
    }
    return { kind: 'in' };
  }

  private async calleeOf(stop: Stop, { name }: Site): Promise<Callee> {
    const path = name?.replace(/\.(call|apply)$/, '');
    const found = path && (await stop.evaluation.evaluate(path, stop.top, { pure: true }).catch(ignore));
    if (!found || found.type !== 'function') return { kind: 'unknown' };
    const { internalProperties = [] } = await this.thread.cdp.send('Runtime.getProperties', {
      objectId: found.objectId!,
      ownProperties: true,
    });
    const location = internalProperties.find((property) => property.name === '[[FunctionLocation]]')?.value
      ?.value as (ScriptPosition & { scriptId: string }) | undefined;
    const isBound = internalProperties.some(
      (property) => property.name === '[[TargetFunction]]' || property.name === '[[Target]]',
    );
    if (!location) return { kind: isBound && !path.startsWith('console.') ? 'unknown' : 'builtin' };
    const script = this.thread.scripts.get(location.scriptId);
    if (script.isInternal) return { kind: 'builtin' };
    const { source, probed } = await script.locate(location);
    if (probed) return { kind: 'probed' };
    return this.thread.context.skipped.has(source.path) || source.isIgnored
      ? { kind: 'unknown' }
      : { kind: 'plain', function: found };
  }

  /** A file without probes needs a breakpoint of V8's. */
  private async aimHere(file: string, { line, column }: { line: number; column: number }): Promise<void> {
    const { cdp, scripts } = this.thread;
    for (const script of scripts.user().reverse()) {
      if ((await script.instrumented()).some(({ table }) => table.path === file)) return;
      const mapped = await script.generated(file, { line, column });
      if (!mapped && script.path !== file) continue;
      const location = {
        scriptId: script.id,
        ...(mapped ?? { lineNumber: line - 1, columnNumber: column - 1 }),
      };
      // If V8 refuses, one of the user's breakpoints is there already.
      this.temporaryBreakpoint = (await cdp.send('Debugger.setBreakpoint', { location }).catch(ignore))
        ?.breakpointId;
      return;
    }
    if (this.thread.context.getsProbes(file)) return;
    const where = {
      urlRegex: scripts.paths.toUrlPattern(file),
      lineNumber: line - 1,
      columnNumber: column - 1,
    };
    this.temporaryBreakpoint = (await cdp.send('Debugger.setBreakpointByUrl', where).catch(ignore))
      ?.breakpointId;
  }
}

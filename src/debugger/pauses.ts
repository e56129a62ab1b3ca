// Explains each pause of V8: it is a stop for the user, or something to deal with before going on.
import { HALT_URL } from '../runtime/contract.js';
import type { HaltInfo } from '../runtime/control.js';
import { ignore } from '../system/log.js';
import type { Protocol } from '../target/cdp.js';
import type { Inspection } from './evaluation/inspection.js';
import { frameOfSite, topAndCallers, userFrames } from './frames.js';
import { DIRECTIVE_ID } from './marks/plain-directives.js';
import { ByReference } from './remote-control.js';
import type { Stepping } from './stepping.js';
import type { StopDetails } from './stop-details.js';
import type { ThreadParts } from './thread-parts.js';
import { explainFatal } from './throws/fatal.js';
import { explainRejection, explainThrow } from './throws/throws.js';

type Paused = Protocol.Debugger.PausedEvent;

interface PausedThread extends ThreadParts {
  readonly stepping: Stepping;
  readonly isWaiting: boolean;
  readonly isPausing: boolean;
  readonly expectsPause: boolean;
  introduce(): Promise<void>;
  inspect(): Inspection;
}

/** `resume`: nothing to show. `handled`: the thread is running again already. */
export type Verdict = StopDetails | 'resume' | 'handled';

const IDLE_FRAME = {
  name: '(idle)',
  source: { path: '', text: async () => '' },
  range: { line: 0, column: 0, endLine: 0, endColumn: 0 },
};

export function isThrow({ reason }: Paused): boolean {
  return reason === 'exception' || reason === 'promiseRejection';
}

export async function explainPause(thread: PausedThread, paused: Paused, halt: HaltInfo): Promise<Verdict> {
  if (isThrow(paused)) return explainThrow(thread, paused);
  // A script with a source map is about to run, and may hold a breakpoint.
  if (paused.reason === 'instrumentation') {
    const { scriptId } = paused.data as { scriptId: string };
    if (thread.binder.concerns(thread.scripts.get(scriptId))) await thread.binder.sync();
    return 'resume';
  }
  if (thread.stepping.isRestarting) await thread.remote.call('abandonHalt');
  const isHalt = thread.scripts.get(paused.callFrames[0]!.location.scriptId).url === HALT_URL;
  if (halt.kind === 'native' || !isHalt)
    return explainNative(thread, paused, halt.kind === 'native' ? halt.request : undefined);
  switch (halt.kind) {
    case 'stop':
      return explainProbe(thread, paused, halt);
    case 'fatal':
      return explainFatal(thread);
    case 'rejected':
      return explainRejection(thread, paused, halt);
    case 'watch': {
      const { top } = (await topAndCallers(thread.scripts, paused.callFrames))!;
      // The variable may belong to a block that the call has left.
      const value = await thread.inspect().evaluation.evaluate(halt.name, top).catch(ignore);
      if (value) await thread.remote.call('watching.tell', new ByReference(value));
      return 'resume';
    }
    case 'throws':
      await thread.exceptions.hear(true);
      return 'resume';
    case 'returned':
      await thread.stepping.handBack(depthOfUserCode(thread, paused) - 1);
      return 'resume';
    case 'loaded':
      if (halt.isFirstModule) await thread.exceptions.watchModules();
      thread.context.marks.loaded((await thread.scripts.file(halt.key))!.table);
      await thread.binder.sync();
      return 'resume';
    case 'upcoming':
      thread.scripts.expect(halt.path, halt.mapUrl);
      await thread.binder.sync();
      return 'resume';
    case 'hello':
      await thread.introduce();
      return 'resume';
    case 'flush':
      return 'resume';
  }
}

/** The height of the stack, up to the innermost frame that is not cidre's. */
export function depthOfUserCode({ scripts }: Pick<ThreadParts, 'scripts'>, { callFrames }: Paused): number {
  return (
    callFrames.length -
    Math.max(
      0,
      callFrames.findIndex(({ location }) => !scripts.get(location.scriptId).isOwn),
    )
  );
}

async function explainProbe(
  thread: PausedThread,
  paused: Paused,
  halt: HaltInfo & { kind: 'stop' },
): Promise<Verdict> {
  const { reason, call, value, breakpoint, conditionError, thrown, canRecover, threw, atHand } = halt;
  if (thread.context.stopsNoMore() && reason !== 'pause') {
    await thread.remote.call('resume', 'continue-all');
    return 'resume';
  }
  const [frame, stack] = await Promise.all([
    frameOfSite(thread.scripts, halt),
    topAndCallers(thread.scripts, paused.callFrames),
  ]);
  return {
    reason,
    threw,
    atHand,
    top: { ...frame, callFrame: stack!.top.callFrame },
    callers: stack!.callers,
    byProbe: true,
    isInMainScript: thread.scripts
      .get(paused.callFrames.at(-1)!.location.scriptId)
      .url.startsWith('node:internal/main/'),
    call,
    ...(thrown === undefined
      ? { value }
      : { exception: { text: thrown, value: value!, isUncaught: false }, canRecover }),
    breakpoint,
    change: halt.change,
    isAfterStatement: halt.isAfterStatement,
    conditionError,
    recordedCallers: paused.asyncStackTrace,
  };
}

async function explainNative(
  thread: PausedThread,
  paused: Paused,
  request: (HaltInfo & { kind: 'native' })['request'],
): Promise<Verdict> {
  const { stepping, scripts, cdp } = thread;
  const { callFrames, hitBreakpoints = [] } = paused;
  const script = scripts.get(callFrames[0]!.location.scriptId);
  const isStepping = !!stepping.native || stepping.isTemporary(hitBreakpoints);
  // Node's own reason, under --inspect-brk.
  const isAtStart = (paused.reason as string) === 'Break on start';
  if (isAtStart) await thread.binder.sync();
  if (thread.isWaiting) return 'resume';
  if (thread.isPausing && script.url === HALT_URL && callFrames.length === 1)
    return { reason: 'pause', isIdle: true, top: IDLE_FRAME, callers: userFrames(scripts, []) };
  if (script.isInternal) {
    if (!isStepping && !thread.isPausing && !isAtStart) return 'resume';
    await thread.hidden.hideNode(true);
    await cdp.send(isStepping ? 'Debugger.stepOut' : 'Debugger.stepInto', {});
    return 'handled';
  }

  const stack = await topAndCallers(thread.scripts, callFrames);
  if (!stack) return 'resume';
  const { breakpoint, conditionError } = request ?? {};
  const details = { ...stack, breakpoint, conditionError, recordedCallers: paused.asyncStackTrace };
  if (isAtStart)
    return thread.context.keepsStartPause() || request
      ? { ...details, reason: request ? 'breakpoint' : 'entry' }
      : 'resume';
  if (thread.isPausing) return { ...details, reason: 'pause' };
  const hasProbes = !!stack.top.probed || !(await script.isAnnounced());
  if (hitBreakpoints.length > 0 && !stepping.isTemporary(hitBreakpoints)) {
    // A breakpoint set by URL has no meaning in instrumented code, and is replaced as that announces itself.
    if (hasProbes) return 'resume';
    const isDirective = breakpoint === DIRECTIVE_ID;
    return isDirective
      ? { ...details, breakpoint: undefined, reason: 'directive' }
      : { ...details, reason: 'breakpoint' };
  }
  const { source } = stack.top;
  if (stepping.isCatchingUp(callFrames.length)) return 'resume';
  if (
    isStepping &&
    !stepping.isTemporary(hitBreakpoints) &&
    ((thread.context.skipped.has(source.path) && !stepping.startedIn(script)) ||
      (source.isIgnored && !stepping.startedIgnored))
  ) {
    await stepping.passThrough(script);
    return 'handled';
  }
  if (isStepping && hasProbes) {
    await stepping.handOver(stack.top, thread.inspect().evaluation);
    return 'handled';
  }
  if (isStepping) return { ...details, reason: 'step' };
  if (thread.expectsPause) return 'resume';
  // A `debugger` statement in code without probes.
  return stepping.isForced || thread.context.stopsNoMore() ? 'resume' : { ...details, reason: 'breakpoint' };
}

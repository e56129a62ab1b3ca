// Explains each pause of V8: it is a stop for the user, or something to deal with before going on.
import { HALT_URL } from '../runtime/contract.js';
import type { HaltInfo } from '../runtime/control.js';
import type { Protocol } from '../target/cdp.js';
import { type CallFrame, type Frame, frameAt, userFrames } from './frames.js';
import { Live, type RemoteObject } from './remote.js';
import { locateIn } from './scripts.js';
import { toExpression } from './snippets.js';
import type { StopDetails } from './stop.js';
import type { Thread } from './thread.js';

type Paused = Protocol.Debugger.PausedEvent;

/** `resume`: nothing to show. `handled`: the thread is running again already. */
export type Verdict = StopDetails | 'resume' | 'handled';

async function topAndCallers(
  thread: Thread,
  callFrames: CallFrame[],
): Promise<{ top: Frame; callers: AsyncIterator<Frame> } | undefined> {
  const callers = userFrames(thread.scripts, callFrames);
  const { done, value: top } = await callers.next();
  return done ? undefined : { top, callers };
}

export function isThrow({ reason }: Paused): boolean {
  return reason === 'exception' || reason === 'promiseRejection';
}

export async function explain(thread: Thread, paused: Paused, halt: HaltInfo): Promise<Verdict> {
  if (isThrow(paused)) return explainThrow(thread, paused);
  // A script with a source map is about to run, and may hold a breakpoint.
  if (paused.reason === 'instrumentation') return thread.binder.sync().then(() => 'resume');
  if (thread.stepping.isRestarting) await thread.remote.call('abandonHalt');
  const isHalt = thread.scripts.get(paused.callFrames[0]!.location.scriptId).url === HALT_URL;
  if (halt.kind === 'native' || !isHalt)
    return explainNative(thread, paused, halt.kind === 'native' ? halt.request : undefined);
  switch (halt.kind) {
    case 'stop':
      return explainProbe(thread, paused, halt);
    case 'fatal':
      return explainFatal(thread);
    case 'returned':
      await thread.stepping.handBack(depthOfUserCode(thread, paused) - 1);
      return 'resume';
    case 'loaded':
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
export function depthOfUserCode({ scripts }: Thread, { callFrames }: Paused): number {
  return (
    callFrames.length -
    Math.max(
      0,
      callFrames.findIndex(({ location }) => !scripts.get(location.scriptId).isOwn),
    )
  );
}

async function explainProbe(
  thread: Thread,
  paused: Paused,
  halt: HaltInfo & { kind: 'stop' },
): Promise<Verdict> {
  const { reason, call, value, breakpoint, conditionError } = halt;
  if (thread.context.stopsNoMore() && reason !== 'pause') {
    await thread.remote.call('resume', 'continue-all');
    return 'resume';
  }
  const [file, stack] = await Promise.all([
    thread.scripts.file(halt.key),
    topAndCallers(thread, paused.callFrames),
  ]);
  const site = file!.table.sites[halt.site]!;
  const top = { ...frameAt(locateIn(file!, site.start), '', site), callFrame: stack!.top.callFrame };
  return { reason, top, callers: stack!.callers, byProbe: true, call, value, breakpoint, conditionError };
}

async function explainNative(
  thread: Thread,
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
  if (script.isInternal) {
    if (!isStepping && !thread.isPausing && !isAtStart) return 'resume';
    await stepping.hideNode(true);
    await cdp.send(isStepping ? 'Debugger.stepOut' : 'Debugger.stepInto', {});
    return 'handled';
  }

  const stack = await topAndCallers(thread, callFrames);
  if (!stack) return 'resume';
  const { breakpoint, conditionError } = request ?? {};
  const details = { ...stack, breakpoint, conditionError, recordedCallers: paused.asyncStackTrace };
  if (isAtStart)
    return thread.context.keepsStartPause() || request
      ? { ...details, reason: request ? 'breakpoint' : 'entry' }
      : 'resume';
  if (thread.isPausing) return { ...details, reason: 'pause' };
  const hasProbes = await script.hasProbes();
  if (hitBreakpoints.length > 0 && !stepping.isTemporary(hitBreakpoints)) {
    // A breakpoint set by URL has no meaning in instrumented code, and is replaced as that announces itself.
    return hasProbes ? 'resume' : { ...details, reason: 'breakpoint' };
  }
  if (stepping.isCatchingUp(callFrames.length)) return 'resume';
  if (isStepping && hasProbes) {
    await stepping.handOver(stack.top, thread.inspect().evaluation);
    return 'handled';
  }
  if (isStepping) return { ...details, reason: 'step' };
  if (thread.expectsPause) return 'resume';
  // A `debugger` statement in code without probes.
  return stepping.isForced || thread.context.stopsNoMore() ? 'resume' : { ...details, reason: 'breakpoint' };
}

async function explainThrow(thread: Thread, paused: Paused): Promise<Verdict> {
  const { exceptions, scripts, remote } = thread;
  const { uncaught: _, ...error } = paused.data as RemoteObject & { uncaught?: boolean };
  const frames = paused.callFrames.filter(({ location }) => !scripts.get(location.scriptId).isInternal);
  // A condition's own errors are reported by the runtime.
  const isOurs = paused.callFrames.some(
    ({ functionName, location }) =>
      /^(holds|quietly|halt)$/.test(functionName) && scripts.get(location.scriptId).isOwn,
  );
  if (frames.length === 0 || isOurs || thread.context.stopsNoMore()) return 'resume';

  const filter = exceptions.filterFor(paused);
  const isNodesOwn = filter === 'caught' && isHandledByNode(thread, paused);
  const stack =
    filter && !isNodesOwn && !(filter === 'caught' && thread.stepping.isForced)
      ? await topAndCallers(thread, paused.callFrames)
      : undefined;
  const stops =
    stack && (await conditionHolds(thread, exceptions.filters[filter!]!.condition, error, stack.top));
  await exceptions.remember(error, stack && filter === 'uncaught' ? undefined : frames);
  if (!stops) return 'resume';
  const [text, value] = await Promise.all([
    remote.call('describeError', new Live(error)),
    remote.call('expose', new Live(error)),
  ]);
  return {
    ...stack,
    reason: 'exception',
    exception: { text, value, isUncaught: filter === 'uncaught' },
    recordedCallers: paused.asyncStackTrace,
  };
}

/** Node's module loader, which cidre wraps, throws and catches errors as it looks for files. */
function isHandledByNode({ scripts }: Thread, { callFrames }: Paused): boolean {
  const above = callFrames.slice(
    0,
    callFrames.findIndex(({ location }) => !scripts.get(location.scriptId).isInternal),
  );
  return above.some(({ location }) => scripts.get(location.scriptId).isOwn);
}

async function conditionHolds(
  thread: Thread,
  condition: string | undefined,
  error: RemoteObject,
  top: Frame,
): Promise<boolean> {
  if (!condition?.trim()) return true;
  const { remote } = thread;
  const code = `!!(error => ${await toExpression(condition, top.source.path)})($value)`;
  await remote.call('expose', new Live(error));
  await remote.call('mute', true);
  // As with any condition, one that throws holds.
  const result = await thread
    .inspect()
    .evaluation.evaluate(code, top)
    .catch(() => undefined);
  await remote.call('mute', false);
  return result?.value !== false;
}

async function explainFatal(thread: Thread): Promise<Verdict> {
  const { exceptions, remote, scripts } = thread;
  if (!exceptions.filters.uncaught || thread.context.stopsNoMore()) return 'resume';
  const frames = await exceptions.framesOfFatal();
  if (frames === 'shown') return 'resume';
  const error = await remote.fetch('fatalError');
  let stack = await topAndCallers(thread, frames);
  if (!stack) {
    const place = await remote.call('fatalPlace');
    const file = place && (await scripts.file(place.key));
    if (!file) return 'resume';
    stack = { top: frameAt(locateIn(file, place.offset), ''), callers: userFrames(scripts, []) };
  }
  if (!(await conditionHolds(thread, exceptions.filters.uncaught.condition, error, stack.top)))
    return 'resume';
  const [text, value] = await Promise.all([
    remote.call('describeError', new Live(error)),
    remote.call('expose', new Live(error)),
  ]);
  return {
    ...stack,
    reason: 'exception',
    exception: { text, value, isUncaught: true },
    isAfterTheFact: true,
  };
}

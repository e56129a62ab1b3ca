// Turns a pause at a throw, or at an `await` that throws, into a stop if the filters want one.
import { ignore } from '../../system/log.js';
import type { Protocol } from '../../target/cdp.js';
import type { Inspection } from '../evaluation/inspection.js';
import { toExpression } from '../evaluation/snippets.js';
import { type Frame, frameOfSite, topAndCallers } from '../frames.js';
import { ByReference, type RemoteObject } from '../remote-control.js';
import type { StopDetails } from '../stop-details.js';
import type { ThreadParts } from '../thread-parts.js';
import { flightOf, reachOf } from './reach.js';

type Paused = Protocol.Debugger.PausedEvent;

export interface ThrowingThread extends Pick<ThreadParts, 'remote' | 'scripts' | 'exceptions' | 'context'> {
  readonly stepping: { readonly isForced: boolean; expectThrowTo(depth: number): Promise<void> };
  inspect(): Inspection;
}

/** Also makes the error `$value`. */
export async function describeThrown(
  { remote }: Pick<ThreadParts, 'remote'>,
  error: RemoteObject,
  isUncaught: boolean,
): Promise<StopDetails['exception']> {
  const [text, value] = await Promise.all([
    remote.call('describeError', new ByReference(error)),
    remote.call('expose', new ByReference(error)),
  ]);
  return { text, value, isUncaught };
}

export async function explainThrow(thread: ThrowingThread, paused: Paused): Promise<StopDetails | 'resume'> {
  const { exceptions, scripts, remote, context } = thread;
  const { filters } = exceptions;
  const { uncaught: _, ...error } = paused.data as RemoteObject & { uncaught?: boolean };
  const frames = paused.callFrames.filter(({ location }) => !scripts.get(location.scriptId).isInternal);
  const isSkipped = (file: string): boolean => context.skipped.has(file);
  const flight =
    frames.length > 0 && (exceptions.isHearing || exceptions.isRecording || filters.project)
      ? await flightOf(scripts, paused)
      : undefined;
  const found = flight && (await reachOf(scripts, flight, isSkipped));
  if (flight) await thread.stepping.expectThrowTo(flight.endDepth);
  // A realm without the runtime cannot be told.
  const heard = await remote.call('heardThrow', new ByReference(error), found?.reach).catch(ignore);
  if (heard && !heard.isHearing) await exceptions.hear(false);
  if (frames.length === 0 || heard?.isOurs || context.stopsNoMore()) return 'resume';

  const isUncaught = exceptions.isUncaught(paused) && !!filters.uncaught;
  const mayCatch = !isUncaught && !thread.stepping.isForced;
  const seesAll =
    mayCatch && filters.caught && !exceptions.isUncaught(paused) && !isHandledByNode(thread, paused);
  let stack = isUncaught || seesAll ? await topAndCallers(scripts, paused.callFrames) : undefined;
  let filter = isUncaught ? filters.uncaught : filters.caught;
  if (stack && !isUncaught && isSkipped(stack.top.source.path)) stack = undefined;
  const isProjects = !stack && mayCatch && !!filters.project && !!heard?.isNews;
  if (isProjects) {
    const below = paused.callFrames.slice(paused.callFrames.indexOf(found!.innermost.callFrame!));
    stack = { ...(await topAndCallers(scripts, below))!, top: found!.innermost };
    filter = filters.project;
  }
  const stops = stack && (await testCondition(thread, filter!.condition, error, stack.top));
  await exceptions.remember(error, (stack && isUncaught) || (stops && isProjects) ? undefined : frames);
  if (!stack || !stops) return 'resume';
  return {
    ...stack,
    ...stops,
    reason: 'exception',
    exception: await describeThrown(thread, error, isUncaught),
    recordedCallers: paused.asyncStackTrace,
  };
}

/** The runtime learns of it in a `catch` or `finally`, so the variables of the blocks are copies. */
export async function explainRejection(
  thread: ThrowingThread,
  paused: Paused,
  at: { key: string; site: number },
): Promise<StopDetails | 'resume'> {
  const { exceptions, scripts, remote, context } = thread;
  const { project } = exceptions.filters;
  const [frame, stack] = await Promise.all([
    frameOfSite(scripts, at),
    topAndCallers(scripts, paused.callFrames),
  ]);
  if (!project || !stack || context.stopsNoMore() || context.skipped.has(frame.source.path)) return 'resume';
  const [error, [blocks]] = await Promise.all([
    remote.fetch('throws.fatalError'),
    remote.fetchAll('throws.awaitVariables'),
  ]);
  const own = stack.top.callFrame!;
  const scopeChain = [{ type: 'block' as const, object: blocks! }, ...own.scopeChain];
  const top = { ...frame, callFrame: { ...own, callFrameId: '', scopeChain } };
  const stops = await testCondition(thread, project.condition, error, top);
  if (!stops) return 'resume';
  await exceptions.remember(error, undefined);
  return {
    ...stops,
    top,
    callers: stack.callers,
    reason: 'exception',
    exception: await describeThrown(thread, error, false),
  };
}

/** Node's module loader, which cidre wraps, throws and catches errors as it looks for files. */
function isHandledByNode({ scripts }: Pick<ThreadParts, 'scripts'>, { callFrames }: Paused): boolean {
  const above = callFrames.slice(
    0,
    callFrames.findIndex(({ location }) => !scripts.get(location.scriptId).isInternal),
  );
  return above.some(({ location }) => scripts.get(location.scriptId).isOwn);
}

/** False unless it holds. As with any condition, one that throws holds. */
export async function testCondition(
  thread: ThrowingThread,
  condition: string | undefined,
  error: RemoteObject,
  top: Frame,
): Promise<Pick<StopDetails, 'conditionError'> | false> {
  if (!condition?.trim()) return {};
  const { remote } = thread;
  const code = `!!(error => ${await toExpression(condition, top.source.path)})($value)`;
  await remote.call('expose', new ByReference(error));
  await remote.call('mute', true);
  const result = await thread
    .inspect()
    .evaluation.evaluate(code, top)
    .then(
      ({ value }) => !!value && {},
      ({ message }: Error) => ({ conditionError: message }),
    );
  await remote.call('mute', false);
  return result;
}

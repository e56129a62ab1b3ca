// Turns a pause at a throw, or at an error that is ending the program, into a stop if the filters want one.
import type { Protocol } from '../../target/cdp.js';
import { type Frame, frameAt, topAndCallers, userFrames } from '../frames.js';
import { Live, type RemoteObject } from '../remote.js';
import { locateIn } from '../scripts.js';
import { toExpression } from '../evaluation/snippets.js';
import type { StopDetails } from '../stop.js';
import type { Thread } from '../thread.js';

type Paused = Protocol.Debugger.PausedEvent;

/** Also makes the error `$value`. */
async function describe(
  { remote }: Thread,
  error: RemoteObject,
  isUncaught: boolean,
): Promise<StopDetails['exception']> {
  const [text, value] = await Promise.all([
    remote.call('describeError', new Live(error)),
    remote.call('expose', new Live(error)),
  ]);
  return { text, value, isUncaught };
}

export async function explainThrow(thread: Thread, paused: Paused): Promise<StopDetails | 'resume'> {
  const { exceptions, scripts } = thread;
  const { uncaught: _, ...error } = paused.data as RemoteObject & { uncaught?: boolean };
  const frames = paused.callFrames.filter(({ location }) => !scripts.get(location.scriptId).isInternal);
  // A condition's own errors are reported by the runtime.
  const isOurs = paused.callFrames.some(
    ({ functionName, location }) =>
      /^(holds|quietly|halt)$/.test(functionName) && scripts.get(location.scriptId).isOwn,
  );
  if (exceptions.tellsThrows && !isOurs)
    await thread.remote.call('throws.note', new Live(error)).catch(() => {});
  if (frames.length === 0 || isOurs || thread.context.stopsNoMore()) return 'resume';

  const filter = exceptions.filterFor(paused);
  const isNodesOwn = filter === 'caught' && isHandledByNode(thread, paused);
  const stack =
    filter && !isNodesOwn && !(filter === 'caught' && thread.stepping.isForced)
      ? await topAndCallers(scripts, paused.callFrames)
      : undefined;
  const stops =
    stack && (await conditionHolds(thread, exceptions.filters[filter!]!.condition, error, stack.top));
  await exceptions.remember(error, stack && filter === 'uncaught' ? undefined : frames);
  if (!stops) return 'resume';
  return {
    ...stack,
    reason: 'exception',
    exception: await describe(thread, error, filter === 'uncaught'),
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

export async function explainFatal(thread: Thread): Promise<StopDetails | 'resume'> {
  const { exceptions, remote, scripts } = thread;
  if (!exceptions.filters.uncaught || thread.context.stopsNoMore()) return 'resume';
  const frames = await exceptions.framesOfFatal();
  if (frames === 'shown') return 'resume';
  const error = await remote.fetch('throws.fatalError');
  let stack = await topAndCallers(scripts, frames);
  if (!stack) {
    const place = await remote.call('throws.fatalPlace');
    const file = place && (await scripts.file(place.key));
    if (!file) return 'resume';
    stack = { top: frameAt(locateIn(file, place.offset), ''), callers: userFrames(scripts, []) };
  }
  if (!(await conditionHolds(thread, exceptions.filters.uncaught.condition, error, stack.top)))
    return 'resume';
  return {
    ...stack,
    reason: 'exception',
    exception: await describe(thread, error, true),
    isAfterTheFact: true,
  };
}

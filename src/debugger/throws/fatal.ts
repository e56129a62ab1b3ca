// The stop for an error that is ending the program. Its calls have ended, so the stack is put together from
// what was copied at the throw, the `await`s that the error has passed, and failing those, its own stack trace.
import type { Caller } from '../../runtime/transparency/call-sites.js';
import {
  asyncFrames,
  type CallFrame,
  endedCall,
  type Frame,
  frameAt,
  frameOfSite,
  isInDependency,
  userFrames,
} from '../frames.js';
import { locateIn } from '../scripts/scripts.js';
import type { StopDetails } from '../stop-details.js';
import type { ThreadParts } from '../thread-parts.js';
import { describeThrown, testCondition, type ThrowingThread } from './throws.js';

const AT_THROW = 'the call has ended; its variables are as they were at the throw';
const AT_AWAIT =
  'the call has ended, and only some variables are kept; catch project stops here with all of them';
const GONE = 'the call has ended, and its variables are gone';

async function framesAtAwaits({
  remote,
  scripts,
}: Pick<ThreadParts, 'remote' | 'scripts'>): Promise<Frame[]> {
  const [awaits, variables] = await Promise.all([
    remote.call('throws.fatalAwaits'),
    remote.fetchAll('throws.awaitVariables'),
  ]);
  return Promise.all(
    awaits.map(async (at, index) => ({
      ...(await frameOfSite(scripts, at)),
      isAsync: true,
      note: AT_AWAIT,
      callFrame: endedCall([{ type: 'local', object: variables[index]! }]),
    })),
  );
}

async function framesOfStackTrace({
  remote,
  scripts,
}: Pick<ThreadParts, 'remote' | 'scripts'>): Promise<Frame[]> {
  const frames: Frame[] = [];
  for (const { key, offset, isAsync } of await remote.call('throws.fatalPlaces')) {
    const file = await scripts.file(key);
    if (file) frames.push({ ...frameAt(locateIn(file, offset), ''), isAsync, note: GONE });
  }
  return frames;
}

function isSameFunction(a: Frame, b: Frame): boolean {
  return (
    a.source.path === b.source.path &&
    (a.probed ? a.probed.site.owner === b.probed?.site.owner : a.name === b.name)
  );
}

/** A call that threw before its first `await` still had its callers on the stack. */
function withoutThoseIn(stack: Frame[], awaiting: Frame[]): Frame[] {
  const unmatched = stack.slice(1);
  return awaiting.filter((frame) => {
    const index = unmatched.findIndex((other) => isSameFunction(frame, other));
    unmatched.splice(0, index + 1);
    return index < 0;
  });
}

async function stackOf(
  thread: Pick<ThreadParts, 'remote' | 'scripts'>,
  copied: CallFrame[],
  callers: Caller[],
): Promise<Frame[]> {
  let frames: Frame[] = [];
  for await (const frame of userFrames(thread.scripts, copied)) frames.push({ ...frame, note: AT_THROW });
  let awaiting = await framesAtAwaits(thread);
  if (awaiting.length === 0) awaiting = await asyncFrames(thread.scripts, callers);
  if (frames.length === 0 || [...frames, ...awaiting].every(isInDependency)) {
    const traced = await framesOfStackTrace(thread);
    frames = [...frames, ...traced.filter(({ isAsync }) => !isAsync || awaiting.length === 0)];
  }
  return [...frames, ...withoutThoseIn(frames, awaiting)];
}

export async function explainFatal(thread: ThrowingThread): Promise<StopDetails | 'resume'> {
  const { exceptions, remote } = thread;
  const { uncaught } = exceptions.filters;
  if (!uncaught || thread.context.stopsNoMore()) return 'resume';
  const thrown = await exceptions.throwOfFatal();
  if (thrown === 'shown') return 'resume';
  const error = await remote.fetch('throws.fatalError');
  const [top, ...rest] = await stackOf(thread, thrown.frames, thrown.callers);
  const stops = top && (await testCondition(thread, uncaught.condition, error, top));
  if (!stops) return 'resume';
  async function* callers(): AsyncGenerator<Frame> {
    yield* rest;
  }
  return {
    ...stops,
    top,
    callers: callers(),
    reason: 'exception',
    exception: await describeThrown(thread, error, true),
    isAfterTheFact: true,
  };
}

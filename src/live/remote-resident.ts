// Typed calls to the resident of one thread.
import type { ByReference, RemoteObject } from '../debugger/remote-control.js';
import type { Stop } from '../debugger/stop.js';
import type { ThreadParts } from '../debugger/thread-parts.js';
import type { Job } from '../resident/contract.js';
import type { Resident } from '../resident/resident.js';
import { RUNTIME } from '../runtime/contract.js';

type Arguments<Name extends keyof Resident> =
  Parameters<Resident[Name]> extends infer List extends unknown[]
    ? { [Index in keyof List]: List[Index] | ByReference }
    : never;

export function ask<Name extends keyof Resident>(
  thread: Pick<ThreadParts, 'remote'>,
  name: Name,
  ...args: Arguments<Name>
): Promise<ReturnType<Resident[Name]>> {
  return thread.remote.call('ask', name, ...(args as unknown[])) as Promise<ReturnType<Resident[Name]>>;
}

/** For a method that returns one of the program's values. */
export function fetchFrom<Name extends keyof Resident>(
  thread: Pick<ThreadParts, 'remote'>,
  name: Name,
  ...args: Arguments<Name>
): Promise<RemoteObject> {
  return thread.remote.fetch('ask', name, ...(args as unknown[]));
}

/** During a pause, V8 honours the job's time limit only in code that is evaluated on a frame. */
export async function startAtStop({ thread, top }: Stop, job: Job): Promise<void> {
  const callFrameId = top.callFrame?.callFrameId;
  const expression = `${RUNTIME}.control.ask('start', ${JSON.stringify(job)}, true)`;
  const reply =
    callFrameId &&
    (await thread.cdp.send('Debugger.evaluateOnCallFrame', { callFrameId, expression, silent: true }));
  // An ended call has no frame, and a test runner's sandbox has no resident.
  if (!reply || reply.exceptionDetails) await ask(thread, 'start', job, true);
}

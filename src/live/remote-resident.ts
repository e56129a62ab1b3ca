// Typed calls to the resident of one thread.
import type { Live as LiveValue } from '../debugger/remote.js';
import type { Thread } from '../debugger/thread.js';
import type { Resident } from '../resident/resident.js';

type Arguments<Name extends keyof Resident> =
  Parameters<Resident[Name]> extends infer List extends unknown[]
    ? { [Index in keyof List]: List[Index] | LiveValue }
    : never;

export function ask<Name extends keyof Resident>(
  thread: Thread,
  name: Name,
  ...args: Arguments<Name>
): Promise<ReturnType<Resident[Name]>> {
  return thread.remote.call('ask', name, ...(args as unknown[])) as Promise<ReturnType<Resident[Name]>>;
}

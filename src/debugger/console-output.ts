// An attached program's console calls as text. A launched program's output is read from its pipes instead.
import { ignore } from '../system/log.js';
import type { Protocol } from '../target/cdp.js';
import type { TargetEvents } from '../target/target.js';
import { ByReference, type Remote, type RemoteObject } from './remote-control.js';
import type { ThreadParts } from './thread-parts.js';

const LENGTH = 2000;

type LoggingThread = Pick<ThreadParts, 'id' | 'remote' | 'scripts'>;

/** Where a piece of output comes from, if it is that of a console call. */
export interface OutputOrigin extends Omit<NonNullable<TargetEvents['output'][2]>, 'pid'> {
  threadId?: number;
}

export type ProgramOutput = [stream: 'stdout' | 'stderr', text: string, origin?: OutputOrigin];

async function show(remote: Remote, value: RemoteObject): Promise<string> {
  if (value.type === 'string') return value.value as string;
  if (value.subtype === 'error') return value.description ?? '';
  const described = await remote.call('values.printed', new ByReference(value), LENGTH).catch(ignore);
  return described ?? value.description ?? String(value.value);
}

async function originOf(
  { id, remote, scripts }: LoggingThread,
  { args, stackTrace }: Protocol.Runtime.ConsoleAPICalledEvent,
): Promise<OutputOrigin> {
  const objects = args.filter(({ objectId }) => objectId).map((each) => new ByReference(each));
  const logged = objects.length > 0 ? await remote.call('keepLogged', ...objects) : undefined;
  const caller = stackTrace?.callFrames.find(({ url }) => url && !url.startsWith('node:'));
  const { source, line = 1, column = 1 } = caller ? await scripts.get(caller.scriptId).locate(caller) : {};
  return { threadId: id, logged, place: source && { path: source.path, line, column } };
}

export async function consoleOutput(
  thread: LoggingThread,
  call: Protocol.Runtime.ConsoleAPICalledEvent,
): Promise<ProgramOutput> {
  const [{ remote }, { type, args }] = [thread, call];
  const [first = '', ...rest] = await Promise.all(args.map((value) => show(remote, value)));
  const fill = (slot: string): string => {
    const text = slot === '%%' ? '%' : (rest.shift() ?? slot);
    return slot === '%c' ? '' : text;
  };
  const start = args[0]?.type === 'string' && rest.length > 0 ? first.replace(/%[sdifoOjc%]/g, fill) : first;
  return [
    /^(error|warning|assert|trace)$/.test(type) ? 'stderr' : 'stdout',
    `${[start, ...rest].join(' ')}\n`,
    await originOf(thread, call).catch(ignore),
  ];
}

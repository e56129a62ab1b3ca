// An attached program's console calls as text. A launched program's output is read from its pipes instead.
import { ignore } from '../system/log.js';
import type { Protocol } from '../target/cdp.js';
import { ByReference, type Remote, type RemoteObject } from './remote-control.js';

const LENGTH = 2000;

async function show(remote: Remote, value: RemoteObject): Promise<string> {
  if (value.type === 'string') return value.value as string;
  if (value.subtype === 'error') return value.description ?? '';
  const described = await remote.call('values.printed', new ByReference(value), LENGTH).catch(ignore);
  return described ?? value.description ?? String(value.value);
}

export async function consoleOutput(
  remote: Remote,
  { type, args }: Protocol.Runtime.ConsoleAPICalledEvent,
): Promise<[stream: 'stdout' | 'stderr', text: string]> {
  const [first = '', ...rest] = await Promise.all(args.map((value) => show(remote, value)));
  const fill = (slot: string): string => {
    const text = slot === '%%' ? '%' : (rest.shift() ?? slot);
    return slot === '%c' ? '' : text;
  };
  const start = args[0]?.type === 'string' && rest.length > 0 ? first.replace(/%[sdifoOjc%]/g, fill) : first;
  return [
    /^(error|warning|assert|trace)$/.test(type) ? 'stderr' : 'stdout',
    `${[start, ...rest].join(' ')}\n`,
  ];
}

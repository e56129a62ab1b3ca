// Takes a request through the middleware. However that goes, the request ends with `done`.
import { checkArguments, withoutNil } from './arguments.js';
import { channelTo, fail } from './channel.js';
import { Exchange } from './exchange.js';
import { Refusal } from './failures.js';
import type { Hub } from './hub.js';
import type { Layer } from './middleware.js';
import type { Message } from './types.js';
import type { NreplConnection } from './wire/connection.js';

async function handle(layer: Layer, exchange: Exchange, inner: Layer[]): Promise<void> {
  const { message, channel } = exchange;
  if (typeof message.op !== 'string' || !Object.hasOwn(layer.handles, message.op))
    return pass(exchange, inner);
  const handler = layer.handles[message.op]!;
  const last = await handler.run(checkArguments(handler, message), exchange);
  if (last && !channel.isDone) exchange.reply({ ...last, status: [last.status ?? [], 'done'].flat() });
}

// Nothing here waits before an op runs, so a session's requests take their turns in the order they came.
async function pass(exchange: Exchange, [layer, ...inner]: readonly Layer[]): Promise<void> {
  const { op } = exchange.message;
  if (!layer) throw new Refusal('unknown-op', 'there is no such op', { op, err: undefined });
  if (!layer.wrap) return handle(layer, exchange, inner);
  return layer.wrap(exchange, (changed) => handle(layer, changed, inner));
}

export async function dispatch(
  message: Message,
  connection: NreplConnection,
  hub: Hub,
  layers: readonly Layer[],
): Promise<void> {
  const named = withoutNil(message.session);
  const session = named === undefined ? hub.ephemeralSession(connection) : hub.sessions.get(named as string);
  const channel = channelTo(connection, message.id, session?.id ?? named);
  connection.unanswered.add(channel);
  try {
    if (!session) throw new Refusal('unknown-session', 'there is no such session', { err: undefined });
    await pass(new Exchange(message, channel, session, hub, layers), layers);
    if (!channel.isDone) throw new Error('the middleware ended without a reply that says done');
  } catch (error) {
    // A server that closes has answered for the ops that it cuts short.
    if (!channel.isDone || connection.isOpen)
      fail(channel, error, typeof message.op === 'string' ? message.op : undefined);
  } finally {
    connection.answered(channel);
  }
}

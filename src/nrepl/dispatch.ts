// Takes a request through the middleware. However that goes, the request ends with `done`.
import { checkArguments, withoutNil } from './arguments.js';
import type { NreplConnection } from './wire/connection.js';
import { Exchange, fail, openChannel } from './exchange.js';
import type { Hub } from './host.js';
import { type Layer, Refusal } from './middleware.js';
import type { Message } from './types.js';

async function handle(layer: Layer, exchange: Exchange, index: number): Promise<void> {
  const { message, channel } = exchange;
  if (typeof message.op !== 'string' || !Object.hasOwn(layer.handles, message.op))
    return pass(exchange, index + 1);
  const handler = layer.handles[message.op]!;
  const last = await handler.run(checkArguments(handler, message), exchange);
  if (last && !channel.isDone) exchange.reply({ ...last, status: [last.status ?? [], 'done'].flat() });
}

// Nothing here waits before an op runs, so a session's requests take their turns in the order they came.
async function pass(exchange: Exchange, index: number): Promise<void> {
  const layer = exchange.layers[index];
  const { op } = exchange.message;
  if (!layer) throw new Refusal('unknown-op', 'there is no such op', { op, err: undefined });
  if (!layer.wrap) return handle(layer, exchange, index);
  return layer.wrap(exchange, (inner) => handle(layer, inner, index));
}

export async function dispatch(
  message: Message,
  connection: NreplConnection,
  host: Hub,
  layers: readonly Layer[],
): Promise<void> {
  const named = withoutNil(message.session);
  const session =
    named === undefined ? host.ephemeralSession(connection) : host.sessions.get(named as string);
  const channel = openChannel(connection, message.id, session?.id ?? named);
  connection.unanswered.add(channel);
  try {
    if (!session) throw new Refusal('unknown-session', 'there is no such session', { err: undefined });
    await pass(new Exchange(message, channel, session, host, layers), 0);
    if (!channel.isDone) throw new Error('the middleware ended without a reply that says done');
  } catch (error) {
    // A server that closes has answered for the ops that it cuts short.
    if (!channel.isDone || connection.isOpen)
      fail(channel, error, typeof message.op === 'string' ? message.op : undefined);
  } finally {
    connection.answered(channel);
  }
}

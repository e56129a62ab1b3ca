// The way back to the client of one request.
import { inspect, types } from 'node:util';
import { report } from '../system/report.js';
import { Interrupted, Refusal } from './failures.js';
import type { Message, Reply } from './types.js';
import type { NreplConnection } from './wire/connection.js';

/** Sends replies under a request's id. It may be kept for long, so it does not hold the request. */
export interface Channel {
  readonly id: Message['id'];
  readonly connection: NreplConnection;
  isDone: boolean;
  send(reply: Reply): void;
}

export function channelTo(connection: NreplConnection, id: Message['id'], session: Message['id']): Channel {
  return {
    id,
    connection,
    isDone: false,
    send(reply) {
      const status = reply.status === undefined ? undefined : [...new Set([reply.status].flat())];
      connection.send({ ...reply, status, id, session });
      this.isDone ||= !!status?.includes('done');
    },
  };
}

export function changing(outer: Channel, change: (reply: Reply) => Reply): Channel {
  return {
    id: outer.id,
    connection: outer.connection,
    get isDone() {
      return outer.isDone;
    },
    send(reply) {
      // Output is sent from listeners, where an error would belong to no request.
      try {
        reply = change(reply);
      } catch (error) {
        return fail(outer, error);
      }
      outer.send(reply);
    },
  };
}

function causeChain(error: unknown): { name: string; text: string }[] {
  const chain = new Set([error]);
  for (const each of chain) if (types.isNativeError(each) && each.cause !== undefined) chain.add(each.cause);
  return [...chain].map((each) =>
    types.isNativeError(each)
      ? { name: each.name, text: each.name === 'Error' ? each.message : `${each.name}: ${each.message}` }
      : { name: 'Error', text: typeof each === 'string' ? each : inspect(each) },
  );
}

/** Ends a request with an error and its causes. */
export function fail(channel: Channel, error: unknown, op?: string): void {
  const chain = causeChain(error);
  const text = chain.map((each) => each.text).join('\nCaused by: ');
  if (channel.isDone) report(`${op ?? 'a request'} failed after its last reply: ${text}`);
  else if (error instanceof Interrupted) channel.send({ status: ['interrupted', 'done'] });
  else if (error instanceof Refusal)
    channel.send({ err: `${text}\n`, ...error.details, status: ['error', error.status, 'done'] });
  else {
    const status = ['error', ...(op ? [`${op}-error`] : []), 'done'];
    channel.send({ err: `${text}\n`, ex: chain[0]!.name, 'root-ex': chain.at(-1)!.name, status });
  }
}

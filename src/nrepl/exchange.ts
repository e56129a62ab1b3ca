// One request, as an op sees it.
import { changing, type Channel } from './channel.js';
import type { Hub } from './hub.js';
import type { ClientSession } from './session.js';
import type { Descriptor, Message, OpDescriptor, Reply } from './types.js';

/** What `describe` tells of a middleware. */
export interface DescribedLayer extends Descriptor {
  /** `isAlias` marks another name of an op that is listed already. */
  handles: Record<string, OpDescriptor & { isAlias?: boolean }>;
}

export class Exchange {
  constructor(
    readonly message: Message,
    readonly channel: Channel,
    readonly session: ClientSession,
    readonly hub: Hub,
    readonly layers: readonly DescribedLayer[],
  ) {}

  reply(reply: Reply): void {
    this.channel.send(reply);
  }

  /** The same request, as the middleware further in is to see it. */
  with(message: Message, change?: (reply: Reply) => Reply): Exchange {
    const channel = change ? changing(this.channel, change) : this.channel;
    return new Exchange(message, channel, this.session, this.hub, this.layers);
  }
}

// V8 cannot reach the variables of a call that waits. Under `catch project`, each `await` hands over copies.
import { endedCall, type Frame } from '../frames.js';
import { ByReference, type RemoteObject } from '../remote-control.js';
import type { ThreadParts } from '../thread-parts.js';

const ARE_COPIES = 'this call waits at an await; its variables are copies, made as it began to wait';

/** `frames` are the async callers. `call` is the stopped one, if V8 has made the stop. */
export async function giveVariables(
  { remote }: Pick<ThreadParts, 'remote'>,
  frames: Frame[],
  call: RemoteObject | undefined,
): Promise<void> {
  const stopped = call && new ByReference(call);
  const [places, variables] = await Promise.all([
    remote.call('throws.awaitingPlaces', stopped),
    remote.fetchAll('throws.awaitingVariables', stopped),
  ]);
  let next = 0;
  for (const frame of frames) {
    const { probed } = frame;
    const index = places.findIndex(
      ({ key, site }, at) =>
        at >= next && key === probed?.key && probed.table.sites[site]!.owner === probed.site.owner,
    );
    if (index < 0) continue;
    next = index + 1;
    frame.callFrame = endedCall([{ type: 'local', object: variables[index]! }]);
    frame.note = ARE_COPIES;
  }
}

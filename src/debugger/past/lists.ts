// The throws and the calls in the record, and the moves to one of them.
import type { Recorded } from '../../runtime/record/reading/past.js';
import type { CallInfo, Place, ThrowInfo } from '../machine/events.js';
import type { Session } from '../session.js';
import type { Stop } from '../stop.js';
import { indexOf, show } from './past-stop.js';

async function placeOf(
  session: Session,
  { thread }: Stop,
  { key, site }: Recorded,
): Promise<Place & { function: string }> {
  const { table } = (await thread.scripts.file(key))!;
  const { start, owner } = table.sites[site]!;
  return {
    file: session.display(table.path),
    ...table.lines.position(start),
    function: table.sites[owner]!.name!,
  };
}

async function goTo(stop: Stop, index: number): Promise<void> {
  await show(stop, await stop.thread.remote.call('past.momentAt', index));
}

/** They are numbered from 1, oldest first. */
export async function throwsAt(session: Session, stop: Stop): Promise<{ throws: ThrowInfo[]; more: number }> {
  const { throws, more } = await stop.thread.remote.call('past.throws');
  const described: ThrowInfo[] = [];
  for (const [order, each] of throws.entries())
    described.push({ number: more + order + 1, ...(await placeOf(session, stop, each)), error: each.error });
  return { throws: described, more };
}

/** Without a number, to the latest before the stop. */
export async function backToThrow(stop: Stop, number: number | undefined): Promise<void> {
  const { throws, more } = await stop.thread.remote.call('past.throws');
  if (throws.length === 0) throw new Error('the record has no throw');
  const chosen =
    number === undefined
      ? throws.findLast(({ index }) => index! < (indexOf(stop) ?? Infinity))
      : throws[number - more - 1];
  if (chosen) return goTo(stop, chosen.index!);
  throw new Error(
    number === undefined
      ? 'the record has no earlier throw; throws lists them all'
      : `there is no throw ${number}; throws lists ${more + 1} to ${more + throws.length}`,
  );
}

export async function callsAt(session: Session, stop: Stop): Promise<CallInfo[]> {
  const calls: CallInfo[] = [];
  for (const [order, call] of (await stop.thread.remote.call('past.calls', indexOf(stop))).entries()) {
    const { depth, args, result, threw, isCurrent, before, after } = call;
    calls.push({
      number: order + 1,
      depth,
      ...(await placeOf(session, stop, call)),
      arguments: args,
      result,
      threw,
      current: isCurrent || undefined,
      omittedBefore: before || undefined,
      omittedAfter: after || undefined,
    });
  }
  return calls;
}

/** `number` is as `callsAt` gives it at this same stop. */
export async function goToCall(stop: Stop, number: number): Promise<void> {
  const calls = await stop.thread.remote.call('past.calls', indexOf(stop));
  const call = calls[number - 1];
  if (!call) throw new Error(`there is no call ${number}; calls lists 1 to ${calls.length} here`);
  if (call.index === undefined) throw new Error(`the record has no statement of call ${number} to go to`);
  await goTo(stop, call.index);
}

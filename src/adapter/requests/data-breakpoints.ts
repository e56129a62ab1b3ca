// Break on Value Change, which is a watchpoint.
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Watchpoint } from '../../debugger/breakpoints/watchpoints.js';
import { Stop } from '../../debugger/stop.js';
import type { Arguments } from '../arguments.js';
import type { AdapterContext, Handlers } from '../context.js';

const NOT_A_PLACE = 'only a variable or a property can be watched';

/** The name to show, and how to start watching. */
async function offerFor(
  context: AdapterContext,
  args: Arguments,
): Promise<[string, () => Promise<Watchpoint>] | string> {
  const name = args.need('string', 'name');
  const reference = args.integer('variablesReference');
  const container = reference
    ? context.containers.get(reference)
    : { kind: 'scope' as const, ...(await context.scope(args)) };
  const { inspection: stop } = container;
  const { watchpoints } = context.running;
  if (!(stop instanceof Stop)) return 'a watchpoint needs a paused program';
  if (container.kind === 'scope')
    return name === 'this' ? NOT_A_PLACE : [name, () => watchpoints.add(stop, container.frame, name)];
  if (container.kind !== 'value' || /^(\[|Symbol\()/.test(name)) return NOT_A_PLACE;
  const { value, expression = '…' } = container;
  if (/^(Map|Set|entry|string)$/.test(value.type) && name !== 'size') return NOT_A_PLACE;
  const shown = /^[#A-Za-z_$][\w$]*$/.test(name)
    ? `${expression}.${name}`
    : `${expression}[${/^\d+$/.test(name) ? name : JSON.stringify(name)}]`;
  return [shown, () => watchpoints.addPart(stop, value.ref!, name, shown)];
}

async function start(
  { offeredWatches }: AdapterContext,
  wanted: Arguments,
): Promise<DebugProtocol.Breakpoint> {
  const offer = offeredWatches.get(wanted.need('string', 'dataId'));
  try {
    if (!offer) throw new Error('what it watched belonged to an earlier run');
    if (wanted.string('condition') || wanted.string('hitCondition'))
      throw new Error('a watchpoint takes no condition');
    if ((wanted.string('accessType') ?? 'write') !== 'write') throw new Error('only changes can be watched');
    offer.id ??= (await offer.start()).id;
    return { id: offer.id, verified: true };
  } catch (error) {
    return { verified: false, reason: 'failed', message: (error as Error).message };
  }
}

export const DATA_BREAKPOINT_REQUESTS: Handlers = {
  async dataBreakpointInfo(context, args) {
    const offer = await offerFor(context, args);
    if (typeof offer === 'string') return { dataId: null, description: offer };
    const dataId = `watch ${context.offeredWatches.size + 1}`;
    context.offeredWatches.set(dataId, { start: offer[1] });
    return { dataId, description: offer[0], accessTypes: ['write'], canPersist: false };
  },

  async setDataBreakpoints(context, args) {
    const wanted = args.objects('breakpoints') ?? [];
    const kept = wanted.map((each) => each.need('string', 'dataId'));
    for (const [dataId, offer] of context.offeredWatches) {
      const isSet = context.session?.watchpoints.all.some(({ id }) => id === offer.id);
      if (isSet && !kept.includes(dataId)) await context.session!.watchpoints.delete(offer.id!);
      if (!isSet || !kept.includes(dataId)) offer.id = undefined;
    }
    const breakpoints: DebugProtocol.Breakpoint[] = [];
    for (const each of wanted) breakpoints.push(await start(context, each));
    return { breakpoints };
  },
};

// The objects of log messages in the console. These outlast a stop, so each reference is a way to its value,
// which is followed anew whenever it is opened.
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Inspection } from '../debugger/evaluation/inspection.js';
import type { Thread } from '../debugger/thread.js';
import { oneLine, visible } from '../runtime/tracing/trace-record.js';
import type { Child, ValueInfo } from '../runtime/values/values.js';

interface Way {
  thread: Thread;
  id: number;
  /** The names of the parts to open, from the logged value down. */
  path: string[];
  /** VS Code shows the message beside an object only if that is the one child of the message's reference. */
  message?: string;
}

/** Far above the references of stops. */
const FIRST = 2 ** 30;
const KEPT = 20_000;
const MAX_ITEMS = 1000;
const MESSAGE_LENGTH = 200;

async function childrenOf(inspection: Inspection, value: ValueInfo): Promise<Child[]> {
  const { items = 0 } = value;
  const shown = await inspection.items(value, 0, Math.min(items, MAX_ITEMS));
  const rest =
    items > MAX_ITEMS ? [{ name: '…', value: { text: `${items - MAX_ITEMS} more`, type: '' } }] : [];
  return [...shown, ...rest, ...(await inspection.properties(value))];
}

export class LoggedObjects {
  private readonly ways = new Map<number, Way>();
  private last = FIRST;

  static owns(reference: number): boolean {
    return reference > FIRST;
  }

  /** The reference for an `output` event. */
  add(thread: Thread | undefined, id: number | undefined, message: string): number | undefined {
    if (!thread || id === undefined) return undefined;
    return this.refer({ thread, id, path: [], message: oneLine(message, MESSAGE_LENGTH) });
  }

  private refer(way: Way): number {
    this.ways.set(++this.last, way);
    this.ways.delete(this.last - KEPT);
    return this.last;
  }

  async variables(reference: number): Promise<DebugProtocol.Variable[]> {
    const way = this.ways.get(reference);
    if (!way) throw new Error('this message is too old to be opened');
    const { thread, id, path, message } = way;
    // An editor asks for this at once, so it must not wait for a program that is busy, or has ended.
    if (message !== undefined)
      return [{ name: '', value: visible(message), variablesReference: this.refer({ thread, id, path }) }];
    if (thread.cdp.isClosed) throw new Error('its program has ended');
    const inspection = thread.stop ?? thread.inspect();
    let children = await childrenOf(inspection, await thread.remote.call('describeLogged', id));
    for (const name of path) {
      const child = children.find((each) => each.name === name);
      if (!child) throw new Error(`the object no longer has ${name}`);
      children = await childrenOf(inspection, child.value);
    }
    return children.map(({ name, value }) => ({
      name,
      value: visible(value.text),
      type: value.type,
      presentationHint: { lazy: value.isGetter, attributes: ['readOnly'] },
      variablesReference: value.ref === undefined ? 0 : this.refer({ thread, id, path: [...path, name] }),
    }));
  }
}

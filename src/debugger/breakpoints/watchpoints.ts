// The user's watchpoints. Each belongs to an object or a call, and so to one thread of one run.
import { unlessClosed } from '../../target/cdp.js';
import { isName, propertyPath } from '../evaluation/property-path.js';
import type { Frame } from '../frames.js';
import { ByReference, type Remote, type RemoteObject } from '../remote-control.js';
import type { Stop } from '../stop.js';

export interface Watchpoint {
  id: number;
  expression: string;
}

const NOTHING: RemoteObject = { type: 'undefined' };

export class Watchpoints {
  private list: (Watchpoint & { remote: Remote })[] = [];

  /** `nextId` is shared with the breakpoints. */
  constructor(private readonly nextId: () => number) {}

  get all(): Watchpoint[] {
    return this.list.map(({ id, expression }) => ({ id, expression }));
  }

  /** Throws an error that names the expression if it cannot be watched. */
  add(stop: Stop, frame: Frame, expression: string): Promise<Watchpoint> {
    const step = propertyPath(expression).steps.at(-1);
    return this.adding(stop, expression, async (id) => {
      if (!step && (!isName(expression) || expression === 'this'))
        throw new Error('it is not a variable or a property');
      if (!step) return this.watchVariable(stop, frame, id, expression);
      const holder = new ByReference(await stop.evaluation.evaluate(step[0], frame));
      const key = new ByReference(await stop.evaluation.evaluate(step[1], frame));
      await stop.thread.remote.call('watching.property', id, expression, holder, key);
    });
  }

  /** For a property of a value that the stop has shown. */
  addPart(stop: Stop, ref: number, key: string, expression: string): Promise<Watchpoint> {
    const { remote } = stop.thread;
    return this.adding(stop, expression, async (id) =>
      remote.call(
        'watching.property',
        id,
        expression,
        new ByReference(await remote.fetch('values.get', ref)),
        key,
      ),
    );
  }

  private async adding(
    { thread, isCurrent }: Stop,
    expression: string,
    watch: (id: number) => Promise<void>,
  ): Promise<Watchpoint> {
    if (!isCurrent)
      throw new Error(`${expression} cannot be watched, because the program has moved on; choose it again`);
    const id = this.nextId();
    await watch(id).catch((error: Error) => {
      throw new Error(`${expression} cannot be watched: ${error.message}`);
    });
    this.list.push({ id, expression, remote: thread.remote });
    return { id, expression };
  }

  private async watchVariable(stop: Stop, frame: Frame, id: number, name: string): Promise<void> {
    const { evaluation, thread } = stop;
    await evaluation.evaluate(name, frame);
    if (frame.past)
      return thread.remote.call('watching.pastVariable', id, name, frame.past.index, frame.past.depth);
    const { probed } = frame;
    const isLocal = (await stop.locals(frame)).some((each) => each.name === name);
    if (isLocal && !probed) throw new Error('it is a local variable of code without probes; see --include');
    const [read, call] = [await evaluation.evaluate(`() => ${name}`, frame), await evaluation.callOf(frame)];
    const at = probed && { key: probed.key, site: probed.site.id, isLocal };
    await thread.remote.call(
      'watching.variable',
      id,
      name,
      new ByReference(read),
      new ByReference(call ?? NOTHING),
      at,
    );
  }

  /** False if there is none with this number. */
  async delete(id: number): Promise<boolean> {
    const found = this.list.find((each) => each.id === id);
    this.list = this.list.filter((each) => each !== found);
    await found?.remote
      .call(
        'watching.keepOnly',
        this.list.map((each) => each.id),
      )
      .catch(unlessClosed);
    return !!found;
  }

  /** Its thread has ended. */
  forget(remote: Remote): void {
    this.list = this.list.filter((each) => each.remote !== remote);
  }
}

// Decides which throws are stops.
//
// V8 predicts at the throw whether an error will be caught, and is wrong both ways: it takes a throw at the
// top level of an ES module for caught, and a rejection whose `.catch` comes later for uncaught. So unless
// the prediction is certain, the scopes are copied and the program runs on. If the error then ends the
// program, the stop is shown from the copy.
import { REMEMBERED_THROWS } from '../../runtime/contract.js';
import type { Cdp, Protocol } from '../../target/cdp.js';
import type { CallFrame } from '../frames.js';
import { Live, type Remote, type RemoteObject } from '../remote.js';

/** A filter that is present is on. Its value is a condition, which sees the thrown value as `error`. */
export interface ExceptionFilters {
  uncaught?: { condition?: string };
  caught?: { condition?: string };
}

/** Seeing the throws that V8 takes for caught costs a pause each. This much time is spent on it, in all. */
const WATCH_BUDGET_MS = 150;
const COPIED_FRAMES = 30;

function objectsOf(frames: CallFrame[]): RemoteObject[] {
  return frames.flatMap((frame) => [frame.this, ...frame.scopeChain.map(({ object }) => object)]);
}

export class Exceptions {
  filters: ExceptionFilters = {};
  /** A trace of calls shows what each threw, so the runtime is told of every throw. */
  tellsThrows = false;
  private budgetMs = 0;
  private lastId = 0;
  /** No frames means that the throw has been a stop already. */
  private readonly throws = new Map<number, CallFrame[] | undefined>();

  constructor(
    private readonly cdp: Cdp,
    private readonly remote: Remote,
    /** Whether the runtime reports an error that ends the program. */
    private readonly hearsFatal: boolean,
  ) {}

  async configure(filters = this.filters): Promise<void> {
    this.filters = filters;
    const { caught, uncaught } = filters;
    const watchesAll = caught || this.tellsThrows || (uncaught && this.hearsFatal && this.budgetMs > 0);
    await this.cdp.send('Debugger.setPauseOnExceptions', {
      state: watchesAll ? 'all' : uncaught ? 'uncaught' : 'none',
    });
  }

  watchAll(tellsThrows: boolean): Promise<void> {
    this.tellsThrows = tellsThrows;
    return this.configure();
  }

  /** A pause is not invisible, so a program without ES modules is spared those that only they need. */
  watchModules(): Promise<void> {
    this.budgetMs = WATCH_BUDGET_MS;
    return this.configure();
  }

  /** The filter under which this pause is a stop, its condition aside. */
  filterFor({ reason, data }: Protocol.Debugger.PausedEvent): keyof ExceptionFilters | undefined {
    const isUncaught =
      (data as { uncaught?: boolean }).uncaught && (reason === 'exception' || !this.hearsFatal);
    if (isUncaught && this.filters.uncaught) return 'uncaught';
    return !isUncaught && this.filters.caught ? 'caught' : undefined;
  }

  /** `frames` are the user's, or undefined if this throw is shown as uncaught now. */
  async remember(error: RemoteObject, frames: CallFrame[] | undefined): Promise<void> {
    if (!this.hearsFatal || !this.filters.uncaught) return;
    const id = ++this.lastId;
    const copied = frames?.slice(0, COPIED_FRAMES);
    const objects = objectsOf(copied ?? []).map((object) => new Live(object));
    // A throw that crosses realms cannot be copied.
    const firstId = await this.remote
      .call('throws.remember', id, new Live(error), ...objects)
      .catch(() => undefined);
    if (firstId === id || (firstId && !frames)) this.throws.set(firstId, copied);
    if (this.throws.size > REMEMBERED_THROWS) this.throws.delete(this.throws.keys().next().value!);
  }

  /** Counts a pause that was no stop. */
  async spend(milliseconds: number): Promise<void> {
    if (this.budgetMs <= 0) return;
    this.budgetMs -= milliseconds;
    if (this.budgetMs <= 0) await this.configure();
  }

  /** The frames at the throw of the error that is ending the program: none if they were not copied. */
  async framesOfFatal(): Promise<CallFrame[] | 'shown'> {
    const id = await this.remote.call('throws.fatalThrow');
    if (id === undefined || !this.throws.has(id)) return [];
    const frames = this.throws.get(id);
    if (!frames) return 'shown';
    await Promise.all(
      objectsOf(frames).map(async (object, index) =>
        Object.assign(object, await this.remote.fetch('throws.scope', id, index)),
      ),
    );
    return frames.map((frame) => ({ ...frame, callFrameId: '' }));
  }
}

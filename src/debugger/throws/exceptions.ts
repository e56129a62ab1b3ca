// Decides which throws are stops.
//
// V8 predicts at the throw whether an error will be caught, and is wrong both ways: it takes a throw at the
// top level of an ES module for caught, and a rejection whose `.catch` comes later for uncaught. So unless
// the prediction is certain, the scopes are copied and the program runs on. If the error then ends the
// program, the stop is shown from the copy.
import { REMEMBERED_THROWS } from '../../runtime/contract.js';
import type { Caller } from '../../runtime/transparency/call-sites.js';
import { ignore } from '../../system/log.js';
import type { Cdp, Protocol } from '../../target/cdp.js';
import { objectsOf, renewObjects } from '../evaluation/scopes.js';
import type { CallFrame } from '../frames.js';
import { ByReference, type Remote, type RemoteObject } from '../remote-control.js';
import type { ExceptionFilters } from './catch-mode.js';

/** Seeing the throws that V8 takes for caught costs a pause each. This much time is spent on it, in all. */
const WATCH_BUDGET_MS = 150;
const COPIED_FRAMES = 30;
/** A step or a trace may spend this much longer in pauses for throws than the program spends running. */
const MAX_LAG_MS = 1000;
const RECORD_REST_MS = 60_000;

export class Exceptions {
  filters: ExceptionFilters = {};
  /** A trace of calls shows what each threw, so the runtime is told of every throw. */
  tellsThrows = false;
  /** The same for the sake of a step or a trace, until the runtime has no more use for it. */
  isHearing = false;
  private lag = { milliseconds: 0, at: 0 };
  private budgetMs = 0;
  private lastId = 0;
  /** No frames means that the throw has been a stop already. */
  private readonly throws = new Map<number, CallFrame[] | undefined>();

  constructor(
    private readonly cdp: Cdp,
    private readonly remote: Remote,
    /** Whether the runtime reports an error that ends the program. */
    private readonly hearsFatal: boolean,
    /** Whether the record is told of every throw. */
    public isRecording: boolean,
  ) {}

  async configure(filters = this.filters): Promise<void> {
    this.filters = filters;
    const { caught, project, uncaught } = filters;
    const watchesAll =
      caught ||
      project ||
      this.tellsThrows ||
      this.isHearing ||
      this.isRecording ||
      (uncaught && this.hearsFatal && this.budgetMs > 0);
    await this.cdp.send('Debugger.setPauseOnExceptions', {
      state: watchesAll ? 'all' : uncaught ? 'uncaught' : 'none',
    });
  }

  watchAll(tellsThrows: boolean): Promise<void> {
    this.tellsThrows = tellsThrows;
    return this.configure();
  }

  async hear(isHearing: boolean): Promise<void> {
    if (isHearing === this.isHearing) return;
    this.isHearing = isHearing;
    this.lag = { milliseconds: 0, at: 0 };
    await this.configure();
  }

  /** A pause is not invisible, so a program without ES modules is spared those that only they need. */
  watchModules(): Promise<void> {
    this.budgetMs = WATCH_BUDGET_MS;
    return this.configure();
  }

  /** Whether the error is certain to end the program. */
  isUncaught({ reason, data }: Protocol.Debugger.PausedEvent): boolean {
    return !!(data as { uncaught?: boolean }).uncaught && (reason === 'exception' || !this.hearsFatal);
  }

  /** `frames` are the user's, or undefined if this stop is the only one that the error is to get. */
  async remember(error: RemoteObject, frames: CallFrame[] | undefined): Promise<void> {
    if (!this.hearsFatal || !this.filters.uncaught) return;
    const id = ++this.lastId;
    const copied = frames?.slice(0, COPIED_FRAMES);
    const objects = objectsOf(copied ?? []).map((object) => new ByReference(object));
    // A throw that crosses realms cannot be copied.
    const firstId = await this.remote
      .call('throws.remember', id, new ByReference(error), ...objects)
      .catch(ignore);
    if (firstId === id || (firstId && !frames)) this.throws.set(firstId, copied);
    if (this.throws.size > REMEMBERED_THROWS) this.throws.delete(this.throws.keys().next().value!);
  }

  /** Counts a pause that was no stop. If there are too many to go on hearing of them, gives what is lost by that. */
  async spend(milliseconds: number): Promise<string | undefined> {
    if (this.budgetMs > 0 && (this.budgetMs -= milliseconds) <= 0) await this.configure();
    if (!(this.isHearing || this.isRecording) || this.filters.project || this.filters.caught)
      return undefined;
    const at = performance.now();
    // The time between two pauses includes V8's own work on each, so only part of it counts as running.
    const running = Math.max(0, at - this.lag.at - 2 * milliseconds);
    this.lag = { milliseconds: Math.max(0, this.lag.milliseconds - running) + milliseconds, at };
    if (this.lag.milliseconds < MAX_LAG_MS) return undefined;
    const { isHearing } = this;
    if (this.isRecording) setTimeout(() => void this.record(true).catch(ignore), RECORD_REST_MS).unref();
    await Promise.all([this.hear(false), this.record(false)]);
    return isHearing
      ? 'no more throws are shown until the next step'
      : 'for a minute, the record keeps only those of throw statements and those that a catch names';
  }

  private record(isRecording: boolean): Promise<void> {
    this.isRecording = isRecording;
    this.lag = { milliseconds: 0, at: 0 };
    return this.configure();
  }

  /** What was copied at the throw of the error that is ending the program. */
  async throwOfFatal(): Promise<{ frames: CallFrame[]; callers: Caller[] } | 'shown'> {
    const { id = 0, callers = [] } = (await this.remote.call('throws.fatalThrow')) ?? {};
    if (!this.throws.has(id)) return { frames: [], callers };
    const frames = this.throws.get(id);
    if (!frames) return 'shown';
    renewObjects(frames, await this.remote.fetchAll('throws.scopes', id));
    return { frames: frames.map((frame) => ({ ...frame, callFrameId: '' })), callers };
  }
}

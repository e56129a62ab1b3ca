// What the runtime remembers of recent throws, for the stop that shows an error which ends the program.
import type { Call, Rejection } from '../calls.js';
import { REMEMBERED_THROWS } from '../contract.js';
import type { Core } from '../core.js';
import { asyncCallers, type Caller } from '../transparency/call-sites.js';
import type { FrameOffset, StackMapper } from '../transparency/stack-trace.js';
import { isError } from '../values/errors.js';
import { dataProperty, isObject } from '../values/reflect.js';

const REMEMBERED_REJECTIONS = 64;

interface RememberedRejection extends Rejection {
  key: string;
  /** Known already, if what was awaited is no promise. */
  error: { value: unknown } | undefined;
}

const asScope = (variables: object | undefined): object =>
  Object.assign(Object.create(null) as object, variables);

export class ThrowMemory {
  private throws: { id: number; error: unknown; scopes: unknown[]; callers: Caller[] }[] = [];
  private readonly rejections: RememberedRejection[] = [];
  /** The latest value thrown by an instrumented `throw`. */
  private thrown: { value: unknown; key: string; site: number } | undefined;

  constructor(
    private readonly core: Pick<Core, 'host' | 'files' | 'halter'>,
    private readonly stacks: StackMapper,
  ) {}

  noteStatement(key: string, site: number, value: unknown): void {
    this.thrown = { key, site, value };
  }

  statementThatThrew(error: unknown): { key: string; site: number } | undefined {
    return Object.is(this.thrown?.value, error) ? this.thrown : undefined;
  }

  /** The error that is ending the program, or that an `await` has halted for. */
  fatalError(): unknown {
    const halted = this.core.halter.current;
    if (halted?.kind === 'fatal') return this.reasonBehind(halted.error);
    return halted?.kind === 'rejected' ? halted.error : undefined;
  }

  /** For a rejection with anything but an error, Node crashes with an error of its own that only quotes it. */
  private reasonBehind(fatal: unknown): unknown {
    const { host } = this.core;
    if (!isError(fatal, host) || dataProperty(fatal, 'code', host) !== 'ERR_UNHANDLED_REJECTION')
      return fatal;
    const message = String(dataProperty(fatal, 'message', host));
    const found = this.throws.findLast(({ error }) =>
      isObject(error) ? !isError(error, host) : message.endsWith(`"${String(error)}".`),
    );
    return found ? found.error : fatal;
  }

  /** Keeps the scopes at a throw, in case the error later ends the program. Gives the id of its first throw. */
  remember(id: number, error: unknown, ...scopes: unknown[]): number {
    const first = isObject(error) && this.throws.find((known) => known.error === error);
    if (first) return first.id;
    this.throws = [
      ...this.throws.slice(1 - REMEMBERED_THROWS),
      { id, error, scopes, callers: asyncCallers() },
    ];
    return id;
  }

  noteRejection({ key }: Call, rejection: Rejection, error: RememberedRejection['error']): void {
    if (this.rejections.push({ ...rejection, key, error }) > REMEMBERED_REJECTIONS) this.rejections.shift();
  }

  /** The remembered throw of the fatal error, and the functions that were awaiting it. */
  fatalThrow(): { id: number; callers: Caller[] } | undefined {
    const fatal = this.fatalError();
    const found = this.throws.findLast(({ error }) => Object.is(error, fatal));
    return found && { id: found.id, callers: found.callers };
  }

  scopes(id: number): unknown[] | undefined {
    return this.throws.find((known) => known.id === id)?.scopes;
  }

  private get rejectedByFatal(): RememberedRejection[] {
    const fatal = this.fatalError();
    return this.rejections.filter(({ awaited, error }) => {
      const inside = !error && isObject(awaited) ? this.core.host.peek(awaited) : undefined;
      const thrown = inside?.state === 'rejected' ? inside : error;
      return !!thrown && Object.is(thrown.value, fatal);
    });
  }

  /** Each `await` that the fatal error has passed, innermost first. */
  fatalAwaits(): { key: string; site: number }[] {
    return this.rejectedByFatal.map(({ key, site }) => ({ key, site }));
  }

  /** For each of those, what is left of its variables. Without a fatal error, those of the `await` that has halted. */
  awaitVariables(): object[] {
    const halted = this.core.halter.current;
    const awaits = halted?.kind === 'rejected' ? [halted] : this.rejectedByFatal;
    return awaits.map(({ variables }) => asScope(variables));
  }

  /** The calls that await the stopped one and have handed over their variables, innermost first. */
  private awaitingCalls(frame: unknown): Call[] {
    const calls: Call[] = [];
    for (let call = this.core.halter.callAt(frame)?.parent; call; call = call.parent)
      if (call.variables) calls.push(call);
    return calls;
  }

  awaitingPlaces(frame?: unknown): { key: string; site: number }[] {
    return this.awaitingCalls(frame).map(({ key, awaitedAt }) => ({ key, site: awaitedAt }));
  }

  awaitingVariables(frame?: unknown): object[] {
    return this.awaitingCalls(frame).map(({ variables }) => asScope(variables));
  }

  /** Where the fatal error was thrown or made, and from where that was called, as far as instrumented code shows it. */
  fatalPlaces(): FrameOffset[] {
    const error = this.fatalError();
    const thrown = this.statementThatThrew(error);
    const made = this.stacks.placesOf(error).map((place) => {
      const table = this.core.files.get(place.key)!.table;
      if (table.asRun === table) return place;
      return { ...place, offset: table.sites[table.asRun.innermostSite(place.offset).id]!.start };
    });
    const table = thrown && this.core.files.get(thrown.key)?.table;
    if (!thrown || !table) return made;
    const site = table.sites[thrown.site]!;
    const [first, ...callers] = made;
    const isMadeThere = first?.key === thrown.key && table.innermostSite(first.offset).owner === site.owner;
    return [{ key: thrown.key, offset: site.start }, ...(isMadeThere ? callers : [])];
  }
}

// A stop in the record. The program stays where it is; only the view moves.
import type { Site, SourceFile } from '../../runtime/files/source-file.js';
import type { Goal, Moment, Spot } from '../../runtime/record/reading/moments.js';
import { statementAround } from '../breakpoints/placement.js';
import { PAST_IS_FIXED } from '../evaluation/evaluation.js';
import { propertyPath } from '../evaluation/property-path.js';
import { type CallFrame, endedCall, type Frame, frameAt } from '../frames.js';
import { type Move, upcomingCalls } from '../moves.js';
import { ByReference, type RemoteObject } from '../remote-control.js';
import { locateIn } from '../scripts/scripts.js';
import { Stop } from '../stop.js';
import type { StopDetails } from '../stop-details.js';
import type { ThreadParts } from '../thread-parts.js';

const GOALS: Partial<Record<Move['kind'], Goal>> = {
  next: { kind: 'value' },
  in: { kind: 'value' },
  'next-statement': { kind: 'statement' },
  out: { kind: 'caller' },
  finish: { kind: 'caller' },
};

const UNREAD: RemoteObject = { type: 'undefined' };

export class PastStop extends Stop {
  constructor(
    details: StopDetails,
    readonly present: Stop,
    readonly moment: Moment,
  ) {
    super(present.thread, details);
  }

  override get note(): string {
    const { age, isOldest, isGuess } = this.moment;
    return `in the past, ${age} value${age === 1 ? '' : 's'} back${isGuess ? ', at an equal value that may be unrelated' : ''}${isOldest ? ', at the start of the record' : ''}`;
  }

  override async inject(): Promise<never> {
    throw new Error(PAST_IS_FIXED);
  }

  /** A move that the record cannot satisfy leads to the present, or if it is not a step, on from there. */
  override async resume(move: Move): Promise<void> {
    if (move.kind === 'restart') throw new Error(PAST_IS_FIXED);
    if (move.kind === 'trace')
      throw new Error('trace needs the present; history lists the values that an expression has had');
    const spots =
      move.kind === 'here'
        ? move.target.spans.map((span) => ({ ...span, path: move.target.path }))
        : undefined;
    const goal =
      GOALS[move.kind] ??
      (spots ? { kind: 'spots', spots } : move.kind === 'continue' && marksOf(this.thread));
    const found = goal ? await this.thread.remote.call('past.seek', this.moment.index, 1, goal) : undefined;
    if (typeof found === 'object') return show(this, found);
    const isStep = move.kind in GOALS || (move.kind === 'continue' && this.present.reason === 'exception');
    if (found || isStep) return this.thread.replaceStop(this, await again(this.present));
    this.thread.stop = this.present;
    await this.present.resume(move).catch((error: unknown) => {
      if (this.thread.stop === this.present) this.thread.stop = this;
      throw error;
    });
  }
}

/** Front ends take each stop for a new one, with frames of its own. */
async function again(present: Stop): Promise<Stop> {
  async function* callers(): AsyncGenerator<Frame> {
    for (const frame of (await present.frames(Infinity, false)).slice(1))
      if (!frame.isAsync) yield { ...frame };
  }
  const stop = new Stop(present.thread, {
    ...present.details,
    top: { ...present.top },
    value: present.value,
    threw: undefined,
    callers: callers(),
  });
  stop.evaluation.mayHaveChanged = present.evaluation.mayHaveChanged;
  return stop;
}

/** A condition cannot be tested in the past, so a breakpoint that has one counts only where it did stop. */
function marksOf({ context }: ThreadParts): Goal {
  const spots = context.breakpoints.all.flatMap(
    ({ path, sites, condition, hitCondition, logMessage }): Spot[] => {
      if (!path || !sites || condition || hitCondition || logMessage) return [];
      // The record has no points.
      const { kind, start, end } = sites[0].kind === 'point' ? statementAround(sites[0]) : sites[0];
      return [{ path, kind, start, end }];
    },
  );
  return { kind: 'spots', spots, marks: true };
}

/** The call that a function went on to make after this site. */
function callAfter(table: SourceFile, site: Site): Site {
  return site.kind === 'function' ? site : (upcomingCalls(table, site)[0] ?? site);
}

async function* framesOf({ remote, scripts }: ThreadParts, { index, frames }: Moment): AsyncGenerator<Frame> {
  for (const [depth, { key, site: id, isExact }] of frames.entries()) {
    const file = (await scripts.file(key))!;
    const site = isExact ? file.table.sites[id]! : callAfter(file.table, file.table.sites[id]!);
    const scopeChain = [
      { type: 'local', object: UNREAD },
      { type: 'closure', name: 'past', object: UNREAD },
    ] satisfies CallFrame['scopeChain'];
    const callFrame = endedCall(scopeChain);
    let reading: Promise<unknown> | undefined;
    const readScopes = (): Promise<unknown> =>
      (reading ??= Promise.all([
        ...scopeChain.map(async (scope) => {
          scope.object = await remote.fetch('past.scope', index, depth, scope.type === 'local');
        }),
        remote
          .fetchAll('past.receiver', index, depth)
          .then(([receiver]) => receiver && (callFrame.this = receiver)),
      ]));
    yield {
      ...frameAt(locateIn(file, site.start), '', site),
      callFrame,
      past: { index, depth },
      readScopes,
    };
  }
}

export async function show(from: Stop, moment: Moment): Promise<void> {
  const { thread } = from;
  const { index, hasValue, thrown, change } = moment;
  const callers = framesOf(thread, moment);
  const top = (await callers.next()).value as Frame;
  const value =
    hasValue || thrown !== undefined
      ? await thread.remote.call(
          'describe',
          new ByReference(await thread.remote.fetch('past.valueAt', index)),
        )
      : undefined;
  const details: StopDetails = {
    reason: thrown !== undefined ? 'exception' : change ? 'breakpoint' : 'step',
    top,
    callers,
    ...(thrown === undefined ? { value } : { exception: { text: thrown, value: value!, isUncaught: false } }),
    change,
    breakpoint: change?.id,
    isAfterStatement: !!change && !hasValue,
    call: moment.frames[0]!.call,
    past: moment.age,
    isAfterTheFact: true,
  };
  return thread.replaceStop(
    from,
    new PastStop(details, from instanceof PastStop ? from.present : from, moment),
  );
}

export function indexOf(stop: Stop): number | undefined {
  return stop instanceof PastStop ? stop.moment.index : undefined;
}

const AT_START = 'this is the start of the record';

export async function back(stop: Stop, kind: 'value' | 'statement' = 'value'): Promise<void> {
  const found = await stop.thread.remote.call('past.seek', indexOf(stop), -1, { kind });
  if (typeof found !== 'object') throw new Error(AT_START);
  await show(stop, found);
}

/** With no earlier mark or breakpoint, it goes to the start of the record. */
export async function reverseContinue(stop: Stop): Promise<void> {
  const found =
    (await stop.thread.remote.call('past.seek', indexOf(stop), -1, marksOf(stop.thread))) ??
    (await stop.thread.remote.call('past.oldest', indexOf(stop)));
  if (typeof found !== 'object') throw new Error(AT_START);
  await show(stop, found);
}

/** Of `code`, or else of the current value. */
export async function origin(stop: Stop, code: string): Promise<void> {
  if (!code && !stop.value && !stop.details.exception)
    throw new Error('there is no current value here; write origin EXPR');
  const frame = code ? await stop.frame() : stop.top;
  const evaluate = async (text: string): Promise<ByReference> =>
    new ByReference(await stop.evaluation.evaluate(text, frame));
  const { root, steps } = propertyPath(code || '$value');
  const parts = [await evaluate(code || '$value')];
  // A call in it must not run again.
  if (!code.includes('(')) for (const text of steps.flat()) parts.push(await evaluate(text));
  const name = parts.length > 1 || steps.length === 0 ? root : code;
  const [value, ...path] = parts;
  const found = await stop.thread.remote.call(
    'past.origin',
    indexOf(stop),
    code ? stop.selected : 0,
    name === '$value' && path.length === 0 ? undefined : name,
    value,
    ...path,
  );
  if (!found) throw new Error('no recorded expression gave this value');
  if (found === 'here')
    throw new Error(
      'this is the earliest recorded expression that gave this value; origin EXPR follows another, such as a part of it',
    );
  await show(stop, found);
}

export async function history(stop: Stop): Promise<{ values: string[]; more: number }> {
  const { probed } = await stop.frame();
  if (probed?.site.kind !== 'expression') throw new Error('there is no expression here; step to one first');
  return stop.thread.remote.call('past.history', probed.key, probed.site.id);
}

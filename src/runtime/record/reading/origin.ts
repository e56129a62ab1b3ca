// Finds where a value came from. An object is known by its identity. Any other value is followed back along the
// file's flows, from a read to the last write, and each step must hold that same value.
import type { Flow } from '../../files/flows.js';
import { isObject } from '../../values/reflect.js';
import { Entry } from '../ring.js';
import type { Visit } from '../visit.js';
import type { Entries } from './entries.js';
import { FlowReader, type Vantage } from './flow-reader.js';
import { keysOf, lastWrite, type ObjectPart, slotIn } from './last-write.js';
import type { PastVariables } from './past-variables.js';
import type { Rewinder } from './rewinder.js';

export interface Origin {
  index: number;
  /** Nothing connects it with the value, but that they are equal. */
  isGuess?: boolean;
}

/** These give one item. */
const TAKES = /^(at|get|pop|shift|find|findLast)$/;
/** These give a list with some of the same items. */
const COPIES = /^(filter|slice|splice|concat|toSorted|toReversed)$/;
const MAX_STEPS = 100_000;

/** Unrelated code gives these all the time. */
function isCommon(value: unknown): boolean {
  return !value || value === true || (Number.isInteger(value) && Math.abs(value as number) < 100);
}

export class OriginSearch {
  private readonly flows: FlowReader;
  private isGuess = false;

  constructor(
    private readonly entries: Entries,
    variables: PastVariables,
    private readonly rewinder: Rewinder,
  ) {
    this.flows = new FlowReader(entries, variables, rewinder);
  }

  /** `flow` is what the user has evaluated at the entry `here`; without one, the value is that entry's own. */
  from(here: number, visit: Visit, value: unknown, flow: Flow | undefined): Origin | undefined {
    const { entries } = this;
    const born = isObject(value) ? this.flows.birthOf(value, here + 1) : undefined;
    const isOwn = flow === undefined && here < entries.end && this.flows.holds(here, value);
    const first = born ?? (isOwn ? here : this.source(flow ?? null, { visit, before: here + 1 }, value));
    const end = first === undefined || born !== undefined ? first : this.follow(first, value);
    const index = end === undefined ? undefined : this.shownAs(end);
    if (isObject(value)) return index === undefined ? undefined : { index };
    const argument = end === undefined || isCommon(value) ? undefined : this.equalArgument(end, value);
    if (argument !== undefined) return { index: this.shownAs(this.follow(argument, value))!, isGuess: true };
    // Any other `undefined` is most unlikely to be this one, unless it has been through unrecorded code.
    const isPlain =
      typeof (value ?? false) === 'boolean' && !entries.probeAt(Math.min(here, entries.end - 1))?.isCall;
    if (index !== undefined && (index !== here || isPlain))
      return { index, isGuess: this.isGuess || undefined };
    const equal = entries.earliest(
      0,
      (at) => entries.isValue(at) && this.flows.holds(at, value),
      Math.min(here, entries.end),
    );
    return equal === undefined
      ? index === undefined
        ? undefined
        : { index }
      : { index: equal, isGuess: true };
  }

  /** A literal is not recorded, so its statement stands for it. For an argument, that is the caller's. */
  private shownAs(index: number): number | undefined {
    const { entries } = this;
    if (entries.isValue(index)) return index;
    const visit = entries.visitAt(index);
    const isStatement = (at: number): boolean => entries.isStatement(at);
    return (
      entries.latestOf(visit, index, isStatement) ??
      (visit.parent && !visit.isFromOutside
        ? entries.latestOf(visit.parent, index, isStatement)
        : undefined) ??
      entries.earliest(index, (at) => entries.visitAt(at) === visit && isStatement(at))
    );
  }

  private follow(first: number, value: unknown): number {
    let index = first;
    for (let steps = 0; steps < MAX_STEPS && this.flows.holds(index, value); steps++) {
      const source = this.source(this.flows.flowAt(index), this.flows.vantageOf(index), value);
      if (source === undefined || source >= index) break;
      index = source;
    }
    return index;
  }

  /** The entry that a flow has taken the value from. One that does not hold the value ends the trail. */
  private source(flow: Flow, at: Vantage, value: unknown): number | undefined {
    switch (flow?.[0]) {
      case 'any':
        return this.sourceAmong(flow[1], at, value);
      case 'get':
      case 'item':
        return this.resultOf(at, value) ?? this.sourceOfPart(flow, at, value);
      case 'given':
        return this.source(flow[2], at, value);
      case 'argument':
        return this.source(...this.flows.argument(flow[1], at.visit), value);
      case 'result':
        return this.resultOf(at, value, flow[1]) ?? this.taken(flow[1], at, value);
      case 'await':
        return this.source(flow[1], at, value) ?? this.settled(flow[1], at, value);
      default: {
        const index = this.flows.entryOf(flow, at);
        return index !== undefined && this.flows.holds(index, value) ? index : undefined;
      }
    }
  }

  /** A branch that was not taken this time may have given the same value in an earlier statement. */
  private sourceAmong(flows: Flow[], at: Vantage, value: unknown): number | undefined {
    const { entries } = this;
    const began = entries.latestOf(at.visit, at.before, (index) => entries.isStatement(index)) ?? 0;
    for (const flow of flows) {
      const index = this.source(flow, at, value);
      if (index !== undefined && (flow![0] !== 'at' || index > began)) return index;
    }
    return undefined;
  }

  /** Of the call that this action made, or else of a getter that has just run. */
  private resultOf({ visit, before }: Vantage, value: unknown, action?: number): number | undefined {
    const { entries } = this;
    const previous = entries.latestOf(visit, before, (at) => !!entries.probeAt(at)) ?? visit.first;
    const index = entries.latest(before, (at) => entries.kindAt(at) === Entry.result, previous);
    const callee = index === undefined ? undefined : entries.visitAt(index);
    if (callee?.parent !== visit || callee.action !== (action ?? -1) || !this.flows.holds(index!, value))
      return undefined;
    // Code without probes has called it, and may give back something else.
    this.isGuess ||= action !== undefined && callee.shift < 0;
    return index;
  }

  /** The result of the async call that gave the promise. */
  private settled(flow: Flow, at: Vantage, value: unknown): number | undefined {
    const { entries } = this;
    const promise = this.flows.valueOf(flow, at);
    const born = isObject(promise) ? this.flows.birthOf(promise, at.before) : undefined;
    const made = born === undefined ? null : this.flows.flowAt(born);
    if (made?.[0] !== 'result') return undefined;
    const maker = entries.visitAt(born!);
    const isCallee = ({ parent, action, shift }: Visit): boolean =>
      parent === maker && action === made[1] && shift >= 0;
    const began = entries.latest(
      born!,
      (index) => entries.kindAt(index) === Entry.visit && isCallee(entries.visitAt(index)),
      maker.first,
    );
    const result =
      began === undefined
        ? undefined
        : entries.latestOf(
            entries.visitAt(began),
            at.before,
            (index) => entries.kindAt(index) === Entry.result,
          );
    if (result === undefined || this.flows.holds(result, value)) return result;
    return this.settled(['entry', result], { ...at, before: result + 1 }, value);
  }

  /** As `list.pop()` or `map.get(key)` has. */
  private taken(action: number, { visit, before }: Vantage, value: unknown): number | undefined {
    const { entries } = this;
    const call = visit.file.table.asRun.action(action).flow;
    if (call?.[0] !== 'call' || !TAKES.test(call[2])) return undefined;
    const [, receiver, name, [first = null]] = call;
    const removal = entries.latestOf(
      visit,
      before,
      (at) => entries.kindAt(at) === Entry.change && entries.changeAt(at).action === action,
    );
    const removes = name === 'pop' || name === 'shift';
    const at = { visit, before: (removes ? removal : undefined) ?? before };
    const holder = this.flows.valueOf(receiver, at);
    if (!isObject(holder)) return undefined;
    const state = this.rewinder.stateAt(holder, at.before - 1);
    const given = this.flows.valueOf(first, at);
    const position = name === 'pop' ? -1 : name === 'shift' ? 0 : name === 'at' && given;
    if (name === 'get')
      return state?.entries && this.writer({ holder, key: given, isEntry: true }, receiver, at, value);
    if (typeof position !== 'number' || !state?.elements)
      return this.sourceOfPart(['item', receiver], at, value);
    return this.writer(
      { holder, key: position < 0 ? state.elements.length + position : position },
      receiver,
      at,
      value,
    );
  }

  private sourceOfPart(
    flow: Extract<Flow, { 0: 'get' | 'item' }>,
    at: Vantage,
    value: unknown,
  ): number | undefined {
    const [, whole] = flow;
    const holder = this.flows.valueOf(whole, at);
    if (whole?.[0] === 'made' && flow[0] === 'get')
      return this.sourceInLiteral(whole, this.flows.valueOf(flow[2], at), at, value);
    // As in `for (const [key, value] of map)`.
    if (whole?.[0] === 'item' && flow[2] === '1') return this.sourceOfPart(whole, at, value);
    if (!isObject(holder)) return undefined;
    if (flow[0] === 'get')
      return this.writer({ holder, key: this.flows.valueOf(flow[2], at) }, whole, at, value);
    const state = this.rewinder.stateAt(holder, at.before - 1);
    const keys = state ? keysOf(state, value) : [];
    this.isGuess ||= keys.length > 1;
    return keys.length > 0
      ? this.writer({ holder, key: keys[0], isEntry: !!state!.entries }, whole, at, value)
      : undefined;
  }

  private sourceInLiteral(
    [, parts]: Extract<Flow, { 0: 'made' }>,
    key: unknown,
    at: Vantage,
    value: unknown,
  ): number | undefined {
    const flows = parts.flatMap(([name, flow]): Flow[] =>
      name === null ? [['get', flow, String(key)]] : name === String(key) ? [flow] : [],
    );
    return this.sourceAmong(flows.reverse(), at, value);
  }

  /** `whole` is the flow that gave the holder. */
  private writer(part: ObjectPart, whole: Flow, at: Vantage, value: unknown): number | undefined {
    const state = this.rewinder.stateAt(part.holder, at.before - 1);
    if (!state || !Object.is(slotIn(state, part), value)) return undefined;
    const { index, flow, key } = lastWrite(this.entries, part, value, at.before);
    if (index === undefined) return this.maker(part.holder, key, whole, at, value);
    // The value of `a.b += 1` comes just after its change.
    const isComputed = flow?.[0] === 'after';
    const { entries } = this;
    const own = isComputed
      ? entries.earliest(
          index,
          (next) => entries.visitAt(next) === entries.visitAt(index) && !!entries.probeAt(next),
        )
      : undefined;
    if (own !== undefined && entries.numberAt(own) === flow![1]) return own;
    return this.source(flow ?? null, this.flows.vantageOf(index), value) ?? index;
  }

  /** The value came with its holder. That was made by a literal, or came whole from code without probes. */
  private maker(holder: object, key: unknown, whole: Flow, at: Vantage, value: unknown): number | undefined {
    const first = this.flows.birthOf(holder, at.before) ?? this.source(whole, at, holder);
    if (first === undefined) return undefined;
    const index = this.follow(first, holder);
    const flow = this.flows.flowAt(index);
    const isOwn = this.flows.holds(index, holder);
    if (flow?.[0] === 'made' && isOwn)
      return this.sourceInLiteral(flow, key, this.flows.vantageOf(index), value) ?? index;
    const inList = isOwn && Array.isArray(holder) ? this.sourceInList(index, Number(key), value) : undefined;
    if (inList !== undefined) return inList;
    // Otherwise it was only read here, and is older than the record.
    return !isOwn || /^(literal|result|await|argument)$/.test(flow?.[0] ?? '') ? index : undefined;
  }

  /** Of an item in the list at this entry, if a built-in has made that. */
  private sourceInList(list: number, position: number, value: unknown): number | undefined {
    const { flows } = this;
    const [flow, call, at] = [flows.flowAt(list), flows.callAt(list), flows.vantageOf(list)];
    if (flow?.[0] === 'await') return this.sourceInAll(flows.entryOf(flow[1], at), position, at, value);
    if (call && COPIES.test(call[2])) return this.sourceOfPart(['item', call[1]], at, value);
    const result = flows.mapped(list, position, list);
    return result !== undefined && flows.holds(result, value) ? result : undefined;
  }

  /** As `await Promise.all(…)` gives it. */
  private sourceInAll(
    promise: number | undefined,
    position: number,
    at: Vantage,
    value: unknown,
  ): number | undefined {
    const { flows } = this;
    const [, , name, [given = null] = []] = flows.callAt(promise) ?? [];
    const list = name === 'all' && flows.valueOf(given, flows.vantageOf(promise!));
    if (!isObject(list)) return undefined;
    const result = flows.mapped(flows.birthOf(list, at.before), position, at.before);
    const item: Flow = result === undefined ? ['get', given, String(position)] : ['entry', result];
    return this.source(['await', item], at, value);
  }

  /** Code without probes often gives back one of its arguments. */
  private equalArgument(index: number, value: unknown): number | undefined {
    const call = this.flows.holds(index, value) ? this.flows.callAt(index) : undefined;
    return call && this.sourceAmong(call[3], this.flows.vantageOf(index), value);
  }
}

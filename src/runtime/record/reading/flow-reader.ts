// Finds the entries and the values that a file's flows stood for at some time in the record.
import type { Flow } from '../../files/flows.js';
import { isObject } from '../../values/reflect.js';
import { ABSENT } from '../changes/state.js';
import { Entry } from '../ring.js';
import type { Visit } from '../visit.js';
import type { Entries } from './entries.js';
import { slotIn } from './last-write.js';
import type { PastVariables } from './past-variables.js';
import type { Rewinder } from './rewinder.js';

/** Where a flow is looked at: in this call, before this entry. */
export interface Vantage {
  visit: Visit;
  before: number;
}

/** Their callback gets each item. */
const ITERATES = /^(map|flatMap|forEach|filter|find\w*|some|every)$/;

export class FlowReader {
  constructor(
    private readonly entries: Entries,
    private readonly variables: PastVariables,
    private readonly rewinder: Rewinder,
  ) {}

  holds(index: number, value: unknown): boolean {
    const { entries } = this;
    const kind = entries.kindAt(index);
    return (
      kind <= Entry.receiver &&
      Object.is(entries.valueAt(index), value) &&
      (kind > Entry.marked || entries.isValue(index))
    );
  }

  birthOf(object: object, before: number): number | undefined {
    return this.entries.earliest(0, (at) => this.holds(at, object), Math.min(before, this.entries.end));
  }

  flowAt(index: number): Flow {
    const { entries } = this;
    const [table, number] = [entries.visitAt(index).file.table.asRun, entries.numberAt(index)];
    const kind = entries.kindAt(index);
    if (kind <= Entry.marked) return table.flows.sites[number] ?? null;
    if (kind === Entry.receiver) return ['argument', -1];
    return (
      (kind <= Entry.result && table.flows.variables[kind === Entry.result ? number - 1 : number]) || null
    );
  }

  vantageOf(index: number): Vantage {
    return { visit: this.entries.visitAt(index), before: index };
  }

  entryOf(flow: Flow, { visit, before }: Vantage): number | undefined {
    const { entries, variables } = this;
    const table = visit.file.table.asRun;
    switch (flow?.[0]) {
      case 'at':
        return entries.latestOf(
          visit,
          before,
          (at) => entries.kindAt(at) <= Entry.marked && entries.numberAt(at) === flow[1],
        );
      case 'this':
        return variables.receiverOf(visit, before);
      case 'entry':
        return flow[1];
      case 'variable': {
        const binding = variables.binding(visit, table, {
          name: flow[1],
          scope: { start: flow[2], end: flow[3] },
        });
        return entries.latest(before, variables.writesTo(binding, table), binding.activation?.first);
      }
      default:
        return undefined;
    }
  }

  /** What a flow gave, or `ABSENT`. */
  valueOf(flow: Flow | string, at: Vantage): unknown {
    if (typeof flow === 'string') return flow;
    if (flow?.[0] === 'literal') return flow.length > 1 ? flow[1] : ABSENT;
    if (flow?.[0] === 'given') return flow[1];
    if (flow?.[0] === 'argument') return this.valueOf(...this.argument(flow[1], at.visit));
    if (flow?.[0] === 'get') {
      const holder = this.valueOf(flow[1], at);
      const state = isObject(holder) && this.rewinder.stateAt(holder, at.before - 1);
      return state ? slotIn(state, { key: this.valueOf(flow[2], at) }) : ABSENT;
    }
    const index = this.entryOf(flow, at);
    if (index !== undefined) return this.entries.valueAt(index);
    const topLevel =
      flow?.[0] === 'variable' &&
      this.variables.at(at.before - 1, at.visit, at.visit.file.table.sites[0]!, true);
    return topLevel && topLevel.has(flow[1]) ? topLevel.get(flow[1]) : ABSENT;
  }

  /** The caller's flow for an argument, or for -1, the receiver. */
  argument(position: number, visit: Visit): [Flow, Vantage] {
    const at = { visit: visit.parent ?? visit, before: visit.first };
    const call =
      visit.parent && visit.action >= 0 ? at.visit.file.table.asRun.action(visit.action).flow : null;
    if (call?.[0] !== 'call') return [null, at];
    const [, receiver, name, args] = call;
    if (visit.shift >= 0)
      return [(position + visit.shift < 0 ? receiver : args[position + visit.shift]) ?? null, at];
    return [position === 0 && ITERATES.test(name) ? ['item', receiver] : null, at];
  }

  /** The call whose result the entry is. */
  callAt(index: number | undefined): Extract<Flow, { 0: 'call' }> | undefined {
    const flow = index === undefined ? null : this.flowAt(index);
    const call =
      flow?.[0] === 'result' ? this.entries.visitAt(index!).file.table.asRun.action(flow[1]).flow : null;
    return call?.[0] === 'call' ? call : undefined;
  }

  /** If the entry is a list that `map` has made: the result of its callback for this position. */
  mapped(list: number | undefined, position: number, before: number): number | undefined {
    const { entries } = this;
    if (list === undefined || this.callAt(list)?.[2] !== 'map') return undefined;
    const maker = entries.visitAt(list);
    const began = entries.latestOf(maker, list, (at) => !!entries.probeAt(at)) ?? list;
    let earlier = position;
    const isWanted = (at: number): boolean =>
      entries.visitAt(at).first === at && entries.visitAt(at).parent === maker && earlier-- === 0;
    const first = entries.earliest(began, isWanted, list);
    return first === undefined
      ? undefined
      : entries.latestOf(entries.visitAt(first), before, (at) => entries.kindAt(at) === Entry.result);
  }
}

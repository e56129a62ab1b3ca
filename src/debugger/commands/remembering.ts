// The commands that move through the record, or list what it holds.
import { callLines, runsOf, throwText } from '../machine/event-text.js';
import { backToThrow, callsAt, goToCall, throwsAt } from '../past/lists.js';
import { back, history, origin, reverseContinue } from '../past/past-stop.js';
import { atStop, EXPR_OR_VALUE } from './context.js';
import { number, optional } from './table.js';

export const RECORD_COMMANDS = [
  atStop({
    key: 'b',
    word: 'back',
    needs: 'record',
    summary: 'The previous recorded value',
    run: ({ stop }) => back(stop),
  }),
  atStop({
    key: 'B',
    word: 'reverse-continue',
    needs: 'record',
    summary: 'The previous mark, breakpoint or watched change in the record',
    run: ({ stop }) => reverseContinue(stop),
  }),
  atStop({
    key: 'w',
    word: 'origin',
    needs: 'record',
    argument: EXPR_OR_VALUE,
    summary: 'Where this value came from',
    run: ({ stop }, code = '') => origin(stop, code),
  }),
  atStop({
    key: 'y',
    word: 'history',
    needs: 'record',
    summary: 'Every recorded value of this expression',
    async run({ stop }) {
      const { values, more } = await history(stop);
      const fields = { values, more: more || undefined };
      if (values.length === 0) return { fields, lines: ['no values are recorded'] };
      const { table, site } = (await stop.frame()).probed!;
      const runs = runsOf(values).map(({ value, count }) =>
        count > 1 ? `${value}  (${count} times)` : value,
      );
      return {
        fields,
        lines: [...(more ? [`... ${more} older`] : []), ...runs],
        view: { kind: 'history', expression: table.text(site), values, more },
      };
    },
  }),
  atStop({
    key: 'X',
    word: 'throws',
    needs: 'record',
    summary: 'The recorded throws, caught or not',
    async run({ session, stop }) {
      const { throws, more } = await throwsAt(session, stop);
      const fields = { throws, more: more || undefined };
      if (throws.length === 0) return { fields, lines: ['the record has no throw'] };
      return {
        fields,
        lines: [...(more ? [`... ${more} older`] : []), ...throws.map(throwText)],
        view: { kind: 'throws', throws },
      };
    },
  }),
  atStop({
    key: 'x',
    word: 'back-to-throw',
    needs: 'record',
    argument: optional(number('throw')),
    summary: 'The latest throw before here, or throw N',
    run: ({ stop }, chosen) => backToThrow(stop, chosen),
  }),
  atStop({
    key: 'T',
    word: 'calls',
    needs: 'record',
    argument: optional(number('call')),
    summary: 'The recorded calls around here as a tree, or go to call N of it',
    async run({ session, stop }, chosen) {
      if (chosen !== undefined) return goToCall(stop, chosen);
      const calls = await callsAt(session, stop);
      return { fields: { calls }, lines: callLines(calls), view: { kind: 'calls', calls } };
    },
  }),
];

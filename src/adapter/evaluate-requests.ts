// Hovers, watches and the debug console.
import { COMMANDS } from '../debugger/commands/commands.js';
import { complete, type Completions } from '../debugger/evaluation/completion.js';
import { PAST_IS_FIXED } from '../debugger/evaluation/evaluation.js';
import { Stop } from '../debugger/stop.js';
import type { Handlers } from './context.js';
import { liveCommand, liveInput, liveWords } from './live-console.js';
import { Pending } from './pending.js';
import { command, STEPPING } from './step-requests.js';
import { CURRENT, inject, present } from './variable-requests.js';

/** A hover is not asked for, so it must change nothing and cost little. */
const OPTIONS_BY_CONTEXT = new Map([
  ['hover', { pure: true, timeoutMs: 500 }],
  ['watch', { timeoutMs: 1000 }],
  ['repl', { length: 1000 }],
  ['clipboard', { length: 1_000_000 }],
]);

/** The kinds of candidates that the protocol has another word for. */
const TARGET_TYPES: Record<string, string> = { getter: 'property', folder: 'file' };

/** `.5` is a number. */
const DOT_COMMAND = /^\s*\.(?=[A-Za-z?])/;

function targetsOf({ candidates }: Completions): object {
  return {
    targets: candidates.map(({ name, kind, signature }) => ({
      label: name,
      type: TARGET_TYPES[kind] ?? kind,
      detail: signature,
    })),
  };
}

export const EVALUATE_REQUESTS: Handlers = {
  async evaluate(context, args) {
    const expression = args.need('string', 'expression');
    const purpose = args.string('context') ?? 'repl';
    const where = await context.scope(args);
    const { inspection, frame } = where;
    const stop = inspection instanceof Stop ? inspection : undefined;
    let value;
    if (purpose === 'repl' && DOT_COMMAND.test(expression)) {
      if (args.has('frameId')) stop?.select(frame);
      const line = expression.replace(DOT_COMMAND, '');
      const pending = await liveCommand(context, line, stop, 'console');
      if (pending) return pending;
      const reply = await command(context, line, stop);
      if (!reply.value) return { result: reply.text, variablesReference: 0 };
      value = reply.value;
    } else {
      const program = purpose === 'repl' ? context.liveProgram : undefined;
      if (program && !stop) return liveInput(context, { code: expression });
      if (await program?.isRedefinition(expression, frame.source.path))
        return liveInput(context, { code: expression, module: frame.source.path, isTopLevel: true });
      value = await inspection.evaluate(expression, frame, OPTIONS_BY_CONTEXT.get(purpose));
      if (purpose === 'repl') context.noteChange();
    }
    const { value: result, ...rest } = present(
      context,
      where,
      value,
      /^[\w$.]+$/.test(expression) ? expression : `(${expression})`,
    );
    return { result, ...rest };
  },

  async setExpression(context, args) {
    const [target, code] = [args.need('string', 'expression').trim(), args.need('string', 'value')];
    const where = await context.scope(args);
    const { inspection, frame } = where;
    if (frame.isPast) throw new Error(PAST_IS_FIXED);
    const isCurrent = target === CURRENT && inspection instanceof Stop;
    const value = await (isCurrent
      ? inject(context, inspection, code)
      : inspection.evaluate(`${target} = (${code}\n)`, frame));
    context.noteChange();
    return present(context, where, value, target);
  },

  async completions(context, args) {
    const { client } = context;
    const line = args.integer('line');
    const text =
      args.need('string', 'text').split('\n')[line === undefined ? 0 : client.line(line) - 1] ?? '';
    const before = text.slice(0, client.column(args.need('integer', 'column')) - 1);
    // Clients disagree on what `start` counts from, but all replace the word before the cursor without it.
    const typed = /^\s*\.([a-z-]*)$/.exec(before)?.[1];
    if (typed !== undefined) {
      const [own, live] = [[...COMMANDS, STEPPING], await liveWords(context)];
      // Of two with one word, the first is the one that would run.
      const words = (context.session?.stops.length ? [...own, ...live] : [...live, ...own])
        .filter(({ word }) => word.startsWith(typed))
        .filter(({ word }, index, all) => all.findIndex((other) => other.word === word) === index);
      return {
        targets: words.map(({ word, summary }) => ({
          label: word,
          text: word.slice(typed.lastIndexOf('-') + 1),
          detail: summary,
          type: 'keyword',
        })),
      };
    }
    const { inspection, frame } = await context.scope(args);
    const program = context.liveProgram;
    if (!program || inspection instanceof Stop) return targetsOf(await complete(inspection, before, frame));
    return new Pending(async () => {
      await program.locate();
      return targetsOf(await program.workspace.complete(before));
    });
  },
};

// Hovers, watches and the debug console.
import { Finder } from '../../debugger/breakpoints/finder.js';
import { completeCommand, type Offers } from '../../debugger/commands/completion.js';
import { complete } from '../../debugger/evaluation/completion.js';
import { PAST_IS_FIXED } from '../../debugger/evaluation/evaluation.js';
import { Stop } from '../../debugger/stop.js';
import type { ValueInfo } from '../../runtime/values/values.js';
import { consoleCommands, runConsoleCommand, runTyped } from '../console-commands.js';
import type { Handlers } from '../context.js';
import { liveInput } from '../live-console.js';
import { Pending } from '../pending.js';
import { CURRENT, inject, present } from './variables.js';

/** A hover is not asked for, so it must change nothing and cost little. */
const OPTIONS_BY_CONTEXT = new Map([
  ['hover', { pure: true, timeoutMs: 500 }],
  ['watch', { timeoutMs: 1000 }],
  ['repl', { length: 1000 }],
]);

/** The kinds of candidates that the protocol has another word for. */
const TARGET_TYPES: Record<string, string> = { getter: 'property', folder: 'file' };

/** `.5` is a number. */
const DOT_COMMAND = /^\s*\.(?=[A-Za-z?])/;

/** Clients disagree on what `start` counts from, but all replace the word before the cursor without it. */
function targetsOf({ start, candidates }: Offers, before: string): object {
  const kept = before.slice(start).replace(/[\p{ID_Continue}$#]*$/u, '').length;
  return {
    targets: candidates.map(({ name, kind = 'keyword', signature, summary }) => ({
      label: name.trimEnd(),
      text: kept > 0 || summary ? name.slice(kept).trimEnd() : undefined,
      type: TARGET_TYPES[kind] ?? kind,
      detail: summary ?? signature,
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
    const answer = (value: ValueInfo): object => {
      const readsAgain = /^[\w$.]+$/.test(expression) ? expression : `(${expression})`;
      const { value: result, ...rest } = present(context, where, value, readsAgain);
      return { result, ...rest };
    };
    if (purpose === 'clipboard')
      return { result: await inspection.inFull(expression, frame), variablesReference: 0 };
    const options = OPTIONS_BY_CONTEXT.get(purpose);
    if (purpose !== 'repl') return answer(await inspection.evaluate(expression, frame, options));
    if (DOT_COMMAND.test(expression)) {
      if (args.has('frameId')) stop?.select(frame);
      return runConsoleCommand(
        context,
        expression.replace(DOT_COMMAND, ''),
        stop,
        'console',
        ({ lines, view }) =>
          view && 'value' in view ? answer(view.value) : { result: lines.join('\n'), variablesReference: 0 },
      );
    }
    const program = context.liveProgram;
    if (program && !stop) return liveInput(context, { code: expression });
    if (await program?.isRedefinition(expression, frame.source.path))
      return liveInput(context, { code: expression, module: frame.source.path, isTopLevel: true });
    return runTyped(context, expression, stop, async () =>
      answer(await inspection.run(expression, frame, options)),
    );
  },

  async setExpression(context, args) {
    const [target, code] = [args.need('string', 'expression').trim(), args.need('string', 'value')];
    const where = await context.scope(args);
    const { inspection, frame } = where;
    if (frame.past) throw new Error(PAST_IS_FIXED);
    const isCurrent = target === CURRENT && inspection instanceof Stop;
    const value = await (isCurrent
      ? inject(context, inspection, code)
      : inspection.evaluate(`${target} = (${code}\n)`, frame));
    context.noteChange();
    return present(context, where, value, target);
  },

  async completions(context, args) {
    const { client } = context;
    const row = args.integer('line');
    const text = args.need('string', 'text').split('\n')[row === undefined ? 0 : client.line(row) - 1] ?? '';
    const before = text.slice(0, client.column(args.need('integer', 'column')) - 1);
    const program = context.liveProgram;
    const code = async (typed: string): Promise<Offers> => {
      const { inspection, frame } = await context.scope(args);
      if (!program || inspection instanceof Stop) return complete(inspection, typed, frame);
      await program.locate();
      return program.workspace.complete(typed);
    };
    const [stop] = context.session?.stops ?? [];
    const line = /^\s*\.(?!\d)([^]*)/.exec(before)?.[1];
    const targets = async (): Promise<object> => {
      if (line === undefined) return targetsOf(await code(before), before);
      const { cwd, finder } = context.session ?? { cwd: process.cwd(), finder: new Finder(process.cwd()) };
      const sources = {
        code,
        finder,
        cwd,
        root: program?.live.modules.root,
        currentFile: stop?.top.source.path,
      };
      return targetsOf(await completeCommand(await consoleCommands(context, stop), line, sources), line);
    };
    // A running program may be too busy to answer.
    return program && !stop ? new Pending(targets) : targets();
  },
};

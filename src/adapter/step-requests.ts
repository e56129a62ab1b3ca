// Threads, stepping, and the command words.
import { parseCommand, runCommand } from '../debugger/commands/commands.js';
import { resultEvent } from '../debugger/dialogue.js';
import { PAST_IS_FIXED } from '../debugger/evaluation/evaluation.js';
import { resultLines } from '../debugger/event-text.js';
import type { ResultEvent } from '../debugger/events.js';
import { canRestart } from '../debugger/frames.js';
import type { Move } from '../debugger/moves.js';
import { back, reverseContinue } from '../debugger/past-stop.js';
import type { Stop } from '../debugger/stop.js';
import { oneLine } from '../runtime/trace-record.js';
import type { ValueInfo } from '../runtime/values/values.js';
import { type Context, type Handlers, STEPPING_MODES } from './context.js';
import { liveCommand, liveWords, type Word } from './live-console.js';

export interface CommandReply {
  text: string;
  fields: Omit<ResultEvent, 'event'>;
  value?: ValueInfo;
}

export const STEPPING: Word = {
  word: 'stepping',
  argument: '[expression|statement]',
  summary: "Switch what the editor's step buttons do",
};

/** The core's own refusal of these names an option of the command line. */
const RECORD_WORDS = new Set(['back', 'reverse-continue', 'origin', 'history']);

function switchStepping(context: Context, argument: string): CommandReply {
  const other = context.stepping === 'expression' ? 'statement' : 'expression';
  const mode = argument ? STEPPING_MODES.find((known) => known === argument) : other;
  if (!mode) throw new Error('write stepping [expression|statement]');
  context.stepping = mode;
  return { text: `stepping by ${mode}`, fields: { value: mode } };
}

/** A line of the command table, or `stepping`, which only an editor has. */
export async function command(context: Context, line: string, stop: Stop | undefined): Promise<CommandReply> {
  const [isStepping, argument = ''] = /^\s*stepping(?:\s+(.*?))?\s*$/.exec(line) ?? [];
  if (isStepping) return switchStepping(context, argument);
  const session = context.running;
  const word = parseCommand(line).command?.word;
  if (word && RECORD_WORDS.has(word)) context.requireRecord(word);
  const outcome = await runCommand(line, session, stop);
  const result = await resultEvent(session, stop, outcome);
  if (outcome.kind === 'value') context.noteChange();
  if (!result) return { text: '', fields: {} };
  result.commands?.push(STEPPING, ...(await liveWords(context)));
  const { event: _, ...fields } = result;
  return {
    text: resultLines(result).join('\n'),
    fields,
    value: 'value' in outcome ? outcome.value : undefined,
  };
}

/** The client knows that its own request resumes the thread; an event as well would make it flicker. */
async function leave(context: Context, stop: Stop, go: (stop: Stop) => Promise<void>): Promise<void> {
  context.requestedResume = stop.thread;
  await go(stop).finally(() => (context.requestedResume = undefined));
}

function resume(context: Context, stop: Stop, move: Move): Promise<void> {
  return leave(context, stop, () => stop.resume(move));
}

function backwards(travel: (stop: Stop, context: Context) => Promise<void>): Handlers[string] {
  return (context, args) => {
    context.requireRecord('stepping back');
    return leave(context, context.stop(args), (stop) => travel(stop, context));
  };
}

export const STEP_REQUESTS: Handlers = {
  threads: ({ session }) => ({
    threads: [...(session?.threads.values() ?? [])].map(({ id, name }) => ({ id, name })),
  }),

  async continue(context, args) {
    await resume(context, context.stop(args), { kind: 'continue' });
    return { allThreadsContinued: false };
  },

  next: (context, args) =>
    resume(context, context.stop(args), {
      kind: context.stepping === 'statement' ? 'next-statement' : 'next',
    }),

  stepOut: (context, args) =>
    resume(context, context.stop(args), { kind: context.stepping === 'statement' ? 'finish' : 'out' }),

  stepBack: backwards((stop, { stepping }) => back(stop, stepping === 'statement' ? 'statement' : 'value')),
  reverseContinue: backwards(reverseContinue),

  stepIn(context, args) {
    const stop = context.stop(args);
    const targetId = args.integer('targetId');
    const call = stop.upcomingCalls().find(({ site }) => site.id === targetId)?.site;
    if (targetId !== undefined && !call)
      throw new Error(`there is no call ${targetId} ahead in this statement`);
    return resume(context, stop, { kind: 'in', call });
  },

  stepInTargets({ frames, client }, args) {
    const { inspection: stop, frame } = frames.get(args.need('integer', 'frameId'));
    const calls = frame === stop.top && !frame.isPast ? stop.upcomingCalls() : [];
    return {
      targets: calls.map(({ site, text, range }) => ({
        id: site.id,
        label: oneLine(text, 60),
        ...client.range(range),
      })),
    };
  },

  restartFrame(context, args) {
    const { inspection: stop, frame } = context.frames.get(args.need('integer', 'frameId'));
    if (frame.isPast) throw new Error(PAST_IS_FIXED);
    if (!canRestart(frame))
      throw new Error(`${frame.name} cannot be restarted; V8 restarts only plain function calls`);
    return resume(context, stop, { kind: 'restart', callFrameId: frame.callFrame!.callFrameId });
  },

  pause: (context, args) => context.thread(args).pause(),

  async 'cidre/command'(context, args) {
    const line = args.need('string', 'command');
    const stop = args.has('threadId') ? context.thread(args).stop : context.session?.stops[0];
    const pending = await liveCommand(context, line, stop, 'request');
    if (pending) return pending;
    const { text, fields } = await command(context, line, stop);
    return { text, ...fields };
  },
};

// Threads, stepping, and the command words.
import { PAST_IS_FIXED } from '../../debugger/evaluation/evaluation.js';
import { canRestart } from '../../debugger/frames.js';
import type { Move } from '../../debugger/moves.js';
import { back, reverseContinue } from '../../debugger/past/past-stop.js';
import type { Stop } from '../../debugger/stop.js';
import { oneLine } from '../../runtime/tracing/trace-record.js';
import { runConsoleCommand } from '../console-commands.js';
import type { AdapterContext, Handlers } from '../context.js';

/** The client knows that its own request resumes the thread; an event as well would make it flicker. */
async function leave(context: AdapterContext, stop: Stop, go: (stop: Stop) => Promise<void>): Promise<void> {
  context.requestedResume = stop.thread;
  await go(stop).finally(() => (context.requestedResume = undefined));
}

function resume(context: AdapterContext, stop: Stop, move: Move): Promise<void> {
  return leave(context, stop, () => stop.resume(move));
}

function backwards(travel: (stop: Stop, context: AdapterContext) => Promise<void>): Handlers[string] {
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
    const calls = frame === stop.top && !frame.past ? stop.upcomingCalls() : [];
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
    if (frame.past) throw new Error(PAST_IS_FIXED);
    if (!canRestart(frame))
      throw new Error(`${frame.name} cannot be restarted; V8 restarts only plain function calls`);
    return resume(context, stop, { kind: 'restart', callFrameId: frame.callFrame!.callFrameId });
  },

  pause(context, args) {
    const thread = context.thread(args);
    return thread.stop ? thread.stop.interrupt() : context.running.pause(thread);
  },

  'cidre/command'(context, args) {
    const line = args.need('string', 'command');
    const stop = args.has('threadId') ? context.thread(args).stop : context.session?.stops[0];
    return runConsoleCommand(context, line, stop, 'request', ({ lines, fields }) => ({
      text: lines.join('\n'),
      ...fields,
    }));
  },
};

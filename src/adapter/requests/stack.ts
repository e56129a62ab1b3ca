// The stack, and the sources in it.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { canRestart, type Frame, isInDependency } from '../../debugger/frames.js';
import type { Stop } from '../../debugger/stop.js';
import type { AdapterContext, Handlers } from '../context.js';

/** A frame keeps its id however often it is asked for. */
const ids = new WeakMap<Frame, number>();

/** Editors fold the frames that are `deemphasize`d, and select the first that is not. */
function stackFrame({ client, frames }: AdapterContext, stop: Stop, frame: Frame): DebugProtocol.StackFrame {
  if (!ids.has(frame)) ids.set(frame, frames.add({ inspection: stop, frame }));
  // A statement's range may span a whole loop, so only an expression's is shown.
  const isExpression = frame.probed?.site.kind === 'expression';
  const isStoppedIn = frame === stop.top && !stop.details.exception?.isUncaught;
  const isFolded =
    !isStoppedIn && (isInDependency(frame) || stop.thread.context.skipped.has(frame.source.path));
  return {
    id: ids.get(frame)!,
    name: frame.isAsync ? `async ${frame.name}` : frame.past ? `${frame.name} (past)` : frame.name,
    source: { ...client.source(frame.source), presentationHint: isFolded ? 'deemphasize' : undefined },
    ...(isExpression ? client.range(frame.range) : client.position(frame.range)),
    canRestart: canRestart(frame),
    presentationHint: frame.isAsync ? 'subtle' : undefined,
  };
}

export const STACK_REQUESTS: Handlers = {
  async stackTrace(context, args) {
    const stop = context.stop(args);
    const start = args.integer('startFrame') ?? 0;
    const end = start + (args.integer('levels') || Infinity);
    // One more than is asked for tells the client whether to ask again.
    const frames = await stop.frames(end + 1);
    const stackFrames = frames.slice(start, end).map((frame) => stackFrame(context, stop, frame));
    return { stackFrames, totalFrames: frames.length > end ? undefined : frames.length };
  },

  async exceptionInfo(context, args) {
    const stop = context.stop(args);
    const { exception } = stop.details;
    if (!exception) throw new Error('the thread has not stopped at an exception');
    const { text, value, isUncaught } = exception;
    const message = text.replace(/^[\w$]+: /, '');
    const stackTrace = await stop.errorStack();
    return {
      exceptionId: value.ref ? value.type : 'thrown value',
      description: value.ref ? message : text,
      breakMode: isUncaught ? 'unhandled' : 'always',
      details: { message, typeName: value.type, evaluateName: '$value', stackTrace },
    } satisfies DebugProtocol.ExceptionInfoResponse['body'];
  },

  loadedSources({ running, client }) {
    const scripts = [...running.threads.values()].flatMap((thread) => thread.scripts.user());
    return {
      sources: [...new Map(scripts.map((script) => [script.path, client.source(script.source)])).values()],
    };
  },

  async source({ client }, args) {
    const reference =
      args.object('source').integer('sourceReference') ?? args.need('integer', 'sourceReference');
    return { content: await client.sourceText(reference), mimeType: 'text/javascript' };
  },
};

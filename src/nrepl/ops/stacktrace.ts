// The session's last error, frame by frame.
import { pathToFileURL } from 'node:url';
import type { ErrorReport } from '../../live/types.js';
import { type Layer, op, withCiderNames } from '../middleware.js';
import type { Reply } from '../types.js';

/** CIDER's filters know a duplicate as `dup`. */
export function frameReply({ name, file, path, line, column, flags }: ErrorReport['frames'][number]): Reply {
  return {
    name,
    class: file,
    // CIDER fails to draw one that holds a space, as `async load` does.
    method: name.replaceAll(' ', '\u00a0'),
    type: 'js',
    file,
    'file-url': path && pathToFileURL(path).href,
    line,
    column,
    flags: flags.map((flag) => (flag === 'duplicate' ? 'dup' : flag)),
  };
}

export function causesReply(error: ErrorReport): Reply[] {
  return [error, ...error.causes].map(({ type, message, data, frames }) => ({
    class: type,
    message,
    data,
    stacktrace: frames.map(frameReply),
  }));
}

export const stacktrace: Layer = {
  name: 'stacktrace',
  requires: ['clone'],
  handles: withCiderNames({
    'analyze-last-stacktrace': op({
      doc: "Describe the session's last error, then each of its causes, one a reply",
      returns: {
        class: 'The type of the error',
        message: 'Its message',
        data: 'Its own properties, printed',
        stacktrace:
          'Frames with name, file, file-url, line, column and flags: project, dependency, node, repl, dup',
        status: 'no-error if there has been none',
      },
      async run(_given, exchange) {
        const error = await exchange.session.workspace.lastError();
        if (!error) return { status: ['no-error'] };
        for (const cause of causesReply(error)) exchange.reply(cause);
        return {};
      },
    }),
  }),
};

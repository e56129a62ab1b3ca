// Sessions: their beginning and end, their input, and interrupts.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { type Layer, op } from '../middleware.js';

export const sessions: Layer = {
  name: 'session',
  handles: {
    clone: op({
      doc: "Start a session, with the module and last results of the request's own",
      returns: { 'new-session': 'Its id' },
      run: (_given, { hub, session }) => ({ 'new-session': hub.clone(session).id }),
    }),
    close: op({
      doc: 'End the session, and interrupt its evaluations',
      returns: { status: 'session-closed' },
      async run(_given, { hub, session }) {
        await hub.close(session);
        return { status: ['session-closed'] };
      },
    }),
    'ls-sessions': op({
      doc: 'List the sessions',
      returns: { sessions: 'Their ids' },
      run: (_given, { hub }) => ({ sessions: [...hub.sessions.keys()] }),
    }),
    interrupt: op({
      doc: "End the session's evaluation in progress",
      optional: { 'interrupt-id': { type: 'any', doc: 'Only if this is the id of its request' } },
      returns: { status: 'session-idle, interrupt-id-mismatch or session-ephemeral, if nothing was ended' },
      async run({ 'interrupt-id': id }, { session }) {
        if (session.isEphemeral) return { status: ['error', 'session-ephemeral'] };
        if (!session.running) return { status: ['session-idle'] };
        if (id !== undefined && !isDeepStrictEqual(id, session.running.channel.id))
          return { status: ['error', 'interrupt-id-mismatch'] };
        await session.interrupt();
        // The interrupted request says `done` first.
        await nextTurn();
        return {};
      },
    }),
    stdin: op({
      doc: "Give input to the session's evaluations, which ask with the status need-input",
      optional: { stdin: 'The text. None is the end of the input' },
      run({ stdin = '' }, { session }) {
        session.workspace.input(stdin);
        return {};
      },
    }),
  },
};

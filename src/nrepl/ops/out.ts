// The program's output that belongs to no request.
import { type Layer, op, withCiderNames } from '../middleware.js';

export const out: Layer = {
  name: 'out',
  requires: ['clone'],
  handles: withCiderNames({
    'out-subscribe': op({
      doc: "Also get, under this request's id, the output that goes to the server's stdout and stderr",
      returns: { 'out-subscribe': "The session's id" },
      run(_given, { hub, session, channel }) {
        const { subscribers } = hub.output;
        subscribers.set(session.id, channel);
        void channel.connection.closed.then(
          () => subscribers.get(session.id) === channel && subscribers.delete(session.id),
        );
        return { 'out-subscribe': session.id };
      },
    }),
    'out-unsubscribe': op({
      doc: "End the session's subscription",
      returns: { 'out-unsubscribe': "The session's id" },
      run(_given, { hub, session }) {
        hub.output.subscribers.delete(session.id);
        return { 'out-unsubscribe': session.id };
      },
    }),
  }),
};

// Call tracing, under cider-nrepl's names.
import { toggleFunction, toggleModule } from '../../live/commands/tracing.js';
import { moduleOf } from '../evaluate.js';
import { type Layer, op, withCiderNames } from '../middleware.js';
import { NS } from './lookup.js';

export const trace: Layer = {
  name: 'trace',
  requires: ['clone'],
  handles: withCiderNames({
    'toggle-trace-var': op({
      doc: 'Switch the tracing of a function, method or class on or off',
      requires: { sym: 'Its name' },
      optional: NS,
      returns: { 'var-name': 'The name', 'var-status': 'traced, untraced, not-found or not-traceable' },
      async run({ sym, ns }, exchange) {
        const status = await toggleFunction(exchange.session.workspace, sym, await moduleOf(exchange, ns));
        exchange.hub.traces.claim(exchange.session, exchange.channel);
        return { 'var-name': sym, 'var-status': status };
      },
    }),
    'toggle-trace-ns': op({
      doc: "Switch the tracing of a module's functions on or off",
      optional: NS,
      returns: { 'ns-status': 'traced, untraced or not-found' },
      async run({ ns }, { hub, session, channel }) {
        const status = await toggleModule(session.workspace, ns ?? session.module);
        hub.traces.claim(session, channel);
        return { 'ns-status': status };
      },
    }),
  }),
};

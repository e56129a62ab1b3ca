// The loaded modules and their bindings.
import { moduleOf } from '../evaluate.js';
import { type Layer, op, withCiderNames } from '../middleware.js';
import { NS } from './lookup.js';

export const modules: Layer = {
  name: 'ns',
  requires: ['clone'],
  handles: withCiderNames({
    'ns-list': op({
      doc: 'List the loaded modules',
      returns: { 'ns-list': 'Their names' },
      run: async (_given, { hub }) => ({
        'ns-list': (await hub.live.modules.list()).map(({ name }) => name),
      }),
    }),
    'ns-vars': op({
      doc: "List a module's bindings",
      optional: NS,
      returns: { 'ns-vars': 'Their names' },
      async run({ ns }, exchange) {
        const bindings = await exchange.hub.live.modules.bindings(await moduleOf(exchange, ns));
        return { 'ns-vars': bindings.map(({ name }) => name) };
      },
    }),
    undef: op({
      doc: 'Undefine a name',
      requires: { sym: 'The name' },
      optional: NS,
      returns: { undef: 'The name' },
      async run({ sym, ns }, exchange) {
        await exchange.hub.live.modules.undefine(await moduleOf(exchange, ns), sym);
        return { undef: sym };
      },
    }),
  }),
};

// The REPL's dot commands.
import { runLiveCommand } from '../../live/commands/commands.js';
import { type Layer, op } from '../middleware.js';

export const command: Layer = {
  name: 'command',
  requires: ['clone'],
  handles: {
    'cidre/command': op({
      doc: "Run one of the REPL's dot commands, in the session's turn",
      requires: { command: 'The line without its dot, such as: module src/cart.js' },
      returns: { out: 'What it prints', ns: "The session's module afterwards" },
      run: ({ command: line }, { hub, session, channel }) =>
        session.inTurn(channel, async () => {
          await runLiveCommand(line, session.workspace, (text) => channel.send({ out: `${text}\n` }));
          hub.traces.claim(session, channel);
          return { ns: session.module };
        }),
    }),
  },
};

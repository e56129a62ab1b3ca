// Reloading, under cider-nrepl's names.
import type { RefreshScope } from '../../live/reload/reloader.js';
import { refreshLines } from '../../live/reload/text.js';
import type { Exchange } from '../exchange.js';
import { type Layer, op, withCiderNames } from '../middleware.js';
import { asText } from '../output.js';
import type { Reply } from '../types.js';
import { causesReply } from './stacktrace.js';

const RETURNS = {
  reloading: 'The modules that were reloaded, in dependency order',
  status: 'ok, or error',
  error: 'The error and its causes, as analyze-last-stacktrace gives them',
  missing: 'After an error: the modules that are unloaded',
  out: 'The log; err if the refresh failed',
};

function refreshing({ session, channel, hub: { live } }: Exchange, scope: RefreshScope): Promise<Reply> {
  return session.inTurn(channel, async () => {
    const refresh = await live.reloader.refresh(session.workspace, scope);
    const { faults, failure } = refresh;
    const names = (files: string[]): string[] => files.map((file) => live.modules.nameOf(file));
    const text = asText(refreshLines(refresh, live.modules));
    channel.send({ reloading: names(refresh.reloaded) });
    if (faults.length === 0 && !failure) return { out: text, status: ['ok'] };
    const error = failure?.error
      ? causesReply(failure.error)
      : faults.map((message) => ({ class: 'SyntaxError', message, stacktrace: [] }));
    return { err: text, error, missing: names(failure?.missing ?? []), status: ['error'] };
  });
}

export const refresh: Layer = {
  name: 'refresh',
  requires: ['clone'],
  handles: withCiderNames({
    refresh: op({
      doc: 'Reload the changed modules and all that depend on them',
      returns: RETURNS,
      run: (_given, exchange) => refreshing(exchange, 'changed'),
    }),
    'refresh-all': op({
      doc: 'Reload every module',
      returns: RETURNS,
      run: (_given, exchange) => refreshing(exchange, 'all'),
    }),
    'refresh-clear': op({
      doc: 'Clear the tracker, so that the next refresh starts over',
      async run(_given, { hub }) {
        await hub.live.reloader.clear();
        return {};
      },
    }),
  }),
};

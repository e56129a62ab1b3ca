// Reloading, under cider-nrepl's names.
import path from 'node:path';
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
  'error-ns': 'The module that has the error',
  missing: 'After an error: the modules that are unloaded',
  out: 'The log; err if the refresh failed',
};

function refreshing({ session, channel, hub: { live } }: Exchange, scope: RefreshScope): Promise<Reply> {
  return session.inTurn(channel, async () => {
    const refresh = await live.reloader.refresh(session.workspace, scope);
    const { faults, failure } = refresh;
    const names = (files: string[]): string[] => files.map((file) => live.modules.nameOf(file));
    const text = asText(refreshLines(refresh, live.modules));
    if (refresh.reloaded.length > 0 || (faults.length === 0 && !failure))
      channel.send({ reloading: names(refresh.reloaded) });
    if (faults.length === 0 && !failure) {
      // CIDER reads only one thing from each reply.
      channel.send({ out: text });
      return { status: ['ok'] };
    }
    channel.send({ err: text });
    const error = failure?.error
      ? causesReply(failure.error)
      : faults.map((message) => ({ class: 'SyntaxError', message, stacktrace: [] }));
    const thrower = failure?.error?.frames.find(({ flags }) => flags.includes('project'))?.path;
    // A fault starts with its place.
    const faulty = thrower ?? failure?.missing[0] ?? /^(.*?):\d+:\d+: /.exec(faults[0] ?? '')?.[1];
    const module = faulty && live.modules.nameOf(path.resolve(live.session.cwd, faulty));
    return { error, 'error-ns': module, missing: names(failure?.missing ?? []), status: ['error'] };
  });
}

const OPS = {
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
};

/** CIDER refreshes only on a server that has these names too. */
const AS_CLJ_RELOAD = Object.fromEntries(
  Object.entries(OPS).map(([name, handler]) => [
    name.replace('refresh', 'cider.clj-reload/reload'),
    { ...handler, isAlias: true },
  ]),
);

export const refresh: Layer = {
  name: 'refresh',
  requires: ['clone'],
  handles: { ...withCiderNames(OPS), ...AS_CLJ_RELOAD },
};

// The module hooks for a Node without `module.registerHooks`. They run in a thread of Node's.
import type { InitializeHook, LoadHook, ResolveHook } from 'node:module';
import type { MessagePort } from 'node:worker_threads';
import { Loader } from './loader.js';
import { RemoteTracker } from './module-graph.js';
import { ModuleHooks } from './module-hooks.js';
import { orExit, report } from './report.js';
import type { LoaderSettings } from './settings.js';

let hooks: ModuleHooks;
let isLive: boolean | undefined;

export const initialize: InitializeHook<{ settings: LoaderSettings; port?: MessagePort }> = ({
  settings,
  port,
}) => {
  hooks = new ModuleHooks(new Loader(settings, report), port && new RemoteTracker(port));
  isLive = settings.live;
};

export const resolve: ResolveHook = async (specifier, context, next) =>
  hooks.resolved(specifier, context, await next(hooks.redirect(specifier, context), context));

export const load: LoadHook = async (url, context, next) => {
  const lowered = orExit(() => hooks.loadLowered(url, context), isLive);
  if (lowered) return lowered;
  const loaded = await next(url, context);
  return orExit(() => hooks.instrument(url, context, loaded), isLive);
};

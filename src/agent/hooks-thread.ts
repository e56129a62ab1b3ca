// The module hooks for a Node without `module.registerHooks`. They run in a thread of Node's.
import type { InitializeHook, LoadHook, ResolveHook } from 'node:module';
import type { MessagePort } from 'node:worker_threads';
import { INTEGRATIONS } from '../integrations/index.js';
import { ModuleHooks } from '../loader/hooks/module-hooks.js';
import { orExit } from '../loader/load-error.js';
import { Loader } from '../loader/loader.js';
import { RemoteTracker } from '../loader/module-graph.js';
import type { LoaderSettings } from '../project/settings.js';

interface Data {
  settings: LoaderSettings;
  port?: MessagePort;
  /** This copy stands in front of another tool's hooks, and only sees what they give. */
  isOuter?: boolean;
}

let hooks: ModuleHooks;
let data: Data;

export const initialize: InitializeHook<Data> = (given) => {
  data = given;
  hooks = new ModuleHooks(new Loader(data.settings, INTEGRATIONS), data.port && new RemoteTracker(data.port));
};

export const resolve: ResolveHook = async (specifier, context, next) =>
  data.isOuter
    ? next(specifier, context)
    : hooks.resolved(context, await next(hooks.redirect(specifier, context), context));

export const load: LoadHook = async (url, context, next) => {
  const { isOuter, settings } = data;
  const lowered = !isOuter && orExit(() => hooks.loadLowered(url, context), settings.live);
  if (lowered) return lowered;
  const loaded = await next(url, context);
  return orExit(
    () => hooks[isOuter ? 'instrumentOutput' : 'instrument'](url, context, loaded),
    settings.live,
  );
};

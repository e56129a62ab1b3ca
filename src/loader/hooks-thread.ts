// The module hooks for a Node without `module.registerHooks`. They run in a thread of Node's.
import type { InitializeHook, LoadHook, ResolveHook } from 'node:module';
import { Loader } from './loader.js';
import { ModuleHooks } from './module-hooks.js';
import { orExit, report } from './report.js';
import type { LoaderSettings } from './settings.js';

let hooks: ModuleHooks;
let isLive: boolean | undefined;

export const initialize: InitializeHook<LoaderSettings> = (settings) => {
  hooks = new ModuleHooks(new Loader(settings, report));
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

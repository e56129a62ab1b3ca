// Hooks the loader into this thread's `require` and `import`.
import Module, {
  type LoadFnOutput,
  type LoadHookContext,
  type ResolveFnOutput,
  type ResolveHookContext,
} from 'node:module';
import process from 'node:process';
import { pathToFileURL } from 'node:url';
import { needsLowering } from '../instrument/dialect.js';
import { Loader } from './loader.js';
import { ModuleHooks } from './module-hooks.js';
import { ownFile } from './own-files.js';
import { orExit, report } from './report.js';
import { hookRequire, type RequireHost } from './require-hook.js';
import { hookRequiredModules } from './required-modules.js';
import type { LoaderSettings } from './settings.js';

interface SynchronousHooks {
  resolve(
    specifier: string,
    context: ResolveHookContext,
    next: (s: string, c: ResolveHookContext) => ResolveFnOutput,
  ): ResolveFnOutput;
  load(
    url: string,
    context: LoadHookContext,
    next: (u: string, c: LoadHookContext) => LoadFnOutput,
  ): LoadFnOutput;
}

/** Before Node 22.23 and 24.12, the synchronous hooks break CommonJS when another tool uses `register`. */
function synchronousHooks(): ((hooks: SynchronousHooks) => void) | undefined {
  const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
  const isSound = major > 25 || (major === 24 && minor >= 12) || (major === 22 && minor >= 23);
  return isSound
    ? (Module as unknown as { registerHooks(hooks: SynchronousHooks): void }).registerHooks
    : undefined;
}

export interface LoaderHost extends Omit<RequireHost, 'guarded'> {
  /** Runs the loader's work with the program's probes muted. */
  quietly<Result>(work: () => Result): Result;
}

export function installLoader(settings: LoaderSettings, host: LoaderHost): Loader {
  const loader = new Loader(settings, report);
  const guarded = <Result>(work: () => Result): Result => orExit(() => host.quietly(work));
  hookRequire(loader, { ...host, guarded });

  const registerHooks = synchronousHooks();
  if (!registerHooks) {
    hookRequiredModules((file, source) => {
      const loaded = needsLowering(file)
        ? undefined
        : guarded(() => loader.load(file, source, { via: 'import' }));
      return loaded?.format === 'module' ? loaded.code : undefined;
    });
    Module.register(pathToFileURL(ownFile('bundles/hooks-thread.js')), { data: settings });
    return loader;
  }
  const hooks = new ModuleHooks(loader);
  registerHooks({
    resolve(specifier, context, next) {
      const redirected = guarded(() => hooks.redirect(specifier, context));
      return hooks.resolved(specifier, context, next(redirected, context));
    },
    load(url, context, next) {
      const lowered = guarded(() => hooks.loadLowered(url, context));
      if (lowered) return lowered;
      const loaded = next(url, context);
      return guarded(() => hooks.instrument(url, context, loaded));
    },
  });
  return loader;
}

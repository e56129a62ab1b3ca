// Hooks the loader into this thread's `require` and `import`.
import Module, {
  type LoadFnOutput,
  type LoadHookContext,
  type ResolveFnOutput,
  type ResolveHookContext,
} from 'node:module';
import process from 'node:process';
import { pathToFileURL } from 'node:url';
import { isMainThread } from 'node:worker_threads';
import { needsLowering } from '../../instrument/dialect.js';
import { isDependency, realPath } from '../../project/paths.js';
import type { LoaderSettings } from '../../project/settings.js';
import { ownFile } from '../../system/own-files.js';
import { threadObstacle, unannounced } from '../../system/own-threads.js';
import { orExit } from '../load-error.js';
import { Loader } from '../loader.js';
import type { ModuleGraph } from '../module-graph.js';
import type { Integration } from '../patcher.js';
import { mayImport } from './may-import.js';
import { ModuleHooks } from './module-hooks.js';
import { hookRequire, type RequireHost } from './require-hook.js';
import { hookRequiredModules } from './required-modules.js';

interface SynchronousHooks {
  resolve?(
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

export interface LoaderHost extends Pick<RequireHost, 'beforeMappedScript' | 'keepData'> {
  integrations: Integration[];
  /** Of a live program. */
  graph?: ModuleGraph;
  /** Runs the loader's work with the program's probes muted. */
  quietly<Result>(work: () => Result): Result;
}

/** Whether the program starts in the ES module loader, where `require`'s hook sees nothing. */
function startsAsModule(loader: Loader): boolean {
  const flags = `${process.execArgv.join(' ')} ${process.env.NODE_OPTIONS ?? ''}`;
  const [, entry] = process.argv;
  if (
    !isMainThread ||
    !entry ||
    /(^| )(--(import|loader|experimental-|input-type|eval|print|test)|-[epi]\b)/.test(flags)
  )
    return true;
  return loader.project.declaredFormat(realPath(entry)) === 'module';
}

/** The latest hooks run first, so cidre follows another tool's with one that sees what that gives. */
function afterEachCall(name: 'register' | 'registerHooks', work: (args: unknown[]) => void): void {
  const functions = Module as unknown as Record<typeof name, () => unknown>;
  functions[name] = new Proxy(functions[name], {
    apply(original, receiver, args) {
      const result: unknown = Reflect.apply(original, receiver, args);
      work(args);
      return result;
    },
  });
}

/** The hooks thread takes a twentieth of a second to start, so a program that never imports goes without. False if it cannot. */
function hooksThreadStarter(
  settings: LoaderSettings,
  loader: Loader,
  asLoader: RequireHost['asLoader'],
  graph: ModuleGraph | undefined,
): () => boolean {
  const { register } = Module;
  let hasStarted = false;
  return () => {
    if (hasStarted) return true;
    const obstacle = threadObstacle();
    if (obstacle) {
      loader.warn({ message: `${obstacle}; ES modules load as they are` });
      return false;
    }
    hasStarted = true;
    hookRequiredModules((file, source) => {
      const loaded = needsLowering(file)
        ? undefined
        : asLoader(() => loader.load(file, source, { via: 'import' }));
      return loaded?.format === 'module' ? loaded.code : undefined;
    });
    const port = graph?.openPort();
    const options = { data: { settings, port }, transferList: port ? [port] : [] };
    const url = pathToFileURL(ownFile('bundles/hooks-thread.js')).href;
    unannounced(() => register(url, options));
    let count = 0;
    afterEachCall('register', (args) => {
      // Our hook is loaded through the tool's, so a program's own hooks, which may watch every load, are spared it.
      const [specifier = '', parent = ''] = args.map((arg) =>
        String((arg as { parentURL?: unknown } | undefined)?.parentURL ?? arg),
      );
      if (/^(\.|file:|data:)/.test(specifier) && !isDependency(specifier) && !isDependency(parent)) return;
      try {
        register(`${url}?outer=${++count}`, { data: { settings, isOuter: true } });
      } catch (error) {
        loader.warn({
          message: `the hooks of ${specifier} have refused cidre's (${(error as Error).message}), so what they compile has no probes`,
        });
      }
    });
    return true;
  };
}

export function installLoader(settings: LoaderSettings, host: LoaderHost): Loader {
  const loader = new Loader(settings, host.integrations);
  const asLoader = <Result>(work: () => Result): Result => orExit(() => host.quietly(work), settings.live);
  const registerHooks = synchronousHooks();
  const startHooksThread = registerHooks
    ? undefined
    : hooksThreadStarter(settings, loader, asLoader, host.graph);
  let awaitsImport = !!startHooksThread;
  const beforeCompile = (code: string, format: string | undefined): void => {
    if (awaitsImport && (format === 'module' || mayImport(code)))
      awaitsImport = !host.quietly(startHooksThread!);
  };
  hookRequire(loader, { ...host, asLoader, beforeCompile });
  if (!registerHooks) {
    if (settings.live || startsAsModule(loader)) startHooksThread!();
    return loader;
  }
  const hooks = new ModuleHooks(loader, host.graph);
  registerHooks({
    resolve(specifier, context, next) {
      const redirected = asLoader(() => hooks.redirect(specifier, context));
      return hooks.resolved(context, next(redirected, context));
    },
    load(url, context, next) {
      const lowered = asLoader(() => hooks.loadLowered(url, context));
      if (lowered) return lowered;
      const loaded = next(url, context);
      return asLoader(() => hooks.instrument(url, context, loaded));
    },
  });
  afterEachCall('registerHooks', () =>
    registerHooks({
      load(url, context, next) {
        const loaded = next(url, context);
        return asLoader(() => hooks.instrumentOutput(url, context, loaded));
      },
    }),
  );
  return loader;
}

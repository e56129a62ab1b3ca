// A loader for webpack, Rspack and Turbopack. It must come before any that compiles the source.
import { PluginLoader, type PluginOptions } from '../../loader/plugin.js';

interface LoaderContext {
  resourcePath: string;
  rootContext?: string;
  mode?: string;
  getOptions(): PluginOptions & { isForPage?: boolean };
  callback(error: null, code: string, map?: unknown): void;
}

const loaders = new Map<string, PluginLoader>();

/** It does nothing in a production build. */
export default function cidre(this: LoaderContext, source: string, map?: unknown): void {
  const options = this.getOptions();
  const root = this.rootContext ?? process.cwd();
  const key = JSON.stringify([options, root]);
  if (!loaders.has(key)) loaders.set(key, new PluginLoader(options, root));
  const context = { isForBundler: true, isForPage: options.isForPage };
  const result =
    this.mode === 'production' ? undefined : loaders.get(key)!.source(this.resourcePath, source, context);
  this.callback(null, result?.code ?? source, result?.map ?? map);
}

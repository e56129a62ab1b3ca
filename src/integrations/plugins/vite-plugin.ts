// The plugin that a Vite server gets unasked, and that `cidre/vite` offers.
import path from 'node:path';
import type { RawMap } from '../../loader/built/raw-map.js';
import { PluginLoader, type PluginOptions, type Transformed } from '../../loader/plugin.js';
import { RUNTIME } from '../../runtime/contract.js';

export interface ServerPlugin {
  name: string;
  apply: 'serve';
  enforce: 'pre' | 'post';
  configResolved(config: { root: string }): void;
  transform(code: string, id: string, options?: { ssr?: boolean }): Transformed;
}

/** What is served under these is not the file's code. */
const NOT_CODE = /(^|&)(raw|url|inline|(shared)?worker|macro|type=(style|template|custom))(&|=|$)/;

export function vitePlugin(
  name: string,
  stage: 'source' | 'output',
  options: PluginOptions = {},
): ServerPlugin {
  let loader: PluginLoader;
  return {
    name,
    apply: 'serve',
    enforce: stage === 'source' ? 'pre' : 'post',
    configResolved({ root }) {
      loader = new PluginLoader(options, root);
    },
    transform(code, id, { ssr } = {}) {
      const [file = id, query = ''] = id.split('?');
      const isForPage = !ssr && !process.env.VITEST;
      // Code for Node needs probes only if this Node is under cidre.
      if (!path.isAbsolute(file) || NOT_CODE.test(query) || !(isForPage || RUNTIME in globalThis))
        return undefined;
      if (stage === 'source') return loader.source(file, code, { isForPage });
      const context = this as unknown as { getCombinedSourcemap(): RawMap };
      return loader.output(file, code, () => context.getCombinedSourcemap(), isForPage);
    },
  };
}

type DefineKey = (generator: () => false) => void;

/** Vitest can keep compiled files on disk, and would not know that the marks have changed. */
function configureVitest(vitest: {
  defineCacheKeyGenerator?: DefineKey;
  experimental_defineCacheKeyGenerator?: DefineKey;
}): void {
  (vitest.defineCacheKeyGenerator ?? vitest.experimental_defineCacheKeyGenerator)?.(() => false);
}

interface InlineConfig {
  plugins?: unknown[];
}

/**
 * Frameworks read and cut the source, so their output gets the probes. Only Vitest gets instrumented source,
 * which keeps a stop at every expression of a test.
 */
export function withPlugins(config: InlineConfig, command: string): InlineConfig {
  const { plugins = [] } = config;
  const hasThem = plugins.some((plugin) => (plugin as ServerPlugin | undefined)?.name === 'cidre:output');
  if (command !== 'serve' || hasThem) return config;
  const first = process.env.VITEST ? [vitePlugin('cidre:source', 'source')] : [];
  return {
    ...config,
    plugins: [...first, ...plugins, { ...vitePlugin('cidre:output', 'output'), configureVitest }],
  };
}

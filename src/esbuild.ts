// `cidre/esbuild`: the instrumenter as a plugin for esbuild and tsup.
import { readFile } from 'node:fs/promises';
import { inlineSourceMap } from './instrument/inline-map.js';
import { PluginLoader, type PluginOptions } from './loader/plugin.js';

export type { PluginOptions };

type Load = (file: { path: string }) => Promise<{ contents: string; loader: 'default' } | undefined>;

/** The part of esbuild's plugin interface that is used. */
export interface EsbuildPlugin {
  name: string;
  setup(build: { onLoad(which: { filter: RegExp; namespace: string }, load: Load): void }): void;
}

export default function cidre(options: PluginOptions = {}): EsbuildPlugin {
  const loader = new PluginLoader(options, process.cwd());
  const load: Load = async ({ path }) => {
    const result = loader.source(path, await readFile(path, 'utf8'), { isForBundler: true });
    return result && { contents: result.code + inlineSourceMap(result.map), loader: 'default' };
  };
  return {
    name: 'cidre',
    setup: (build) => build.onLoad({ filter: /\.[cm]?[jt]sx?$/, namespace: 'file' }, load),
  };
}

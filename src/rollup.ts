// `cidre/rollup`: the instrumenter as a plugin for Rollup and Rolldown. It goes first in the list.
import { PluginLoader, type PluginOptions, type Transformed } from './loader/plugin.js';

export type { PluginOptions };

export interface RollupPlugin {
  name: string;
  transform(code: string, id: string): Transformed;
}

export default function cidre(options: PluginOptions = {}): RollupPlugin {
  const loader = new PluginLoader(options, process.cwd());
  return { name: 'cidre', transform: (code, id) => loader.source(id, code, { isForBundler: true }) };
}

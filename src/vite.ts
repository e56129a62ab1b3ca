// `cidre/vite`: instruments a project's files in Vite's development server, and so in Vitest.
import { type ServerPlugin as Plugin, vitePlugin } from './integrations/plugins/vite-plugin.js';
import type { PluginOptions } from './loader/plugin.js';
import { runtimeScript } from './loader/runtime-script.js';

export type { PluginOptions };

export interface ViteOptions extends PluginOptions {
  /** `output` instruments what the other plugins have compiled, which components and full-stack frameworks need. */
  stage?: 'source' | 'output';
}

/** The part of Vite's plugin interface that is used, so that the types need no Vite installed. */
export interface VitePlugin extends Plugin {
  transformIndexHtml(): { tag: string; children: string; injectTo: 'head-prepend' }[];
}

export default function cidre(options: ViteOptions = {}): VitePlugin {
  return {
    ...vitePlugin('cidre', options.stage ?? 'source', options),
    transformIndexHtml: () => [{ tag: 'script', children: runtimeScript(), injectTo: 'head-prepend' }],
  };
}

// `cidre/vite`: instruments a project's files in Vite's development server, and so in Vitest.
import path from 'node:path';
import { guestScript } from './loader/guest-script.js';
import { type Instrumenter, pluginInstrumenter, type PluginOptions } from './loader/plugin.js';
import { RUNTIME } from './runtime/contract.js';

export type { PluginOptions };

/** The part of Vite's plugin interface that is used, so that the types need no Vite installed. */
export interface VitePlugin {
  name: string;
  apply: 'serve';
  enforce: 'pre';
  configResolved(config: { root: string }): void;
  transformIndexHtml(): { tag: string; children: string; injectTo: 'head-prepend' }[];
  transform(code: string, id: string, options?: { ssr?: boolean }): ReturnType<Instrumenter>;
}

export default function cidre(options: PluginOptions = {}): VitePlugin {
  let instrument: Instrumenter;
  return {
    name: 'cidre',
    apply: 'serve',
    enforce: 'pre',
    configResolved({ root }) {
      instrument = pluginInstrumenter(options, root);
    },
    transformIndexHtml: () => [{ tag: 'script', children: guestScript(), injectTo: 'head-prepend' }],
    transform(code, id, { ssr } = {}) {
      const [file = id, query = ''] = id.split('?');
      // Code for Node needs probes only if this Node is under cidre.
      const isIdle = (ssr || process.env.VITEST) && !(RUNTIME in globalThis);
      const isModule = path.isAbsolute(file) && !/(^|&)(raw|url|inline|(shared)?worker)(&|=|$)/.test(query);
      return isModule && !isIdle ? instrument(file, code) : undefined;
    },
  };
}

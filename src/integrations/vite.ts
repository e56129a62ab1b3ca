// Every Vite server, whoever starts it, resolves its configuration in one function. There it gets cidre's plugins.
import type { Integration } from '../loader/patcher.js';
import { imported } from './patch-text.js';

export const vite: Integration = {
  tool: 'Vite',
  hooks: ['vite', 'rolldown-vite'].map((name) => ({
    package: name,
    folder: 'dist/node/chunks',
    files: /\.js$/,
    find: /async function resolveConfig\(inlineConfig, command\b[^{]*\{/,
    replacement: `$& inlineConfig = ${imported('integrations/plugins/vite-plugin.js')}.withPlugins(inlineConfig, command);`,
    otherwise: 'marks may stop by statement only, or be missed; add cidre/vite to its plugins',
  })),
};

// Next.js runs its bundlers itself, and evaluates their updates, so its development server gets cidre's loader.
import type { Integration } from '../loader/patcher.js';
import { EXPECT_SANDBOXES, imported } from './patch-text.js';

const config = {
  package: 'next',
  folder: 'dist/server',
  files: /^config\.js$/,
  find: /async function loadConfig\((?=phase, dir)/,
  otherwise: 'marks may stop by statement only, or be missed; add the loader cidre/webpack to next.config.js',
};

function wrapped(hasConditions: boolean): string {
  const isDevelopment = `phase === "phase-development-server" && !options?.rawConfig`;
  const extended = `${imported('integrations/plugins/next-config.js')}.withLoader(config, ${hasConditions})`;
  const body = `const config = await loadOwnConfig(phase, dir, options); return ${isDevelopment} ? ${extended} : config`;
  return `async function loadConfig(phase, dir, options) { ${body} } async function loadOwnConfig(`;
}

export const next: Integration = {
  tool: 'Next.js',
  hooks: [
    { ...config, before: '16', replacement: wrapped(false) },
    { ...config, since: '16', replacement: wrapped(true) },
    {
      package: 'next',
      folder: 'dist/server/web/sandbox',
      files: /^context\.js$/,
      find: /$/,
      replacement: EXPECT_SANDBOXES,
      otherwise: 'code for the edge runtime cannot stop',
    },
  ],
  // React evaluates a stub for each frame of a server component's stack, with a map to the real file.
  decoys: /^(about|rsc):\/\/React\//,
};

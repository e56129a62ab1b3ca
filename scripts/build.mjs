// Compiles src to dist, and bundles the code that is loaded into each debugged program.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { build } from 'esbuild';

const require = createRequire(import.meta.url);
process.chdir(path.join(import.meta.dirname, '..'));

fs.rmSync('dist', { recursive: true, force: true });
// Types are checked by `npm run typecheck`.
execFileSync(process.execPath, [require.resolve('typescript/bin/tsc'), '--noCheck'], { stdio: 'inherit' });

const ESM_BANNER =
  "import { createRequire as requireFrom } from 'node:module';\nconst require = requireFrom(import.meta.url);";
const forNode = {
  absWorkingDir: process.cwd(),
  bundle: true,
  packages: 'external',
  platform: 'node',
  target: 'node20',
  outdir: 'dist/bundles',
};
await build({
  ...forNode,
  entryPoints: {
    preload: 'src/agent/preload-entry.ts',
    agent: 'src/agent/agent.ts',
    relay: 'src/agent/link/relay.ts',
    'node-shim': 'src/agent/children/node-shim.ts',
    'webpack-loader': 'src/integrations/plugins/webpack-loader.ts',
    supervisor: 'src/testing/child/supervisor.ts',
    'node-test': 'src/testing/runners/node/relay.ts',
  },
  format: 'cjs',
  outExtension: { '.js': '.cjs' },
  define: { 'import.meta.url': 'ownUrl' },
  banner: { js: "'use strict';\nconst ownUrl = require('node:url').pathToFileURL(__filename).href;" },
});
await build({
  ...forNode,
  entryPoints: ['src/agent/hooks-thread.ts'],
  format: 'esm',
  banner: {
    js: ESM_BANNER,
  },
});

await build({
  absWorkingDir: process.cwd(),
  bundle: true,
  entryPoints: ['src/agent/attached-runtime.ts'],
  outdir: 'dist/bundles',
  format: 'iife',
  globalName: 'attached',
  target: 'es2022',
});

// The binary starts faster from a few files than from many. Its parts still load on demand.
await build({
  ...forNode,
  entryPoints: ['src/cli/main.ts'],
  outdir: 'dist/cli',
  format: 'esm',
  splitting: true,
  banner: { js: ESM_BANNER },
});
fs.chmodSync('dist/cli/main.js', 0o755);

// The cache's keys hold this, so that code from another instrumenter is never used.
const hash = createHash('sha256').update(require('@babel/core/package.json').version);
for (const folder of ['dist/instrument', 'dist/runtime']) {
  const names = fs.readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.js'));
  for (const name of names.sort()) hash.update(fs.readFileSync(path.join(folder, name)));
}
fs.writeFileSync('dist/build-id', hash.digest('hex'));

// Compiles src to dist, and bundles the code that must load fast.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { build } from 'esbuild';
import { babelEntry, bundledBabel, licencesOf } from './bundled-libraries.mjs';

const require = createRequire(import.meta.url);
process.chdir(path.join(import.meta.dirname, '..'));

fs.rmSync('dist', { recursive: true, force: true });
// Types are checked by `npm run typecheck`.
execFileSync(process.execPath, [require.resolve('typescript/bin/tsc'), '--noCheck'], { stdio: 'inherit' });

const hashOf = (...parts) =>
  parts.reduce((hash, part) => hash.update(part), createHash('sha256')).digest('hex');
const common = { absWorkingDir: process.cwd(), bundle: true, outdir: 'dist/bundles', metafile: true };
const forNode = { ...common, platform: 'node', target: 'node20' };
const asCommonJs = {
  ...forNode,
  format: 'cjs',
  outExtension: { '.js': '.cjs' },
  define: { 'import.meta.url': 'ownUrl' },
  banner: { js: "'use strict';\nconst ownUrl = require('node:url').pathToFileURL(__filename).href;" },
};
const asModule = {
  ...forNode,
  format: 'esm',
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module';\nconst require = requireFrom(import.meta.url);",
  },
};

const bundles = await Promise.all(
  [
    {
      ...asCommonJs,
      packages: 'external',
      entryPoints: {
        preload: 'src/agent/preload-entry.ts',
        terminal: 'src/agent/terminal-entry.ts',
        agent: 'src/agent/agent.ts',
        relay: 'src/agent/link/relay.ts',
        'compiler-thread': 'src/loader/compiler/compiler-thread.ts',
        'bundled-babel': 'src/system/bundled-babel.ts',
        'node-shim': 'src/agent/children/node-shim.ts',
        'webpack-loader': 'src/integrations/plugins/webpack-loader.ts',
        supervisor: 'src/testing/child/supervisor.ts',
        'node-test': 'src/testing/runners/node/relay.ts',
      },
    },
    { ...asModule, packages: 'external', entryPoints: ['src/agent/hooks-thread.ts'] },
    {
      ...common,
      entryPoints: ['src/agent/attached-runtime.ts'],
      format: 'iife',
      globalName: 'attached',
      target: 'es2022',
    },
    { ...asModule, entryPoints: ['src/cli/main.ts'], outdir: 'dist/cli' },
    {
      ...asCommonJs,
      entryPoints: {
        cli: 'src/cli/dispatch.ts',
        'run-job': 'src/loader/compiler/run-job.ts',
      },
      external: ['chrome-remote-interface'],
      supported: { 'dynamic-import': false },
      plugins: [bundledBabel],
    },
    {
      ...forNode,
      stdin: babelEntry,
      outdir: undefined,
      outfile: 'dist/bundles/babel.cjs',
      // Babel asks for it only to read a configuration file in TypeScript.
      external: ['@babel/preset-typescript'],
      minifyWhitespace: true,
      legalComments: 'none',
    },
  ].map((options) => build(options)),
);
fs.chmodSync('dist/cli/main.js', 0o755);
fs.writeFileSync('dist/bundles/LICENSES.txt', licencesOf(bundles));
for (const file of ['cli', 'run-job', 'babel'].map((name) => `dist/bundles/${name}.cjs`)) {
  const text = fs.readFileSync(file, 'utf8');
  fs.writeFileSync(file, `// ${hashOf(text)}\n${text}`);
}

// The cache's keys hold this, so that code from another instrumenter is never used.
const instrumenter = ['run-job', 'babel', 'agent'].map((name) => fs.readFileSync(`dist/bundles/${name}.cjs`));
fs.writeFileSync('dist/build-id', hashOf(...instrumenter));

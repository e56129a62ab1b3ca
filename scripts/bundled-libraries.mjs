// What the build needs to put Babel, and a few small libraries, into its bundles.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';

const require = createRequire(import.meta.url);
const ROOT = path.join(import.meta.dirname, '..');

const loaders = Object.keys(require('../package.json').dependencies)
  .filter((name) => name.startsWith('@babel/'))
  .map((name) => `'${name}': () => require('${name}')`);

export const babelEntry = { contents: `module.exports = { ${loaders.join()} };`, resolveDir: ROOT };

/** Each export becomes a variable, which is faster to read than the getters that esbuild would make. */
function moduleFor(name) {
  const exported = Object.keys(require(name)).map(
    (key) => `const _${key} = /* @__PURE__ */ read('${key}'); export { _${key} as ${key} };`,
  );
  return `import { babelLibrary } from './bundled-babel.js';
    const library = babelLibrary('${name}'), read = (key) => library[key];
    ${exported.join('\n')}`;
}

/** Makes a bundle take Babel from Babel's own bundle. */
export const bundledBabel = {
  name: 'bundled-babel',
  setup(build) {
    // It stays a file of its own, so that the bundles of one thread share one Babel.
    build.onResolve({ filter: /\/(babel-library|bundled-babel)\.js$/ }, () => ({
      path: './bundled-babel.cjs',
      external: true,
    }));
    build.onResolve({ filter: /^@babel\// }, ({ path: name }) => ({ path: name, namespace: 'babel' }));
    build.onLoad({ filter: /./, namespace: 'babel' }, ({ path: name }) => ({
      contents: moduleFor(name),
      resolveDir: ROOT,
    }));
  },
};

export function licencesOf(bundles) {
  const inputs = bundles.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  const folders = inputs.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []);
  const entries = [...new Set(folders)].sort().map((folder) => {
    const { name, version, license } = require(path.resolve(folder, 'package.json'));
    const file = fs.readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
    return `${name} ${version} (${license})\n\n${file ? fs.readFileSync(path.join(folder, file), 'utf8') : ''}`;
  });
  return ['The bundles in this folder hold code from these packages.', ...entries].join(
    `\n\n${'-'.repeat(80)}\n`,
  );
}

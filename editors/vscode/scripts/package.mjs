// Builds cidre.vsix: the extension, and the built cidre package with what it depends on.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { createVSIX } from '@vscode/vsce';
import { DIRECTIVE_PATTERN } from '../../../dist/runtime/directives.js';
import { grammarFor } from './grammar.mjs';

const EXTENSION = path.resolve(import.meta.dirname, '..');
const ROOT = path.resolve(EXTENSION, '../..');
const STAGE = path.join(ROOT, '.work/vsix');

const readJson = (folder, name) => JSON.parse(fs.readFileSync(path.join(folder, name), 'utf8'));
const node = (...args) => execFileSync(process.execPath, args, { stdio: 'inherit' });

function copy(from, to, names) {
  const filter = (file) => !/\.(map|d\.[cm]?ts)$/.test(file) && path.basename(file) !== '.bin';
  for (const name of names)
    fs.cpSync(path.join(from, name), path.join(to, name), { recursive: true, dereference: true, filter });
}

/** Whole packages, licences included, at the versions that the tests ran with. */
function productionPackages() {
  const { packages } = readJson(ROOT, 'package-lock.json');
  return Object.keys(packages).filter((folder) => folder && !packages[folder].dev);
}

fs.rmSync(STAGE, { recursive: true, force: true });
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
node(tsc, '--project', EXTENSION, '--outDir', path.join(STAGE, 'dist'));

copy(EXTENSION, STAGE, ['README.md', 'icon.png']);
fs.mkdirSync(path.join(STAGE, 'syntaxes'));
fs.writeFileSync(path.join(STAGE, 'syntaxes/directives.json'), JSON.stringify(grammarFor(DIRECTIVE_PATTERN)));
copy(ROOT, STAGE, ['LICENSE']);
// Not a bundle: the adapter finds its files relative to itself.
copy(ROOT, path.join(STAGE, 'adapter'), ['package.json', 'dist', ...productionPackages()]);

const { scripts: _scripts, devDependencies: _tools, ...manifest } = readJson(EXTENSION, 'package.json');
const { version } = readJson(ROOT, 'package.json');
fs.writeFileSync(path.join(STAGE, 'package.json'), JSON.stringify({ ...manifest, version }, null, 2));
// The stage holds only what ships, but vsce asks for this file.
fs.writeFileSync(path.join(STAGE, '.vscodeignore'), '');

await createVSIX({
  cwd: STAGE,
  packagePath: path.join(ROOT, 'cidre.vsix'),
  dependencies: false,
  allowMissingRepository: true,
});

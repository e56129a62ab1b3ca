// Fails if src has left the layout that docs/architecture.md describes.
import fs from 'node:fs';
import path from 'node:path';

const BASE = ['project', 'system', 'runtime'];
const CORE = ['live', 'testing', 'debugger', 'loader', ...BASE];
const MAY_IMPORT = {
  runtime: [],
  system: ['runtime'],
  instrument: ['runtime'],
  project: ['instrument', 'system', 'runtime'],
  loader: ['instrument', ...BASE],
  resident: ['loader', ...BASE],
  integrations: ['loader', 'instrument', ...BASE],
  agent: ['resident', 'integrations', 'loader', 'instrument', ...BASE],
  target: ['agent', 'loader', ...BASE],
  debugger: ['target', 'integrations', 'loader', 'instrument', ...BASE],
  testing: ['debugger', 'loader', 'instrument', ...BASE],
  live: ['testing', 'debugger', 'resident', 'target', 'loader', 'instrument', ...BASE],
  adapter: CORE,
  nrepl: CORE,
  terminal: ['nrepl', ...CORE],
  cli: ['terminal', 'adapter', 'nrepl', 'instrument', ...CORE],
};
const MAX_FILES_IN_FOLDER = 20;

const source = path.resolve(process.argv[2] ?? path.join(import.meta.dirname, '../src'));
const texts = new Map(
  fs
    .readdirSync(source, { recursive: true })
    .filter((name) => /\.c?ts$/.test(name))
    .sort()
    .map((name) => [name.replaceAll(path.sep, '/'), fs.readFileSync(path.join(source, name), 'utf8')]),
);

const specifiersOf = (file) =>
  Array.from(texts.get(file).matchAll(/(?:^import |\bfrom |\bimport\()'([^'$]+)'/gm), ([, name]) => name);
const fileOf = (specifier, importer) =>
  specifier.startsWith('.')
    ? path.posix.join(path.posix.dirname(importer), specifier).replace(/js$/, 'ts')
    : undefined;

function* forbiddenImports() {
  for (const file of texts.keys()) {
    const [part, ...rest] = file.split('/');
    // Files at the top are the package's entry points.
    if (rest.length === 0) continue;
    if (!MAY_IMPORT[part]) yield `${file}: the part "${part}" has no rule`;
    for (const specifier of specifiersOf(file)) {
      const imported = fileOf(specifier, file)?.split('/')[0];
      const isAllowed = imported
        ? imported === part || MAY_IMPORT[part]?.includes(imported)
        : part !== 'runtime';
      if (!isAllowed) yield `${file}: ${part} may not import ${specifier}`;
    }
  }
}

/** Imports of types count, since they are how a part comes to be given more than it needs. */
function* circles() {
  const done = new Set();
  function* visit(file, trail) {
    if (trail.includes(file))
      return yield `${file}: imports in a circle: ${[...trail.slice(trail.indexOf(file)), file].join(' > ')}`;
    if (done.has(file) || !texts.has(file)) return;
    for (const imported of new Set(specifiersOf(file).map((specifier) => fileOf(specifier, file))))
      yield* visit(imported, [...trail, file]);
    done.add(file);
  }
  for (const file of texts.keys()) yield* visit(file, []);
}

function* crowdedFolders() {
  const counts = new Map();
  for (const folder of [...texts.keys()].map(path.posix.dirname))
    counts.set(folder, (counts.get(folder) ?? 0) + 1);
  for (const [folder, count] of counts)
    if (count > MAX_FILES_IN_FOLDER) yield `${folder}: ${count} files; give a feature a subfolder`;
}

function* wordsWithTwoMeanings() {
  const homes = new Map();
  for (const [file, text] of texts) {
    for (const [, name] of text.matchAll(/^export (?:abstract )?(?:class|interface|type) (\w+)/gm)) {
      if (homes.has(name)) yield `${file}: ${name} has another meaning in ${homes.get(name)}`;
      homes.set(name, file);
    }
  }
}

function* discardedErrors() {
  for (const [file, text] of texts)
    if (/^ *\} catch \{\n(?! *\/\/)|\.catch\(\(\) => (\{\}|undefined)\)/m.test(text))
      yield `${file}: an error is discarded; hand it to ignore, or say why it cannot be logged`;
}

const faults = [
  ...discardedErrors(),
  ...forbiddenImports(),
  ...circles(),
  ...crowdedFolders(),
  ...wordsWithTwoMeanings(),
];
for (const fault of faults) console.error(fault);
process.exit(faults.length > 0 ? 1 : 0);

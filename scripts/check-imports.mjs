// Fails if a part of src imports one that it may not. docs/architecture.md gives the reasons.
import fs from 'node:fs';
import path from 'node:path';

const CORE = ['live', 'testing', 'debugger', 'loader', 'runtime'];
const MAY_IMPORT = {
  runtime: [],
  instrument: ['runtime'],
  loader: ['instrument', 'runtime'],
  resident: ['loader', 'runtime'],
  integrations: ['loader', 'instrument', 'runtime'],
  agent: ['resident', 'integrations', 'loader', 'instrument', 'runtime'],
  target: ['agent', 'loader', 'runtime'],
  debugger: ['target', 'integrations', 'loader', 'instrument', 'runtime'],
  testing: ['debugger', 'loader', 'instrument', 'runtime'],
  live: ['testing', 'debugger', 'resident', 'target', 'loader', 'instrument', 'runtime'],
  adapter: CORE,
  nrepl: CORE,
  terminal: ['nrepl', ...CORE],
  cli: ['terminal', 'adapter', 'nrepl', 'instrument', ...CORE],
};

const source = path.resolve(process.argv[2] ?? path.join(import.meta.dirname, '../src'));
const faults = [];
for (const file of fs.readdirSync(source, { recursive: true }).filter((name) => /\.c?ts$/.test(name))) {
  const [part, ...rest] = file.split(path.sep);
  // Files at the top are the package's entry points.
  if (rest.length === 0) continue;
  if (!MAY_IMPORT[part]) faults.push(`${file}: the part "${part}" has no rule`);
  const text = fs.readFileSync(path.join(source, file), 'utf8');
  for (const [, specifier] of text.matchAll(/(?:^import |\bfrom |\bimport\()'([^']+)'/gm)) {
    const [imported] = specifier.startsWith('.')
      ? path.join(path.dirname(file), specifier).split(path.sep)
      : [];
    const isAllowed = imported
      ? imported === part || MAY_IMPORT[part]?.includes(imported)
      : part !== 'runtime';
    if (!isAllowed) faults.push(`${file}: ${part} may not import ${specifier}`);
  }
}
for (const fault of faults) console.error(fault);
process.exit(faults.length > 0 ? 1 : 0);

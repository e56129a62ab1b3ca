// Fails if a part of src imports one that it may not. docs/architecture.md gives the reasons.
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

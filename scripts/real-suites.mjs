// Runs the test suites that three packages publish, plain and under `cidre trace --all`, and compares
// each test's result. The packages are installed into .work.
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

const ROOT = path.resolve(import.meta.dirname, '..');
const WORK = path.join(ROOT, '.work/suites');
const TOOLS = ['tape@5.9.0', 'vitest@4.1.12'];

const tape = (glob) => ({
  command: ['../../node_modules/tape/bin/tape', glob],
  results: (output) => output.match(/^(not )?ok \d+ .*/gm) ?? [],
});

const SUITES = [
  { name: 'minimist', version: '1.2.8', ...tape('test/*.js') },
  {
    name: 'qs',
    version: '6.14.0',
    needs: [
      'es-value-fixtures@1',
      'for-each@0.3',
      'has-bigints@1',
      'has-override-mistake@1',
      'has-property-descriptors@1',
      'has-proto@1',
      'iconv-lite@0.5',
      'mock-property@1',
      'safer-buffer@2',
    ],
    ...tape('test/*.js'),
  },
  {
    name: 'zod',
    version: '3.25.76',
    command: ['../../node_modules/vitest/vitest.mjs', 'run', 'src/v3', '--reporter=tap-flat', '--globals'],
    // The tests import the package by its name, which must lead to the TypeScript source.
    config:
      "export default { resolve: { alias: { 'zod/v3': import.meta.dirname + '/src/v3/index.ts' } }, test: { testTimeout: 600000, isolate: false } };",
    results: (output) =>
      (output.match(/^(not )?ok \d+ .*/gm) ?? [])
        .map((line) => line.replace(/ \d+ /, ' ').replace(/ # time=.*/, ''))
        .sort(),
  },
];

fs.mkdirSync(WORK, { recursive: true });
fs.writeFileSync(path.join(WORK, 'package.json'), '{}');
const packages = SUITES.flatMap(({ name, version, needs = [] }) => [`${name}@${version}`, ...needs]);
execFileSync('npm', ['install', '--no-save', '--ignore-scripts', ...TOOLS, ...packages], {
  cwd: WORK,
  stdio: 'ignore',
});

let isSame = true;
for (const { name, version, command, config, results } of SUITES) {
  // Outside node_modules, the package is project code.
  const cwd = path.join(WORK, 'projects', name);
  fs.rmSync(cwd, { recursive: true, force: true });
  fs.cpSync(path.join(WORK, 'node_modules', name), cwd, { recursive: true });
  if (config) fs.writeFileSync(path.join(cwd, 'vitest.config.mjs'), config);
  const trace = path.join(os.tmpdir(), `cidre-suite-${process.pid}.log`);
  const run = (...before) => {
    const { stdout, status } = spawnSync(process.execPath, [...before, ...command], {
      cwd,
      encoding: 'utf8',
      maxBuffer: 1 << 28,
    });
    return { status, tests: results(stdout) };
  };
  const plain = run();
  const traced = run(
    path.join(ROOT, 'dist/cli/main.js'),
    'trace',
    '--all',
    '--output',
    trace,
    '--',
    process.execPath,
  );
  const megabytes = fs.statSync(trace).size / 1e6;
  fs.rmSync(trace);

  const changed = plain.tests.filter((line, index) => line !== traced.tests[index]);
  const same =
    plain.tests.length > 0 &&
    megabytes > 0 &&
    changed.length === 0 &&
    plain.tests.length === traced.tests.length &&
    plain.status === traced.status;
  const failing = plain.tests.filter((line) => line.startsWith('not')).length;
  console.log(
    `${name}@${version}: ${plain.tests.length} results (${failing} fail plain), ${megabytes.toFixed(0)} MB traced: ${same ? 'the same' : 'DIFFERENT'}`,
  );
  for (const line of changed.slice(0, 10)) console.log(`  plain: ${line}`);
  isSame &&= same;
}
process.exit(isSame ? 0 : 1);

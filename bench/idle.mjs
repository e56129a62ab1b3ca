// What instrumenting costs: while the probes are idle, and to put them in.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { ADAPTERS, debugging } from './adapters.mjs';
import { figure, geometricMean, inTurns, node, PEERS, project, ROOT, row } from './support.mjs';

const [cidre, jsDebug] = ADAPTERS;
const read = (...parts) => fs.readFileSync(path.join(...parts), 'utf8');
const istanbul = () =>
  createRequire(path.join(PEERS, 'any.js'))('istanbul-lib-instrument').createInstrumenter();

/** Each library is copied into the project, so that it is instrumented. `input` is made outside the timing. */
export const libraries = () => ({
  acorn: {
    code: read(ROOT, 'node_modules/acorn/dist/acorn.js'),
    input: `fs.readFileSync(${JSON.stringify(path.join(ROOT, 'node_modules/acorn/dist/acorn.js'))}, 'utf8')`,
    work: 'lib.parse(input, { ecmaVersion: 2020 })',
  },
  'decimal.js': {
    code: read(PEERS, 'node_modules/decimal.js/decimal.js'),
    input: 'lib.clone({ precision: 120 })',
    work: 'for (let i = 2; i < 14; i++) new input(i).ln().exp().sqrt().toString()',
  },
  'js-yaml': {
    code: read(PEERS, 'node_modules/js-yaml/dist/js-yaml.js'),
    input:
      "Array.from({ length: 1000 }, (_, i) => ({ id: i, name: 'item: ' + i, tags: ['a', 'b'], at: { x: i / 7, ok: true } }))",
    work: 'lib.load(lib.dump(input))',
  },
  marked: {
    code: read(ROOT, 'node_modules/marked/lib/marked.umd.js'),
    input:
      "'# Title\\n\\nSome *text* with [a link](a.md) and `code`.\\n\\n- one\\n- **two**\\n\\n| a | b |\\n| - | - |\\n| 1 | 2 |\\n\\n'.repeat(400)",
    work: 'lib.parse(input)',
  },
});

/** The best of many rounds, after V8 has had time to optimise. Line 3 runs once a round. */
const driver = ({ input, work }) => `const fs = require('fs'), lib = require('./lib.js'), input = ${input};
function round() {
  const began = performance.now();
  ${work};
  return performance.now() - began;
}
let best = Infinity;
for (const end = performance.now() + 2000; performance.now() < end; ) best = Math.min(best, round());
console.log('RESULT', best);`;

const codeOf = (library) => library.code.replace(/\/\/# sourceMappingURL=.*/, '');
export const libraryProject = (library) => project({ 'main.js': driver(library), 'lib.js': codeOf(library) });

export const plainly = (folder) => Number(/RESULT (\S+)/.exec(node(folder, ['main.js']).stdout)[1]);

export async function idle() {
  const ratios = { cidre: [], condition: [], marked: [], jsDebug: [], istanbul: [] };
  const each = [];
  for (const [name, library] of Object.entries(libraries())) {
    const folder = libraryProject(library);
    const counted = project({
      'main.js': driver(library),
      'lib.js': istanbul().instrumentSync(codeOf(library), 'lib.js'),
    });
    const under = (start, breakpoints, launch) => () =>
      debugging(start, folder, breakpoints, ({ result }) => result(), launch);
    const never = [{ line: 3, condition: 'input === 0' }];
    const measures = [
      under(cidre, []),
      under(cidre, never),
      under(cidre, never, { scope: 'marked' }),
      under(jsDebug, []),
      () => plainly(counted),
    ];
    const [plain, ...times] = await inTurns(3, [() => plainly(folder), ...measures], (each) =>
      Math.min(...each),
    );
    for (const [index, list] of Object.values(ratios).entries()) list.push(times[index] / plain);
    each.push(`${name} ${figure(times[0] / plain)}`);
  }
  const mean = (key) => geometricMean(ratios[key]);
  const peers = `js-debug ${figure(mean('jsDebug'))}×, istanbul ${figure(mean('istanbul'))}×`;
  row(
    `Idle instrumented code (${each.join(', ')})`,
    `${figure(mean('cidre'))}× plain`,
    peers,
    '',
    'At most 1.4×',
    mean('cidre') <= 1.4,
  );
  row(
    '… with an unrelated false condition set',
    `${figure(mean('condition'))}× plain`,
    '',
    '',
    'At most 1.4×',
    mean('condition') <= 1.4,
  );
  row(
    '… unmarked files under `--scope marked`',
    `${figure(mean('marked'))}× plain`,
    '',
    '',
    'At most 1.02×',
    mean('marked') <= 1.02,
  );
}

/** In a new process each time, with the tool loaded but not yet warmed up. */
export function instrumentingMs(file, tool) {
  const load = {
    cidre: `const { compile } = await import(${JSON.stringify(path.join(ROOT, 'dist/instrument/compile.js'))}); const run = () => compile(source, { filename: 'a.js' });`,
    istanbul: `const tool = require('istanbul-lib-instrument').createInstrumenter(); const run = () => tool.instrumentSync(source, 'a.js');`,
  };
  const script = `(async () => { const source = fs.readFileSync(process.argv[1], 'utf8'); ${load[tool]} const began = performance.now(); run(); console.log(performance.now() - began); })()`;
  return Number(node(PEERS, ['-e', script, file]).stdout);
}

export async function instrumenting() {
  const file = path.join(ROOT, 'node_modules/acorn/dist/acorn.js');
  const [ours, peer] = await inTurns(
    5,
    ['cidre', 'istanbul'].map((tool) => () => instrumentingMs(file, tool)),
  );
  row(
    'Instrumenting acorn.js, cold',
    `${figure(ours)} ms`,
    `istanbul ${figure(peer)} ms`,
    `${figure(peer / ours)}× faster`,
    '2× faster',
    peer / ours >= 2,
  );
}

// Real libraries with a fixed amount of work, which takes plain Node about half a second, warm-up included.
import fs from 'node:fs';
import path from 'node:path';
import { debugging } from './adapters.mjs';
import { fastest, figure, geometricMean, node, PEERS, project, ROOT } from './support.mjs';

const read = (...parts) =>
  fs.readFileSync(path.join(...parts), 'utf8').replace(/\/\/# sourceMappingURL=.*/, '');

/** Each library is copied into the project, so that it is instrumented. `input` is made outside the timing. */
const libraries = () => ({
  acorn: {
    code: read(ROOT, 'node_modules/acorn/dist/acorn.js'),
    input: `fs.readFileSync(${JSON.stringify(path.join(ROOT, 'node_modules/acorn/dist/acorn.js'))}, 'utf8')`,
    rounds: 20,
    work: 'lib.parse(input, { ecmaVersion: 2020 })',
  },
  'decimal.js': {
    code: read(PEERS, 'node_modules/decimal.js/decimal.js'),
    input: 'lib.clone({ precision: 120 })',
    rounds: 15,
    work: 'for (let i = 2; i < 14; i++) new input(i).ln().exp().sqrt().toString()',
  },
  'js-yaml': {
    code: read(PEERS, 'node_modules/js-yaml/dist/js-yaml.js'),
    input:
      "Array.from({ length: 1000 }, (_, i) => ({ id: i, name: 'item: ' + i, tags: ['a', 'b'], at: { x: i / 7, ok: true } }))",
    rounds: 20,
    work: 'lib.load(lib.dump(input))',
  },
  marked: {
    code: read(ROOT, 'node_modules/marked/lib/marked.umd.js'),
    input:
      "'# Title\\n\\nSome *text* with [a link](a.md) and `code`.\\n\\n- one\\n- **two**\\n\\n| a | b |\\n| - | - |\\n| 1 | 2 |\\n\\n'.repeat(400)",
    rounds: 15,
    work: 'lib.parse(input)',
  },
});

/** Runs once a round. */
export const LINE_OF_ROUND = 3;
/** Does all the work. */
export const LINE_OF_CALL = 12;

/** It reports the time of the work, and then either its best round or the time of the same work once more. */
const driver = (
  { input, work, rounds },
  repeats,
) => `const fs = require('fs'), lib = require('./lib.js'), input = ${input};
function round() {
  const began = performance.now();
  ${work};
  return performance.now() - began;
}
function rounds() {
  const times = Array.from({ length: ${rounds} }, round);
  return { all: times.reduce((a, b) => a + b), best: Math.min(...times) };
}
function main() {
  const first = rounds();
  console.log('RESULT', first.all + ',' + ${repeats ? 'rounds().all' : 'first.best'});
}
main();`;

const timesIn = (text) => /RESULT (\S+)/.exec(text)[1].split(',').map(Number);

export const plainly = (folder) => timesIn(node(folder, ['main.js']).stdout);

/** `atStop` gets the session at its first stop. */
export const debugged =
  (start, { breakpoints = [], launch, atStop } = {}) =>
  (folder) =>
    debugging(
      start,
      folder,
      breakpoints,
      async (session) => {
        await atStop?.(session.client, await session.stopped);
        await session.result();
        return timesIn(session.printed());
      },
      launch,
    );

/**
 * Each way of running gets a project's folder, after its `prepare` has had the library's code. For each of them
 * and each of the two times, this gives the ratio to plain Node, and the ratios of the libraries as text.
 */
export async function besidePlain(ways, { repeats = false } = {}) {
  const ratios = [];
  for (const [name, library] of Object.entries(libraries())) {
    const measures = [plainly, ...ways].map((way) => {
      const code = way.prepare?.(library.code) ?? library.code;
      const folder = project({ 'main.js': driver(library, repeats), 'lib.js': code });
      return () => way(folder);
    });
    const [plain, ...times] = await fastest(measures);
    ratios.push([name, times.map((pair) => pair.map((ms, part) => ms / plain[part]))]);
  }
  return ways.map((_, way) =>
    [0, 1].map((part) => ({
      mean: geometricMean(ratios.map(([, all]) => all[way][part])),
      each: ratios.map(([name, all]) => `${name} ${figure(all[way][part])}`).join(', '),
    })),
  );
}

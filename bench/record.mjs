// What recording costs in time and in memory.
import { ADAPTERS } from './adapters.mjs';
import { besidePlain, debugged } from './libraries.mjs';
import { BIN, figure, inTurns, node, project, ratioRow, row } from './support.mjs';

const report =
  'console.log(JSON.stringify({ ms: performance.now() - began, mb: process.resourceUsage().maxRSS / 1024 }));';

function run(source, flags) {
  const folder = project({ 'main.js': `const began = performance.now();\n${source}\n${report}` });
  return JSON.parse(node(folder, [BIN, ...flags, 'main.js']).stdout);
}

const PASSES = 5e6;
/** `i`, `n`, `i < n`, `i`, `i & 3`, `total += i & 3` and `i++`. */
const VALUES_A_PASS = 7;
const numbers = `function loop(n) {\n  let total = 0;\n  for (let i = 0; i < n; i++) total += i & 3;\n}\nloop(${PASSES});`;

/** Objects and strings that are all different, and that the program lets go of. */
const objects = (count) => `function make(i) {
  const user = { id: i, name: 'user number ' + i, tags: ['a', 'b', i], address: { street: 'street ' + i, at: { x: i / 3, y: 1 } } };
  return { user, lines: Array.from({ length: 40 }, Math.random), text: 'x'.repeat(500) + i };
}
for (let i = 0; i < ${count}; i++) make(i);`;

export async function recording() {
  const [ms] = await inTurns(5, [() => run(numbers, ['--record']).ms]);
  const rate = (PASSES * VALUES_A_PASS) / ms / 1000;
  row(
    'Recording primitive values',
    `${figure(rate)} million a second`,
    '',
    '',
    'At least 10 million',
    rate >= 10,
  );

  for (const [work, source] of [
    ['Peak memory that the record adds: numbers', numbers],
    ['… 100,000 large objects', objects(1e5)],
    ['… a million large objects', objects(1e6)],
  ]) {
    const [recorded, idle] = [['--record'], []].map((flags) => run(source, flags).mb);
    row(
      work,
      `${figure(recorded - idle)} MB`,
      `the program without it: ${figure(idle)} MB`,
      '',
      'Under 300 MB',
      recorded - idle < 300,
    );
  }

  const [[recorded]] = await besidePlain([debugged(ADAPTERS[0], { launch: { record: true } })]);
  ratioRow('Recorded code', recorded.each, 'plain Node', recorded.mean, 20);
}

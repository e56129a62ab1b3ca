// What recording costs in time and in memory.
import { ADAPTERS, debugging } from './adapters.mjs';
import { libraryProject, libraries, plainly } from './idle.mjs';
import { BIN, figure, geometricMean, inTurns, node, project, row } from './support.mjs';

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
      'Under 200 MB',
      recorded - idle < 200,
    );
  }

  const ratios = { recorded: [], live: [] };
  for (const library of Object.values(libraries())) {
    const folder = libraryProject(library);
    const under = (launch) => () => debugging(ADAPTERS[0], folder, [], ({ result }) => result(), launch);
    const [plain, live] = await inTurns(2, [() => plainly(folder), under({ live: true })], (each) =>
      Math.min(...each),
    );
    ratios.live.push(live / plain);
    ratios.recorded.push(
      Number(/RESULT (\S+)/.exec(node(folder, [BIN, '--record', 'main.js']).stdout)[1]) / plain,
    );
  }
  const each = (list) =>
    Object.keys(libraries())
      .map((name, index) => `${name} ${figure(list[index])}`)
      .join(', ');
  row(`Recorded code (${each(ratios.recorded)})`, `${figure(geometricMean(ratios.recorded))}× plain`, '', '');
  row(
    `Idle code of a live program (${each(ratios.live)})`,
    `${figure(geometricMean(ratios.live))}× plain`,
    '',
    '',
  );
}

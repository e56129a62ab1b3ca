// What instrumenting costs: while the probes are idle, and to put them in.
import { once } from 'node:events';
import { createRequire } from 'node:module';
import path from 'node:path';
import { ADAPTERS } from './adapters.mjs';
import { besidePlain, debugged, LINE_OF_CALL, LINE_OF_ROUND, plainly } from './libraries.mjs';
import { figure, inTurns, node, PEERS, ratioRow, ROOT, row } from './support.mjs';

const [cidre, jsDebug] = ADAPTERS;
const istanbul = () =>
  createRequire(path.join(PEERS, 'any.js'))('istanbul-lib-instrument').createInstrumenter();

function show(work, { mean, each }, limit, peers = 'plain Node') {
  ratioRow(work, each, peers, mean, limit);
}

export async function idle() {
  const never = [{ line: LINE_OF_ROUND, condition: 'input === 0' }];
  const [ours, live, condition, marked, ...peers] = await besidePlain([
    debugged(cidre),
    debugged(cidre, { launch: { live: true } }),
    debugged(cidre, { breakpoints: never }),
    debugged(cidre, { breakpoints: never, launch: { scope: 'marked' } }),
    debugged(jsDebug),
    Object.assign((folder) => plainly(folder), {
      prepare: (code) => istanbul().instrumentSync(code, 'lib.js'),
    }),
  ]);
  const beside = (part) =>
    `plain Node; js-debug ${figure(peers[0][part].mean)}×, istanbul ${figure(peers[1][part].mean)}×`;
  show('Idle instrumented code', ours[0], 1.4, beside(0));
  show('… its best round, once V8 has optimised it', ours[1], 1.4, beside(1));
  show('… in a live program, as an editor starts it', live[0], 1.3);
  show('… with an unrelated false condition set', condition[0], 1.4);
  show('… unmarked files under `--scope marked`', marked[0], 1.02);
}

export async function steppingOver() {
  const atStop = async (client, threadId) => {
    await Promise.all([once(client, 'stopped'), client.ask('next', { threadId })]);
    await client.ask('continue', { threadId });
  };
  const way = debugged(cidre, {
    breakpoints: [{ line: LINE_OF_CALL }],
    launch: { stepping: 'statement' },
    atStop,
  });
  const [[over, rest]] = await besidePlain([way], { repeats: true });
  show('Stepping over a heavy call', over, 2);
  show('… the same code for the rest of that run', rest, 1.5);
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

// Ten times the work should take at most ten times as long, in the same memory.
import fs from 'node:fs';
import path from 'node:path';
import { ADAPTERS, debugging, step } from './adapters.mjs';
import { stepped } from './editor.mjs';
import { instrumentingMs } from './idle.mjs';
import { BIN, figure, inTurns, node, project, residentMb, row } from './support.mjs';
import { traceLines } from './tracing.mjs';

const fiveLines = (n) =>
  `function f${n}(list, rate) {\n  const kept = list.filter((x) => x > ${n}).map((x) => x * rate);\n  if (kept.length === 0) return null;\n  return { n: ${n}, first: kept[0] };\n}\n`;
const lines = (count) => Array.from({ length: count / 5 }, (_, n) => fiveLines(n)).join('');
const statements = (count) =>
  `let sum = 0;\n${Array.from({ length: count }, (_, n) => `sum += ${n};\n`).join('')}`;

function grows(work, small, large) {
  row(
    work,
    `${figure(large)} ms`,
    `a tenth of the work: ${figure(small)} ms`,
    `${figure(large / small)}×`,
    'At most 10×',
    large / small <= 10,
  );
}

/** Flat means that the heap has reached its working size, give or take a collection. */
function staysFlat(work, small, large) {
  row(
    work,
    `${figure(large)} MB`,
    `a tenth of the work: ${figure(small)} MB`,
    `${figure(large / small)}×`,
    'Flat',
    large / small <= 1.25,
  );
}

function projectMs(count) {
  const files = Object.fromEntries(
    Array.from({ length: count }, (_, n) => [`m${n}.js`, `${lines(50)}exports.id = ${n};`]),
  );
  const folder = project({ ...files, 'main.js': `for (let n = 0; n < ${count}; n++) require('./m' + n);` });
  return [0, 1].map(() => node(folder, [BIN, '--json', 'main.js']).ms);
}

function stepping(count) {
  return debugging(ADAPTERS[0], stepped({}), [{ line: 2 }], async ({ client, stopped, pid }) => {
    const threadId = await stopped;
    const program = Number((await client.ask('evaluate', { expression: 'process.pid' })).result);
    const began = performance.now();
    const marks = [];
    for (let index = 1; index <= count; index++) {
      await step(client, threadId);
      if (index !== count / 10 && index !== count) continue;
      marks.push({
        ms: performance.now() - began,
        mb: process.platform === 'linux' ? residentMb(pid) + residentMb(program) : NaN,
      });
    }
    return marks;
  });
}

export async function growth() {
  const folder = project({});
  const fileMs =
    (count, write = lines) =>
    () => {
      fs.writeFileSync(path.join(folder, 'a.js'), write(count));
      return instrumentingMs(path.join(folder, 'a.js'), 'cidre');
    };
  grows('Instrumenting 50,000 lines', ...(await inTurns(1, [fileMs(5000), fileMs(50_000)])));

  grows(
    '… 300,000 statements in one scope',
    ...(await inTurns(1, [fileMs(30_000, statements), fileMs(300_000, statements)])),
  );

  const [few, many] = [projectMs(100), projectMs(1000)];
  grows('Starting 1,000 files, cold', few[0], many[0]);
  grows('Starting 1,000 files, warm', few[1], many[1]);

  const [short, long] = [traceLines(1e6), traceLines(1e7)];
  grows('Tracing 10 million lines', short.ms, long.ms);
  staysFlat('… memory of the program', short.mb, long.mb);

  const [early, late] = await stepping(10_000);
  grows('10,000 steps', early.ms, late.ms);
  staysFlat('… memory of cidre and the program', early.mb, late.mb);
}

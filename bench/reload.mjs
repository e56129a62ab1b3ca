// A refresh beside a restart, and what a thousand refreshes leave behind.
import fs from 'node:fs';
import path from 'node:path';
import { prepareLive } from '../dist/live/start.js';
import { figure, inTurns, median, node, project, residentMb, row } from './support.mjs';

const MODULES = 500;
const GROUPS = 25;
const RELOADS = 1000;

const body = (n) =>
  Array.from(
    { length: 10 },
    (_, i) =>
      `export function f${i}(list) {\n  return list.filter((x) => x > ${n}).map((x) => x * ${i});\n}\n`,
  ).join('');

/** The entry imports the groups, and each group its leaves. So a leaf has two dependents. */
function tree() {
  const leaves = Array.from({ length: MODULES - GROUPS - 1 }, (_, n) => `leaf${n}.js`);
  const groups = Array.from({ length: GROUPS }, (_, n) => `group${n}.js`);
  const imports = (names) => names.map((name) => `import './${name}';\n`).join('');
  return project({
    'package.json': '{ "type": "module" }',
    ...Object.fromEntries(leaves.map((name, n) => [name, body(n)])),
    ...Object.fromEntries(
      groups.map((name, n) => [name, imports(leaves.filter((_, i) => i % GROUPS === n))]),
    ),
    'main.js': imports(groups),
  });
}

export async function reload() {
  const folder = tree();
  let edits = 0;
  const edit = () =>
    fs.writeFileSync(path.join(folder, 'leaf0.js'), `${body(0)}export const edits = ${++edits};`);
  const start = async () => {
    const live = await prepareLive({ cwd: folder, program: 'main.js', stdio: 'capture' });
    await live.start();
    return live;
  };
  const live = await start();
  const workspace = live.workspace();
  const value = async (code, module) => Number((await workspace.evaluate({ code, module }).result).text);
  const refresh = async () => {
    edit();
    const { reloaded, milliseconds } = await live.reloader.refresh(workspace);
    if (reloaded.length !== 3 || (await value('edits', 'leaf0.js')) !== edits)
      throw new Error('the edit did not load');
    return milliseconds;
  };
  const restart = async () => {
    edit();
    const began = performance.now();
    const other = await start();
    const milliseconds = performance.now() - began;
    await other.session.quit();
    return milliseconds;
  };
  try {
    const first = await refresh();
    const [ours, underCidre, plain] = await inTurns(9, [
      refresh,
      restart,
      () => node(folder, ['main.js']).ms,
    ]);
    const beside = (work, name, time, ...target) =>
      row(
        work,
        `${figure(ours)} ms`,
        `${name}: ${figure(time)} ms`,
        `${figure(time / ours)}× faster`,
        ...target,
      );
    beside(
      'Reloading a leaf of 500 modules',
      'a restart under cidre',
      underCidre,
      '5× faster',
      underCidre / ours >= 5,
    );
    beside('… beside plain Node', 'a restart', plain);
    row('… the first time', `${figure(first)} ms`, '', '');

    await value(
      'require("v8").setFlagsFromString("--expose-gc"); const gc = require("vm").runInNewContext("gc"); 0',
      'user',
    );
    const pid = await value('process.pid');
    const memory = async () => [
      await value('gc(), process.memoryUsage().heapUsed / 2 ** 20', 'user'),
      process.platform === 'linux' ? residentMb(pid) : NaN,
    ];
    const before = await memory();
    const times = [];
    for (let count = 0; count < RELOADS; count++) times.push(await refresh());
    const after = await memory();
    for (const [index, what] of ['heap', 'resident memory'].entries()) {
      const grown = ((after[index] - before[index]) * 1024) / RELOADS;
      row(
        `… the program's ${what} after 1,000 reloads`,
        `${figure(after[index])} MB`,
        `before: ${figure(before[index])} MB`,
        `${figure(grown)} kB a reload`,
      );
    }
    row(
      '… the last 100 of them',
      `${figure(median(times.slice(-100)))} ms`,
      `the first 100: ${figure(median(times.slice(0, 100)))} ms`,
      '',
    );
  } finally {
    await live.session.quit();
  }
}

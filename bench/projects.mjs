// Starting a real TypeScript project, and running a real test suite.
import fs from 'node:fs';
import path from 'node:path';
import { BIN, figure, inTurns, node, PEERS, project, ratioRow, ROOT } from './support.mjs';

const TSX = path.join(ROOT, 'node_modules/tsx/dist/cli.mjs');
const VITEST = path.join(ROOT, 'node_modules/vitest/vitest.mjs');
const TEST_FILES = 20;

function withSourceOf(name, files) {
  const folder = project(files);
  const filter = (file) => !path.basename(file).startsWith('tsconfig');
  fs.cpSync(path.join(PEERS, 'node_modules', name, 'src'), path.join(folder, 'src'), {
    recursive: true,
    filter,
  });
  return folder;
}

export async function starting() {
  const folder = withSourceOf('rxjs', {
    'tsconfig.json': '{ "compilerOptions": { "target": "es2022" } }',
    'main.ts': `import { range, map, reduce } from './src/index';
range(1, 100).pipe(map((n: number) => n * 2), reduce((a, b) => a + b, 0)).subscribe(console.log);`,
  });
  // tsx keeps its cache in the temporary folder.
  const env = { ...process.env, TMPDIR: project({}), CIDRE_CACHE_DIR: project({}) };
  const timed = (args, before) => () => {
    before();
    const { stdout, ms } = node(folder, [...args, 'main.ts'], { env });
    if (stdout !== '10100\n') throw new Error(`the project has printed ${stdout}`);
    return ms;
  };
  let edits = 0;
  const states = [
    [
      'A 250-file TypeScript project, no cache',
      1.5,
      3,
      () => Object.assign(env, { TMPDIR: project({}), CIDRE_CACHE_DIR: project({}) }),
    ],
    [
      '… after editing one file',
      1.2,
      9,
      () => fs.appendFileSync(path.join(folder, 'src/internal/Observable.ts'), `// ${++edits}\n`),
    ],
    ['… unchanged', 1, 9, () => {}],
  ];
  for (const [work, limit, turns, before] of states) {
    const measures = [timed([BIN], before), timed([TSX], before)];
    await inTurns(1, measures);
    const [ours, peer] = await inTurns(turns, measures);
    ratioRow(work, `${figure(ours)} ms`, `tsx ${figure(peer)} ms`, ours / peer, limit);
  }
}

/** Of all the processes that this one has waited for. Linux counts in hundredths of a second. */
function childrenCpuSeconds() {
  const fields = fs.readFileSync('/proc/self/stat', 'utf8').replace(/.*\) /s, '').split(' ');
  return (Number(fields[13]) + Number(fields[14])) / 100;
}

export async function suite() {
  if (process.platform !== 'linux') return;
  const folder = withSourceOf('zod', {});
  const tests = fs.readdirSync(path.join(folder, 'src/v3/tests')).filter((name) => name.endsWith('.test.ts'));
  const config = {
    resolve: { alias: { 'zod/v3': path.join(folder, 'src/v3/index.ts') } },
    test: {
      include: tests
        .sort()
        .slice(0, TEST_FILES)
        .map((name) => `src/v3/tests/${name}`),
    },
  };
  fs.writeFileSync(path.join(folder, 'vitest.config.mjs'), `export default ${JSON.stringify(config)};`);
  const measures = [[BIN, '--', process.execPath], []].map((before) => () => {
    const began = childrenCpuSeconds();
    node(folder, [...before, VITEST, 'run']);
    return childrenCpuSeconds() - began;
  });
  measures[0]();
  const [ours, plain] = await inTurns(3, measures);
  ratioRow(
    `A Vitest suite (${TEST_FILES} of zod's files), warm cache, CPU time`,
    `${figure(ours)} s`,
    `plain ${figure(plain)} s`,
    ours / plain,
    1.3,
  );
}

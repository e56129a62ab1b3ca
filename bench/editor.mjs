// What a person waits for in an editor, beside js-debug.
import fs from 'node:fs';
import path from 'node:path';
import { ADAPTERS, debugging, step } from './adapters.mjs';
import { descendants, figure, inTurns, median, project, residentMb, row } from './support.mjs';

const [cidre, jsDebug] = ADAPTERS;

export const stepped = ({ size = 10, depth = 0 }) =>
  project({
    'main.js': `function work(list, options) {
  let total = 0;
  for (let i = 0; ; i++) {
    total += list[i % list.length] * options.rate;
    options.last = total;
  }
}
const down = (n) => (n > 0 ? down(n - 1) + 1 : work(Array.from({ length: ${size} }, (_, i) => i), { rate: 2 }));
down(${depth});`,
  });

function stepMs(start, shape, count) {
  return debugging(
    start,
    stepped(shape),
    [{ line: 2 }],
    async ({ client, stopped }) => {
      const threadId = await stopped;
      const times = [];
      for (let index = 0; index < count; index++) {
        const began = performance.now();
        await step(client, threadId);
        times.push(performance.now() - began);
      }
      return median(times);
    },
    start === cidre ? { stepping: 'statement' } : {},
  );
}

export async function steps() {
  const pair = async (shape) => [
    await stepMs(cidre, shape, shape.depth ? 15 : 300),
    await stepMs(jsDebug, shape, 15),
  ];
  const show = (work, [ours, peer], ...verdict) =>
    row(
      work,
      `${figure(ours)} ms`,
      `js-debug ${figure(peer)} ms`,
      `${figure(peer / ours)}× faster`,
      ...verdict,
    );
  const usual = await pair({});
  show('A statement step: next, stack, scopes, locals', usual, '20× faster', usual[1] / usual[0] >= 20);
  const large = await pair({ size: 1e6 });
  show('… with a million-element array in scope', large, 'Within 3× of the usual', large[0] <= 3 * usual[0]);
  show('… with a stack 1,000 deep', await pair({ depth: 1000 }));
}

const hotLoop = (hits, directive = '') =>
  project({
    'main.js': `let total = 0;
function hot(i) {
  ${directive} total += i & 3;
}
function loop(count) {
  const began = performance.now();
  for (let i = 0; i < count; i++) hot(i);
  return performance.now() - began;
}
loop(${hits / 10});
console.log('RESULT', (loop(${hits}) * 1e6) / ${hits});`,
  });

export async function conditions() {
  const condition = [{ line: 3, condition: 'i < 0' }];
  const atLaunch = (start, hits) => () =>
    debugging(start, hotLoop(hits), condition, ({ result }) => result());
  const added = (start) => () =>
    debugging(start, hotLoop(10_000), [{ line: 1 }], async ({ client, stopped, setBreakpoints, result }) => {
      const threadId = await stopped;
      await setBreakpoints(condition);
      await client.ask('continue', { threadId });
      return result();
    });
  const asDirective = () =>
    debugging(cidre, hotLoop(2e7, '/* #break when i < 0 */'), [], ({ result }) => result());
  const [directive, ours, peer, oursLate, peerLate] = await inTurns(3, [
    asDirective,
    atLaunch(cidre, 2e7),
    atLaunch(jsDebug, 10_000),
    added(cidre),
    added(jsDebug),
  ]);
  const show = (work, mine, theirs, target, factor) =>
    row(
      work,
      `${figure(mine)} ns`,
      `js-debug ${figure(theirs)} ns`,
      `${figure(theirs / mine)}× faster`,
      target,
      theirs / mine >= factor,
    );
  show('A false condition: a directive', directive, peer, '1,000× faster', 1000);
  show('… a breakpoint set before launch', ours, peer, '1,000× faster', 1000);
  show('… a breakpoint added during the run', oursLate, peerLate, 'No slower', 1);
}

function logRate(start, count) {
  const folder = project({
    'main.js': `const hot = (i) => {\n  return i;\n};\ndebugger;\nfor (let i = 0; i < ${count}; i++) hot(i);\nconsole.log('RESULT 0');\nsetTimeout(() => {}, 60000);`,
  });
  return debugging(
    start,
    folder,
    [{ line: 2, logMessage: 'n={i}' }],
    async ({ client, stopped, result, printed }) => {
      const threadId = await stopped;
      const began = performance.now();
      await client.ask('continue', { threadId });
      await result();
      const seconds = (performance.now() - began) / 1000;
      const lines = printed().match(/^n=\d+$/gm);
      if (lines.length !== count || lines.some((line, index) => line !== `n=${index}`))
        throw new Error(`${start.name}: of ${count} logpoints, ${lines.length} came, or not in order`);
      return count / seconds;
    },
  );
}

export async function logpoints() {
  const [ours, peer] = await inTurns(3, [() => logRate(cidre, 500_000), () => logRate(jsDebug, 4000)]);
  row(
    'Logpoints delivered, all in order',
    `${figure(ours)} a second`,
    `js-debug ${figure(peer)} a second`,
    `${figure(ours / peer)}× more`,
    '30× more',
    ours / peer >= 30,
  );
}

export async function startUp() {
  const folder = stepped({});
  const memory = new Map();
  const firstStop = (start, change) => async () => {
    const breakpoint = { line: 2, ...change?.() };
    const began = performance.now();
    return debugging(start, folder, [breakpoint], async ({ client, stopped, pid }) => {
      const threadId = await stopped;
      const ms = performance.now() - began;
      if (process.platform !== 'linux' || change) return ms;
      const [{ id: frameId }] = (await client.ask('stackTrace', { threadId })).stackFrames;
      const program = Number(
        (await client.ask('evaluate', { expression: 'process.pid', frameId, context: 'watch' })).result,
      );
      const outside = [pid, ...descendants(pid)].filter((each) => each !== program);
      memory.set(start, {
        outside: outside.reduce((sum, each) => sum + residentMb(each), 0),
        inside: residentMb(program),
      });
      return ms;
    });
  };
  let changes = 0;
  const edit = () => fs.appendFileSync(path.join(folder, 'main.js'), `\n// ${++changes}`);
  for (const [work, change] of [
    ['Adapter start to first stop, warm cache'],
    ['… after an edit', edit],
    ['… with a changed condition', () => ({ condition: `list.length > ${-++changes}` })],
  ]) {
    await firstStop(cidre, change)();
    const [ours, peer] = await inTurns(
      9,
      ADAPTERS.map((start) => firstStop(start, change)),
    );
    const ratio = peer / ours;
    row(
      work,
      `${figure(ours)} ms`,
      `js-debug ${figure(peer)} ms`,
      `${figure(ratio)}× faster`,
      '1.3× faster',
      ratio >= 1.3,
    );
  }
  if (memory.size === 0) return;
  const [mine, theirs] = ADAPTERS.map((start) => memory.get(start));
  const show = (work, part, ...verdict) =>
    row(
      work,
      `${figure(mine[part])} MB`,
      `js-debug ${figure(theirs[part])} MB`,
      `${figure(mine[part] / theirs[part])}× as much`,
      ...verdict,
    );
  show('Memory outside the program, at the first stop', 'outside', 'Under 100 MB', mine.outside < 100);
  show('Memory of the program itself', 'inside');
}

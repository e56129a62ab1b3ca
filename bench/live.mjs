// An evaluation and a completion over nREPL, beside a bare evaluation through Node's inspector.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import CDP from 'chrome-remote-interface';
import { NreplClient } from '../dist/nrepl/wire/client.js';
import { BIN, figure, inTurns, median, project, row } from './support.mjs';

const MODULES = 1000;
const REQUESTS = 400;

/** Runs `work` with the number that the process prints, and ends the process. */
export async function withServer(folder, args, pattern, work) {
  const child = spawn(process.execPath, args, { cwd: folder });
  try {
    let text = '';
    const port = await new Promise((resolve, reject) => {
      const read = (chunk) => pattern.test((text += chunk)) && resolve(Number(pattern.exec(text)[1]));
      child.stdout.on('data', read);
      child.stderr.on('data', read);
      child.on('exit', () => reject(new Error(text)));
    });
    return await work(port);
  } finally {
    if (child.kill()) await once(child, 'exit');
  }
}

/** Each request differs, so that nothing can be answered from a cache. */
function timed(request) {
  let serial = 0;
  return async () => {
    const times = [];
    for (let count = 0; count < REQUESTS; count++) {
      const began = performance.now();
      await request(++serial);
      times.push(performance.now() - began);
    }
    return median(times);
  };
}

function check(got, wanted) {
  if (got !== wanted) throw new Error(`expected ${wanted}, got ${got}`);
}

export async function live() {
  const modules = Array.from({ length: MODULES }, (_, n) => [
    `m${n}.js`,
    `/** Scales it. */\nfunction scale${n}(x) { return x * ${n}; }\nmodule.exports = { scale${n} };`,
  ]);
  const imports = Array.from({ length: 20 }, (_, n) => `const { scale${n} } = require('./m${n}');`).join(
    '\n',
  );
  const folder = project({
    ...Object.fromEntries(modules),
    'main.js': `for (let n = 0; n < ${MODULES}; n++) require('./m' + n);\n${imports}\nglobalThis.base = 1;\nsetInterval(() => {}, 1e6);\nconsole.error('loaded');`,
  });
  const measure = async (inspectorPort, port) => {
    const inspector = await CDP({ host: '127.0.0.1', port: inspectorPort });
    const client = await NreplClient.connect({ port });
    const [{ 'new-session': session }] = await client.request({ op: 'clone' });
    const ask = async (message) =>
      Object.assign({}, ...(await client.request({ session, ns: 'main.js', ...message })));
    const times = await inTurns(5, [
      timed(async (n) =>
        check((await inspector.Runtime.evaluate({ expression: `base + ${n}` })).result.value, n + 1),
      ),
      timed(async (n) => check((await ask({ op: 'eval', code: `base + ${n}` })).value, String(n + 1))),
      timed(async (n) => {
        const { completions } = await ask({ op: 'completions', prefix: `scale${n % 20}` });
        check(completions[0].candidate, `scale${n % 20}`);
      }),
    ]);
    client.close();
    await inspector.close();
    return times;
  };
  const [bare, ...ours] = await withServer(
    folder,
    ['--inspect=127.0.0.1:0', 'main.js'],
    /:(\d+)\/[^]*loaded/,
    (inspectorPort) =>
      withServer(folder, [BIN, 'serve', 'main.js'], /on port (\d+)/, (port) => measure(inspectorPort, port)),
  );
  for (const [index, work] of [
    'An evaluation over nREPL, 1,000 modules loaded',
    '… a completion',
  ].entries()) {
    const ratio = ours[index] / bare;
    row(
      work,
      `${figure(ours[index])} ms`,
      `a bare inspector evaluation: ${figure(bare)} ms`,
      `${figure(ratio)}× as long`,
      'Within 10×',
      ratio <= 10,
    );
  }
}

// However people start their code, a directive in it stops at its own place with its own locals.
import { setTimeout as delay } from 'node:timers/promises';
import { stripVTControlCharacters } from 'node:util';
import { describe, expect, test } from 'vitest';
import { dialogue, machine } from '../support/dialogue.js';
import { editor } from '../support/editor.js';
import { cidre, project, projectWith } from '../support/project.js';

const converse = (folder, script) => dialogue(folder, script, { ignoresOutput: true });

const VITEST = 'node node_modules/vitest/vitest.mjs run';
const JEST = 'node node_modules/jest/bin/jest.js';
const MOCHA = 'node node_modules/mocha/bin/mocha.js';
const TSX = 'node node_modules/tsx/dist/cli.mjs';

const tip = (types = '') => `
  // #dbg
  export function tip(bill${types}) {
    const rounded = Math.ceil(bill);
    return rounded * rate();
  }`;

/** Stops in the code under test, changes its result, and then stops in the test. */
const steps = (command, frames = 'tip') => `
  run -- ${command}
  at bill => 9.5
  > here 5
  at rounded => 10
  > locals
  locals bill=9.5 rounded=10
  > eval rate()
  = 2
  > stack
  frames ${frames}
  > inject 21
  at rate() => 2
  > continue
  at tip(bill) => 42
  > locals
  locals bill=9.5
  > continue
  exit 0`;

const library = (types) =>
  `import { rate } from './rate.js';\n${tip(types)
    .replace(/^\n {2}/, '')
    .replaceAll('\n  ', '\n')}`;
const testBody = (assertion) =>
  `test('tip', () => {\n  const bill = 9.5;\n  const got = /* #break */ tip(bill);\n  ${assertion};\n});`;

test('an npm script that runs node --test', () => {
  const folder = project({
    'package.json': '{ "type": "module", "scripts": { "test": "node --test" } }',
    'rate.js': 'export const rate = () => 2;',
    'tip.js': library(),
    'tip.test.js': `import assert from 'node:assert';\nimport test from 'node:test';\nimport { tip } from './tip.js';\n${testBody('assert.equal(got, 42)')}`,
  });
  return converse(folder, steps('npm test'));
});

test('Mocha', () => {
  const folder = projectWith(['mocha'], {
    'package.json': '{ "type": "module" }',
    'rate.js': 'export const rate = () => 2;',
    'tip.js': library(),
    'test/tip.js': `import assert from 'node:assert';\nimport { tip } from '../tip.js';\nconst test = it;\n${testBody('assert.equal(got, 42)')}`,
  });
  return converse(folder, steps(MOCHA));
});

test.for(['forks', 'threads', 'vmThreads'])(
  'Vitest with TypeScript and a hoisted mock, in its %s pool',
  (pool) => {
    const folder = projectWith(['vitest'], {
      'package.json': '{}',
      'rate.ts': 'export const rate = () => 0;',
      'tip.ts': library(': number'),
      'tip.test.ts': `import { expect, test, vi } from 'vitest';\nimport { tip } from './tip';\n${testBody('expect(got).toBe(42)')}\nvi.mock('./rate.js', () => ({ rate: () => 2 }));`,
    });
    return converse(folder, steps(`${VITEST} --pool=${pool}`));
  },
);

test('Jest with TypeScript and a hoisted mock', () => {
  const folder = projectWith(
    ['jest', '@babel/preset-typescript', '@babel/plugin-transform-modules-commonjs'],
    {
      'package.json':
        '{ "babel": { "presets": ["@babel/preset-typescript"], "plugins": ["@babel/plugin-transform-modules-commonjs"] } }',
      'rate.js': 'export const rate = () => 0;',
      'tip.ts': library(': number'),
      'tip.test.ts': `import { tip } from './tip';\n${testBody('expect(got).toBe(42)')}\njest.mock('./rate.js', () => ({ rate: () => 2 }));`,
    },
  );
  return converse(folder, steps(`${JEST} --cacheDirectory=cache`));
});

test.for(['commonjs', 'module'])('tsx, in a package of type %s', (type) => {
  const folder = projectWith(['tsx'], {
    'package.json': JSON.stringify({ type }),
    'rate.ts': 'export const rate = () => 2;',
    'tip.ts': `${library(': number')}\nexport const bill = 0, rounded = 0;`,
    'main.ts': `import { tip } from './tip';\nconst test = (_: string, run: () => void) => run();\n${testBody('process.exitCode = got - 42')}`,
  });
  return converse(folder, steps(`${TSX} main.ts`, 'tip (anonymous) test'));
});

test.for([
  ['Vitest', VITEST, ['vitest'], "import { expect, test } from 'vitest';"],
  ['Jest', `${JEST} --cacheDirectory=cache`, ['jest'], '// Its functions are globals.'],
])(
  '%s reports a failure at its own line and column, and takes a breakpoint',
  async ([, command, packages, header]) => {
    const folder = projectWith(packages, {
      'package.json': '{}',
      'a.test.js': `${header}\ntest('a', () => {\n  const n = 1; expect(n + n).toBe(3);\n});`,
    });
    const events = await converse(folder, `run --break a.test.js:3:23 -- ${command}\nat n + n => 2\nexit 1`);
    expect(stripVTControlCharacters(events.map(({ text }) => text).join(''))).toContain('a.test.js:3:30');
  },
);

describe('a pause does not trip a time-out', () => {
  const TIME_OUT_MS = 1000;
  const body = 'async () => { debugger; await new Promise((resolve) => setTimeout(resolve, 5)); }';
  test.for([
    ['Vitest', VITEST, ['vitest'], `import { test } from 'vitest';\ntest('a', ${body}, ${TIME_OUT_MS});`],
    ['Jest', `${JEST} --cacheDirectory=cache`, ['jest'], `test('a', ${body}, ${TIME_OUT_MS});`],
    ['Mocha', `${MOCHA} a.test.js`, ['mocha'], `it('a', ${body}).timeout(${TIME_OUT_MS});`],
    ['node --test', 'node --test', [], `require('node:test')('a', { timeout: ${TIME_OUT_MS} }, ${body});`],
  ])('%s', async ([, command, packages, source]) => {
    const session = machine(projectWith(packages, { 'package.json': '{}', 'a.test.js': source }), [
      '--',
      ...command.split(' '),
    ]);
    await session.next('stopped');
    // Here the passing of time is what is tested.
    await delay(TIME_OUT_MS + 100);
    expect(await session.ask('continue', 'exited')).toMatchObject({ code: 0 });
  });
});

describe('threads and processes', () => {
  const files = {
    'main.js': `
      const { fork } = require('node:child_process');
      const { Worker } = require('node:worker_threads');
      new Worker('./worker.mjs', { workerData: 2 }).on('message', (n) => {
        fork('./child.js', [n]).on('message', (total) => console.log(total));
      });`,
    'worker.mjs':
      "import { parentPort, workerData } from 'node:worker_threads';\nparentPort.postMessage([/* #break */ workerData * 10]);",
    'child.js': 'process.send(/* #break */ Number(process.argv[2]) + 1);',
  };

  test('a worker and a child process each stop', async () => {
    const events = await dialogue(
      files,
      `
      run main.js
      at workerData * 10 => 20
      > inject 50
      at [/* #break */ workerData * 10] => [ 50 ]
      > continue
      at Number(process.argv[2]) + 1 => 51
      > continue
      stdout 51
      exit 0`,
    );
    expect(events.flatMap(({ thread }) => thread ?? [])).toMatchObject(
      [/^worker \d+ worker\.mjs$/, /^worker/, /^child\.js \[\d+\]$/].map((pattern) =>
        expect.stringMatching(pattern),
      ),
    );
  });

  test('over DAP they are threads of one connection, and can be stopped together', async () => {
    const client = editor({
      ...files,
      'main.js': `${files['main.js']}\n      setImmediate(() => { debugger; });`,
    });
    await client.open('launch', { program: 'main.js' });
    const stops = [await client.stopped(), await client.stopped()];
    const { threads } = await client.ask('threads');
    expect(threads.map(({ name }) => name.split(' ')[0])).toEqual(['main.js', 'worker']);
    for (const { threadId } of stops) await client.send('continue', { threadId });
    expect(await client.stopped()).toMatchObject({ threadId: 3, source: { name: 'child.js' } });
    expect(await client.finish()).toBe('21\n');
  });

  test('a child’s traces reach cidre, and not the parent that captures its stderr', async () => {
    const folder = project({
      'main.js':
        "console.log(JSON.stringify(require('node:child_process').spawnSync(process.execPath, ['child.js']).stderr.toString()));",
      'child.js': '/* #trace */ Math.abs(-1);',
    });
    expect(await cidre(folder, ['trace', 'main.js'])).toMatchObject({
      stdout: '""\n',
      stderr: 'child.js:1:14    Math.abs(-1) => 1\n',
    });
  });
});

describe('tools that check types see the source as it is', () => {
  const files = {
    'package.json': '{ "jest": { "preset": "ts-jest" } }',
    'tsconfig.json': '{ "compilerOptions": { "target": "es2022", "module": "commonjs", "types": [] } }',
    'level.d.ts': 'export declare const enum Level { Two = 2 }',
    'rate.ts': "import { Level } from './level';\nexport const rate = (): number => Level.Two;",
    'tip.ts': library(': number').replace('./rate.js', './rate'),
  };
  const header = "import { tip } from './tip';\ndeclare const test: any, expect: any;";

  test('ts-node', async () => {
    const body = testBody("if (got !== 42) throw new Error('wrong')").replace(
      'test(',
      '((_: string, run: () => void) => run())(',
    );
    const folder = projectWith(['ts-node', 'typescript'], {
      ...files,
      'main.ts': `${header}\n${body}`,
      'bad.ts': 'const n: number = "";',
    });
    const command = 'node node_modules/ts-node/dist/bin.js';
    await converse(folder, steps(`${command} main.ts`));
    const traced = (file) => cidre(folder, ['trace', '--', ...command.split(' '), file]);
    expect(await traced('main.ts')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('main.ts:6:25'),
    });
    expect(await traced('bad.ts')).toMatchObject({ code: 1, stderr: expect.stringContaining('TS2322') });
  });

  test('ts-jest', () => {
    const folder = projectWith(['jest', 'ts-jest', 'typescript'], {
      ...files,
      'tip.test.ts': `${header}\n${testBody('expect(got).toBe(42)')}`,
    });
    return converse(folder, steps(`${JEST} --cacheDirectory=cache`));
  });
});

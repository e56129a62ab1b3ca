// One small project with failing tests, for any runner.
import { cidre, project, projectWith } from './project.js';

const BABEL = {
  presets: ['@babel/preset-typescript'],
  plugins: ['@babel/plugin-transform-modules-commonjs'],
};

/** `imports` is one line, so that places are the same for all. `equal` is an assertion in the runner's usual style. */
const SETUPS = {
  node: {
    script: 'node --test',
    imports: "import { before as beforeAll, describe, test } from 'node:test';",
    equal: 'assert.equal(tip(bill), 42)',
  },
  vitest: {
    script: 'vitest',
    packages: ['vitest'],
    imports: "import { beforeAll, describe, expect, test } from 'vitest';",
    equal: 'expect(tip(bill)).toBe(42)',
  },
  jest: {
    script: 'jest --coverage',
    packages: ['jest', ...BABEL.presets, ...BABEL.plugins],
    manifest: { babel: BABEL, jest: { moduleNameMapper: { '^(\\..*)\\.js$': '$1' } } },
    imports: '',
    equal: 'expect(tip(bill)).toBe(42)',
  },
  mocha: {
    script: "mocha --ignore 'node_modules/**' '**/*.test.{js,ts}'",
    packages: ['mocha', 'chai'],
    imports:
      "import { expect } from 'chai'; const beforeAll = before, test = Object.assign(it, { todo: it });",
    equal: 'expect(tip(bill)).to.equal(42)',
  },
};

export const RUNNERS = Object.keys(SETUPS);

export const header = (runner) => `import assert from 'node:assert/strict'; ${SETUPS[runner].imports}`;

export const TIP = 'export const tip = (bill: number): number => bill * 2 + 1;\n';

/** `tests` are files without their header. */
export function testedProject(runner, tests, files = {}) {
  const { script, packages, manifest } = SETUPS[runner];
  const all = {
    'package.json': JSON.stringify({ type: 'module', scripts: { test: script }, ...manifest }),
    ...Object.fromEntries(Object.entries(tests).map(([name, text]) => [name, `${header(runner)}\n${text}`])),
    ...files,
  };
  return packages ? projectWith(packages, all) : project(all);
}

export function tipProject(runner, files) {
  const { equal } = SETUPS[runner];
  const tests = {
    'test/tip.test.ts': `import { tip } from '../src/tip.js';
describe('tip', () => {
  test('doubles @money', () => {
    const bill: number = 21;
    console.log('tipping');
    ${equal};
  });
  test('is odd @money-free', () => assert.ok(tip(1) % 2));
  test.skip('later', () => {});
  test.todo('rounds');
});
test('alone', () => {});`,
    'test/other.test.js': "test('other', () => {});",
  };
  return testedProject(runner, tests, { 'src/tip.ts': TIP, ...files });
}

export async function testEvents(folder, args = [], options) {
  const { code, stdout, stderr } = await cidre(folder, ['test', '--json', ...args], options);
  const events = stdout.trim().split('\n').map(JSON.parse);
  const tests = events.filter(({ event }) => event === 'test');
  return { code, stderr, events, tests, ran: tests.map(({ status, name }) => `${status} ${name}`).sort() };
}

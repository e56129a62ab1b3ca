// One small project with failing tests, for either runner.
import { cidre, project, projectWith } from './project.js';

export const RUNNERS = ['node', 'vitest'];

/** One line, so that places are the same for both. */
export const header = (runner) =>
  runner === 'node'
    ? "import assert from 'node:assert/strict'; import { before as beforeAll, describe, test } from 'node:test';"
    : "import assert from 'node:assert/strict'; import { beforeAll, describe, expect, test } from 'vitest';";

export const TIP = 'export const tip = (bill: number): number => bill * 2 + 1;\n';

/** `tests` are files without their header. */
export function testedProject(runner, tests, files = {}) {
  const all = {
    'package.json': JSON.stringify({
      type: 'module',
      scripts: { test: runner === 'node' ? 'node --test' : 'vitest' },
    }),
    ...Object.fromEntries(Object.entries(tests).map(([name, text]) => [name, `${header(runner)}\n${text}`])),
    ...files,
  };
  return runner === 'node' ? project(all) : projectWith(['vitest'], all);
}

export function tipProject(runner, files) {
  const equal = runner === 'node' ? 'assert.equal(tip(bill), 42)' : 'expect(tip(bill)).toBe(42)';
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

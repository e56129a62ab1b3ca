// What is Jest's own in `cidre test`. runs.test.js has what all runners share.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { projectWith } from '../support/project.js';
import { testEvents } from '../support/tested-project.js';

test("the script's variables and patterns count, as do ES modules, retries and snapshots", async () => {
  const script = 'cross-env ZONE=east NODE_OPTIONS=--experimental-vm-modules jest --coverage unit';
  const folder = projectWith(['jest'], {
    'package.json': JSON.stringify({ type: 'module', scripts: { test: script }, jest: { transform: {} } }),
    'unit/a.test.js': `
      import { jest } from '@jest/globals';
      jest.retryTimes(1);
      let tries = 0;
      test('zone', () => expect(process.env.ZONE).toBe('east'));
      test('second try', () => expect(++tries).toBe(2));
      test.each([1, 2])('row %i', (n) => expect(n * 2).toBe(2));
      test('written', () => { const size = 1 + 1; expect({ size }).toMatchInlineSnapshot(); });
      test('outdated', () => expect(1).toMatchInlineSnapshot('2'));`,
    'slow/b.test.js': "test('slow', () => {});",
  });
  const { ran, tests } = await testEvents(folder);
  expect(ran).toEqual([
    'failed outdated',
    'failed row 2',
    'passed row 1',
    'passed second try',
    'passed written',
    'passed zone',
  ]);
  expect(tests.find(({ name }) => name === 'row 2').errors).toMatchObject([
    { values: [{ value: '2' }, { expression: 'n * 2', value: '4' }] },
  ]);
  expect(fs.readFileSync(path.join(folder, 'unit/a.test.js'), 'utf8')).toMatch(
    /Snapshot\(`\s*\{\s*"size": 2/,
  );
});

test('a worker that exits, and a set-up file that throws, each fail once', async () => {
  const folder = projectWith(['jest'], {
    'package.json':
      '{ "scripts": { "test": "jest -w 2 --no-cache" }, "jest": { "transform": {}, "setupFilesAfterEnv": ["./setup.js"] } }',
    'setup.js': "if (expect.getState().testPath.endsWith('c.test.js')) throw new Error('no fixture');",
    'a.test.js': "test('before', () => {});\ntest('exits', () => process.exit(3));",
    'b.test.js': "test('other', () => {});",
    'c.test.js': "test('never', () => {});",
  });
  const { ran, tests } = await testEvents(folder);
  expect(ran).toEqual(['failed ', 'failed exits', 'passed before', 'passed other']);
  expect(tests.find(({ name }) => !name)).toMatchObject({
    file: 'c.test.js',
    phase: 'load',
    errors: [{ message: 'no fixture' }],
  });
});

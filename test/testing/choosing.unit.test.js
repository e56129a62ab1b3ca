// Which tests run, and how their failures are shown.
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { choose } from '../../src/testing/choose.ts';
import { affectedTests } from '../../src/testing/imports.ts';
import { openTestProject } from '../../src/testing/project.ts';
import { diffOf } from '../../src/testing/report.ts';
import { batches } from '../../src/testing/run.ts';
import { project } from '../support/project.js';

describe('choosing', () => {
  const chosen = async (files, ...targets) => {
    const folder = project({
      'package.json': '{}',
      ...Object.fromEntries(files.map((name) => [name].flat().concat(''))),
    });
    const choice = await choose(openTestProject(folder), { targets });
    return choice.files.map((file) => path.relative(folder, file));
  };

  test.for([
    ['src/a.ts', 'src/a.test.ts'],
    ['a.js', 'test/a.js'],
    ['src/x/a.js', 'test/x/a.spec.js'],
    ['src/[id]/a.js', 'src/[id]/__tests__/a.test.js'],
    ['src/cart/index.js', 'test/cart.test.js'],
  ])('%s has its tests in %s', async ([module, tests]) => {
    expect(await chosen([module, tests, 'elsewhere/a.test.js'], module)).toEqual([tests]);
  });

  test('by a convention of its own, or by folder', async () => {
    const config = ['cidre.config.json', '{ "test": { "files": ["qa"], "naming": ["qa/check-{name}.*"] } }'];
    const files = [config, 'a.js', 'qa/check-a.js', 'qa/deep/b.js'];
    expect(await chosen(files, 'a.js')).toEqual(['qa/check-a.js']);
    expect(await chosen(files, 'qa/deep')).toEqual(['qa/deep/b.js']);
  });

  test.for([
    [[], [], 'no test files for node:test'],
    [[], ['a.js'], 'a.js: no such file'],
    [['a.js'], ['a.js'], 'a.js is no test file, and none is named after it'],
    [['a.test.js'], ['a.test.js:1'], 'a.test.js:1: no test or suite is at this line'],
    [[['package.json', '{ "scripts": { "test": "ava" } }']], [], 'cidre -- npm test'],
    [[['package.json', '{ "scripts": { "test": "jest" } }']], [], 'Jest is not installed'],
    [[['package.json', '{ "devDependencies": { "tape": "1" } }']], [], 'tests with tape'],
    [[['cidre.config.json', '{ "test": { "runner": "ava" } }']], [], 'must be one of "vitest", "node",'],
  ])('says what is wrong: %j %j', ([files, targets, message]) =>
    expect(chosen(files, ...targets)).rejects.toThrow(message),
  );
});

test('a change affects the tests that import it, also once it is deleted', () => {
  const folder = project({
    'a.test.ts': "import './lib/mid.js';",
    'b.test.js': "require('./gone');",
    'lib/mid.ts': "export * from './leaf';",
    'lib/leaf.ts': "import './mid';",
  });
  const full = (names) => names.map((name) => path.join(folder, name));
  const tests = full(['a.test.ts', 'b.test.js']);
  expect(affectedTests(tests, full(['lib/leaf.ts']))).toEqual([tests[0]]);
  expect(affectedTests(tests, full(['gone.js']))).toEqual([tests[1]]);
  expect(affectedTests(tests, full(['package.json']))).toEqual(tests);
});

test('thousands of files are split to fit the environment', () => {
  const files = Array.from({ length: 5000 }, (_, n) => `/projects/é/packages/core/test/${n}.test.ts`);
  expect(batches(files).flat()).toEqual(files);
  for (const batch of batches(files)) expect(Buffer.byteLength(JSON.stringify(batch))).toBeLessThan(100_000);
});

test('a diff folds what is equal', () => {
  const rows = (last) => [...'abcdefghij', last].join('\n');
  expect(diffOf(rows('x'), rows('y')).map(({ text }) => text.trim())).toEqual([
    'a',
    '… 6 equal lines',
    'h',
    'i',
    'j',
    '- x',
    '+ y',
  ]);
});

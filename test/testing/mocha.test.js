// What is Mocha's own in `cidre test`. runs.test.js has what all runners share.
import path from 'node:path';
import { expect, test } from 'vitest';
import { cidre, projectWith } from '../support/project.js';
import { testEvents } from '../support/tested-project.js';

test("its configuration and set-up files count for any choice, and so do retries and Chai's should", async () => {
  const folder = projectWith(['mocha', 'chai'], {
    'package.json': '{ "devDependencies": { "mocha": "*" } }',
    '.mocharc.json':
      '{ "spec": "checks", "recursive": true, "parallel": true, "node-option": ["expose-gc"] }',
    'checks/0-setup.js': "before(async () => (await import('chai')).should());",
    'checks/deep/a.js': `
      describe('cart', function () {
        this.retries(1);
        let tries = 0;
        it('second try', () => (++tries).should.equal(2));
        it('flags', () => gc());
        it('total', () => {
          const total = 3;
          (total * 2).should.equal(7);
        });
      });`,
    'checks/b.js': "throw new Error('not chosen');\nit('other', () => {});",
  });
  const { ran, tests } = await testEvents(folder, ['checks/deep']);
  expect(ran).toEqual(['failed cart > total', 'passed cart > flags', 'passed cart > second try']);
  expect(tests.at(-1)).toMatchObject({
    line: 8,
    errors: [
      {
        expected: '7',
        actual: '6',
        frames: [{ file: path.normalize('checks/deep/a.js'), line: 8 }],
        values: [{ expression: 'total' }, { expression: 'total * 2', value: '6' }],
      },
    ],
  });
});

test('a configuration that does not load is explained', async () => {
  const folder = projectWith(['mocha'], {
    'package.json': '{ "scripts": { "test": "mocha -r ./gone.js" } }',
  });
  const { code, stderr } = await cidre(folder, ['test']);
  expect(code).toBe(2);
  expect(stderr).toMatch(/^cidre: Mocha cannot list the test files: .*gone\.js.*\n$/);
});

// Tests run from a live program, over nREPL and over DAP.
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { runLiveCommand } from '../../dist/live/commands/commands.js';
import { editor } from '../support/editor.js';
import { liveProgram } from '../support/live.js';
import { connect, serve } from '../support/nrepl.js';
import { BIN } from '../support/project.js';
import { openTerminal } from '../support/pty.js';
import { RUNNERS, testedProject, TIP, tipProject } from '../support/tested-project.js';

const hasTodo = (runner) => runner !== 'mocha';

test.for(RUNNERS)('the dot commands, with %s', async (runner) => {
  const { command, folder, session, log } = await liveProgram(tipProject(runner), 'src/tip.ts');
  const report = await command('test --skip "is odd"');
  expect(report).toContain('tip(bill) => 43\n');
  expect(report).toContain(
    `\n1 failed, 1 passed, ${hasTodo(runner) ? '1 skipped, 1 todo' : '2 skipped'} in 1 file`,
  );
  expect(await command('auto-test')).toBe('auto-test is on');
  fs.writeFileSync(path.join(folder, 'src/tip.ts'), TIP.replace(' + 1', ''));
  await command('refresh');
  while (!/ in 1 file/.test(log.output)) await once(session, 'output');
  expect(log.output).toMatch(/FAIL test\/tip.test.ts:9:\d+ tip > is odd[^]*1 failed, 2 passed/);
  expect(await command('auto-test')).toBe('auto-test is off');
  expect(await command('test-failed')).toMatch(/\n1 failed, 0 passed in 1 file/);
  await expect(command('test-all src')).rejects.toThrow('.test takes files');
});

test('an interrupt ends the tests, and the program lives on', async () => {
  const tests = { 'a.test.js': "test('a', () => assert.fail());\ntest('b', () => { for (;;); });" };
  const { workspace, value } = await liveProgram(testedProject('node', tests));
  const lines = [];
  await runLiveCommand('test-all', workspace, (line) => lines.push(line) === 1 && workspace.interrupt());
  expect(lines.at(-1)).toMatch(/^interrupted after 1 failed/);
  expect(await value('1 + 1')).toBe('2');
});

test.for(RUNNERS)("cider-nrepl's ops, with %s", async (runner) => {
  const folder = tipProject(runner);
  const { ask } = await connect(await serve(folder));
  const [ns, name] = ['test/tip.test.ts', 'tip > doubles @money'];
  const all = await ask('test-all', { exclude: ['money-free'] });
  expect(all.summary).toMatchObject({
    ns: 2,
    var: 3,
    test: 3,
    pass: 2,
    fail: 1,
    error: 0,
    skipped: hasTodo(runner) ? 1 : 2,
  });
  expect(all.results[ns][name]).toMatchObject([
    {
      type: 'fail',
      index: 0,
      file: path.join(folder, ns),
      line: 7,
      ...(runner === 'jest'
        ? { message: expect.stringContaining('Expected: 42\nReceived: 43') }
        : { expected: '42\n', actual: '43\n', diffs: [['43\n', ['42\n', '43\n']]] }),
      values: ['bill => 21', 'tip(bill) => 43'],
    },
  ]);
  expect(await ask('test-stacktrace', { ns, var: name, index: 0 })).toMatchObject({
    class: 'AssertionError',
    stacktrace: [{ file: ns, line: 7 }],
  });
  if (runner !== 'node') return;
  expect((await ask('retest')).summary).toMatchObject({ test: 1, fail: 1 });
  expect((await ask('test', { ns: 'src/tip.ts', tests: ['alone'] })).summary).toMatchObject({
    test: 1,
    pass: 1,
  });
  const query = { exactly: [`${ns}/tip`], search: 'od+' };
  expect((await ask('cider/test-var-query', { 'var-query': query })).summary).toMatchObject({
    test: 1,
    pass: 1,
  });
  expect((await ask('test', { ns: 'gone.js' })).status).toContain('namespace-not-found');
});

test.for(RUNNERS)('a DAP launch stops at the failure, with %s', async (runner) => {
  const client = editor(tipProject(runner));
  await client.open('launch', { test: [`${client.path('test/tip.test.ts')}:5`] });
  const stop = await client.stopped();
  expect(stop).toMatchObject({ reason: 'exception', line: 7 });
  expect(await client.finish()).toMatch(/tip\(bill\) => 43\n[^]*1 failed, 0 passed in 1 file/);
});

test('in a terminal, --watch has keys to run all tests or the failed ones, and to end', async () => {
  const folder = testedProject('node', {
    'a.test.js': "test('good', () => {});\ntest('bad', () => { throw new Error('no'); });",
  });
  const terminal = openTerminal(folder, [process.execPath, BIN, 'test', '--watch']);
  await terminal.shows(/1 failed, 1 passed.*\nwatching for changes; a runs all, f the failed/);
  await terminal.press('f', /1 failed, 0 passed.*\nwatching[^\n]*$/);
  await terminal.press('a', /0 passed[^]*1 failed, 1 passed.*\nwatching[^\n]*$/);
  terminal.type('q');
  expect(await terminal.ended).toBe(130);
});

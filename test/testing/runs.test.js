// `cidre test`, on each runner.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { BIN, cidre, node, project, ROOT, start } from '../support/project.js';
import { openTerminal } from '../support/pty.js';
import { header, RUNNERS, testedProject, testEvents, TIP, tipProject } from '../support/tested-project.js';

describe.for(RUNNERS)('%s', (runner) => {
  // Mocha does not tell a test that is still to be written from a skipped one.
  const notRun = runner === 'mocha' ? '2 skipped' : '1 skipped, 1 todo';

  test('reports a failure with its place, diff, values and output, and then runs only that', async () => {
    const folder = tipProject(runner);
    const { code, stdout, stderr } = await cidre(folder, ['test'], { env: { FORCE_COLOR: '1' } });
    expect({ code, stderr }).toEqual({ code: 1, stderr: '' });
    expect(stdout).toMatch(/^FAIL test\/tip.test.ts:7:\d+ tip > doubles @money\n/);
    // Jest's message has its own diff.
    const diff = runner === 'jest' ? 'Expected: 42\n  Received: 43' : '  - 42\n    + 43';
    expect(stdout).toContain('@money\n  AssertionError: ');
    expect(stdout).toContain(`  ${diff}\n  bill => 21\n  tip(bill) => 43\n`);
    expect(stdout).toMatch(
      new RegExp(`It printed:\n {4}tipping\n\n1 failed, 3 passed, ${notRun} in 2 files \\(.*\\)\n$`),
    );
    expect(stdout).not.toContain('\x1b');

    fs.writeFileSync(path.join(folder, 'src/tip.ts'), `// #trace\n${TIP.replace(' + 1', '')}`);
    const again = await testEvents(folder, ['--failed']);
    expect(again).toMatchObject({ code: 0, ran: ['passed tip > doubles @money'] });
    expect(again.events).toContainEqual(
      expect.objectContaining({ event: 'trace', expression: 'bill * 2', value: '42' }),
    );
    expect(again.events.slice(-2)).toMatchObject([
      { event: 'summary', files: 1, passed: 1, failed: 0 },
      { event: 'exited', code: 0 },
    ]);
    expect(await cidre(folder, ['test', '--failed'])).toMatchObject({
      code: 0,
      stdout: 'no test failed when it last ran\n',
    });
  });

  test('selects by line, name and tag', async () => {
    const tests = {
      'a.test.ts': `interface Dropped {
  by: 'the compiler';
}
describe('outer', () => {
  for (const n of [1, 2])
    test(\`row \${n}\`, () => {
      assert.ok(n);
    });
  test('beside', () => {});
});
describe('whole', () => {
  test('kept', () => {});
  test('kept @slow', () => {});
  test('kept @slower', () => {});
  test('not named', () => {});
});
describe('idle', () => {
  beforeAll(() => assert.fail());
  test('kept', () => {});
});`,
    };
    const folder = testedProject(runner, tests);
    const selectors = ['--only', '/^OUTER/i', '--only', 'whole > kept', '--only', 'idle', '--skip', '@slow'];
    expect(await testEvents(folder, ['a.test.ts:8', 'a.test.ts:12', ...selectors])).toMatchObject({
      code: 0,
      ran: [
        'passed outer > row 1',
        'passed outer > row 2',
        'passed whole > kept',
        'passed whole > kept @slower',
      ],
    });
    expect(await cidre(folder, ['test', '--only', 'none such'])).toMatchObject({
      code: 2,
      stderr: 'cidre: no test matches --only none such in a.test.ts\n',
    });
  });

  test('no failure is silent', async () => {
    const tests = {
      'a.test.js': `describe('hooked', () => { beforeAll(() => { throw new Error('no database'); }); test('t', () => {}); });
test('caused \\x1b[2J', () => { throw new Error('outer', { cause: new TypeError('inner') }); });
for (const n of [1, 2]) test(\`loop \${n}\`, () => { assert.ok(n > 5, 'small'); });
test('rejects', () => { Promise.reject(new Error('unawaited')); });
test('waits', () => new Promise((done) => setTimeout(done)));`,
      'exit.test.js': "test('exits', () => { process.exit(0); });",
      'missing.test.js': "import './gone.js';",
      'syntax.test.js': "import './broken.ts';",
      'throws.test.js': "throw new Error('at the top');",
    };
    const folder = testedProject(runner, tests, { 'broken.ts': '//\nconst a: = 1;' });
    const { code, tests: all } = await testEvents(folder);
    const failed = all.filter(({ status }) => status === 'failed');
    const find = (text) => failed.find((each) => JSON.stringify(each).includes(text));
    expect(code).toBe(1);
    expect(find('no database')).toMatchObject({ name: 'hooked', phase: 'hook', line: 2 });
    expect(find('outer').errors[0].causes).toMatchObject([
      { type: 'TypeError', frames: [{ file: 'a.test.js', line: 3 }] },
    ]);
    for (const n of [1, 2])
      expect(find(`loop ${n}`).errors[0].values[0]).toEqual({ expression: 'n', value: `${n}` });
    // Mocha itself lets a rejection pass.
    if (runner !== 'mocha') expect(find('unawaited')).toMatchObject({ file: 'a.test.js', line: 5 });
    expect(find('exit.test.js')).toMatchObject({ name: 'exits', line: 2 });
    expect(find('gone.js')).toMatchObject({ file: 'missing.test.js', phase: 'load', line: 2 });
    expect(find('syntax.test.js')).toMatchObject({
      phase: 'load',
      errors: [{ frames: [{ file: 'broken.ts', line: 2 }] }],
    });
    expect(find('at the top')).toMatchObject({ phase: 'load', line: 2 });
  });

  test('a crash is a failure, and a title is only text', async () => {
    const folder = testedProject(runner, {
      'a.test.js': "test('a', () => { process.kill(process.pid, 'SIGKILL'); });",
      'b.test.js': "test('clear \\x1b[2J', () => assert.fail());",
    });
    const { code, stdout } = await cidre(folder, ['test']);
    expect(code).toBe(1);
    expect(stdout).toMatch(/^FAIL a.test.js \(/m);
    expect(stdout).toContain('clear \\x1B[2J');
  });

  test('--debug stops at the failure with its locals, and ends with the report', async () => {
    const { code, events } = await testEvents(
      tipProject(runner),
      ['--debug', 'src/tip.ts', '--break', 'test/tip.test.ts:6'],
      {
        input: 'continue\nlocals\ncontinue\n',
      },
    );
    expect(code).toBe(1);
    expect(events.filter(({ event }) => /stopped|result|summary|exited/.test(event))).toMatchObject([
      { reason: 'breakpoint', line: 6 },
      { reason: 'exception', file: 'test/tip.test.ts', line: 7 },
      { locals: { bill: '21' } },
      { event: 'summary', failed: 1, passed: 2 },
      { event: 'exited', code: 1 },
    ]);
  });

  test('--watch runs what a change affects, and new files', async () => {
    const folder = tipProject(runner);
    const { child, printed, ended } = start(folder, process.execPath, [BIN, 'test', '--watch']);
    await printed('stdout', /in 2 files.*\nwatching/);
    fs.writeFileSync(path.join(folder, 'src/tip.ts'), TIP.replace('+ 1', '+ Number(bill < 2)'));
    await printed('stdout', new RegExp(`src/tip.ts changed\n3 passed, ${notRun} in 1 file`));
    fs.writeFileSync(path.join(folder, 'new.test.js'), `${header(runner)}\ntest('new', () => {});`);
    await printed('stdout', /new.test.js changed\n1 passed in 1 file/);
    child.kill('SIGINT');
    expect(await ended).toMatchObject({ code: 130, stderr: '' });
  });

  test('in a terminal it shows progress, and Ctrl-C ends even an endless test', async () => {
    const folder = testedProject(runner, {
      'a.test.js':
        "import fs from 'node:fs';\ntest('spins', () => { fs.writeFileSync('pid', `${process.pid}`); for (;;); });",
    });
    const terminal = openTerminal(folder, [process.execPath, BIN, 'test']);
    await terminal.shows(/0 passed {2}0\/1 files/);
    const read = () => Number(fs.readFileSync(path.join(folder, 'pid'), 'utf8'));
    await vi.waitFor(() => expect(read()).toBeGreaterThan(0), 50_000);
    terminal.type('\x03');
    expect(await terminal.ended).toBe(130);
    expect(terminal.text()).toMatch(/^interrupted after 0 passed/);
    await vi.waitFor(() => expect(isRunning(read())).toBe(false), 10_000);
  });
});

/** An orphan stays a zombie where nothing reaps it, as in a container. */
function isRunning(pid) {
  try {
    process.kill(pid, 0);
    return process.platform !== 'linux' || !/\) Z /.test(fs.readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

test("Vitest's own configuration and tags count, wherever cidre is installed", async () => {
  const folder = testedProject(
    'vitest',
    {
      'checks/a.js': "test('a', { tags: ['db'] }, () => {});\ntest('b', () => {});",
      'checks/b.js': "test('c', () => fs.writeFileSync('ran', ''));\nimport fs from 'node:fs';",
      'no.test.js': '',
    },
    {
      'vitest.config.js':
        "export default { test: { include: ['checks/*.js'], tags: [{ name: 'db' }], pool: 'threads', isolate: false, maxWorkers: 1 } };",
    },
  );
  // As a global installation or the editor's own copy: under node_modules, with no Vitest in reach.
  const modules = path.join(project(), 'node_modules');
  for (const name of ['dist', 'package.json'])
    fs.cpSync(path.join(ROOT, name), path.join(modules, 'cidre', name), { recursive: true });
  for (const name of fs.readdirSync(path.join(ROOT, 'node_modules')))
    if (!/^(\.|vitest$|cidre$)/.test(name))
      fs.symlinkSync(path.join(ROOT, 'node_modules', name), path.join(modules, name), 'junction');
  const result = await node(folder, [path.join(modules, 'cidre/dist/cli/main.js'), 'test', '--only', '@db']);
  expect(result).toMatchObject({ code: 0, stdout: expect.stringMatching(/^1 passed in 1 file/) });
  expect(fs.existsSync(path.join(folder, 'ran'))).toBe(false);
});

test('node:test in CommonJS, with subtests and the flags of the test script', async () => {
  const folder = project({
    'package.json': '{ "scripts": { "test": "node -r ./setup.js --test --test-reporter spec checks/" } }',
    'setup.js': 'globalThis.isSetUp = true;',
    'checks/a.js': `require('node:test')('outer', async (t) => {
      await t.test('good', (t) => t.assert.ok(isSetUp));
      await t.test('bad', (t) => t.assert.fail());
    });
    require('node:test').only('needs a flag to be the only one', () => {});`,
  });
  expect((await testEvents(folder)).ran).toEqual([
    'failed outer > bad',
    'passed needs a flag to be the only one',
    'passed outer > good',
  ]);
});

test('a syntax error in a required module is placed there', async () => {
  const folder = project({
    'package.json': '{}',
    'lib.js': 'exports.a = 1;\nfunction (',
    'a.test.js': 'require("./lib.js");',
  });
  expect((await cidre(folder, ['test'])).stdout).toContain('lib.js:2:');
});

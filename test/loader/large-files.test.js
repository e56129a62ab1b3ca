// Files that take seconds to instrument.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { dialogue } from '../support/dialogue.js';
import { BIN, project, start } from '../support/project.js';

const PADDING = `\n/*${' '.repeat(1024 * 1024)}*/`;
const TABLE = `exports.double = (n) => {\n  return n * 2;\n};${PADDING}`;
const MAIN = "const { double } = require('./table');\ndebugger;\nconsole.log(double(4));";

test.for(['table.js', 'table.ts'])(
  'an unmarked %s runs without probes, as marks and the log say',
  async (name) => {
    const folder = project({ 'main.ts': MAIN, [name]: TABLE });
    const log = path.join(folder, 'log.txt');
    const events = await dialogue(
      folder,
      'run main.ts\nbefore line 2\n> break main.ts:3\nbreakpoints 1@3:1\n> marks\nmarks main.ts:3=probes\n> continue\nbefore line 3\nstdout 8\nexit 0',
      { env: { CIDRE_LOG: log } },
    );
    expect(events.find(({ marks }) => marks).largeFiles).toEqual([name]);
    expect(fs.readFileSync(log, 'utf8')).toContain(
      `${name}: no probes; it is larger than 1 MiB and has no mark`,
    );
  },
);

test.for([
  ['a directive', TABLE.replace('return', 'return /* #break */'), ''],
  ['a breakpoint at launch', TABLE, '--break table.js:2:14'],
])('%s gives it probes', ([, table, option]) =>
  dialogue(
    { 'main.js': "require('./table').double(4);", 'table.js': table },
    `run ${option} main.js\nat n * 2 => 8\nexit 0`,
  ),
);

test('a breakpoint that is set later stops by statement, even before the file has loaded', () =>
  dialogue(
    { 'main.js': "debugger;\nrequire('./table').double(4);", 'table.js': TABLE },
    'run main.js\nbefore line 1\n> break table.js:2\nbreakpoints 1@2:3\n> continue\nbefore line 2\n> eval n\n= 4\nexit 0',
  ));

test('SIGTERM ends cidre while it instruments one', async () => {
  const statements = Array.from({ length: 200_000 }, (_, n) => `total += ${n};`);
  const folder = project({ 'main.js': `// #dbg\nlet total = 0;\n${statements.join('\n')}`, 'log.txt': '' });
  const log = path.join(folder, 'log.txt');
  const { child, ended } = start(folder, process.execPath, [BIN, '--json', 'main.js'], {
    env: { CIDRE_LOG: log },
  });
  await vi.waitUntil(() => fs.readFileSync(log, 'utf8').includes(' compile '), { timeout: 50_000 });
  child.kill('SIGTERM');
  expect(await ended).toMatchObject({ signal: 'SIGTERM', stdout: '' });
});

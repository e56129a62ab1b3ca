// The record holds references, and must let go of them before the program runs out of memory.
import { expect, test } from 'vitest';
import { machine } from '../../support/dialogue.js';
import { project } from '../../support/project.js';

/** Makes 2 GB or so of garbage in few values, and stops. */
async function afterMaking(value, nodeFlags = []) {
  const folder = project({
    'node_modules/rows/index.js': 'exports.load = (n) => Array(500_000).fill(n);',
    'app.js': `
      const before = process.memoryUsage.rss();
      for (let i = 0; i < 500; i++) ${value};
      const added = (process.resourceUsage().maxRSS * 1024 - before) / 2 ** 20;
      debugger;`,
  });
  const session = machine(folder, ['--record', '--', process.execPath, ...nodeFlags, 'app.js']);
  await session.next('stopped');
  const added = Number((await session.ask('eval added', 'result')).value);
  const { note } = await session.ask('reverse-continue', 'stopped');
  session.child.stdin.end();
  return { added, note, code: (await session.ended).code };
}

test.for([
  ['arrays', 'Array(500_000).fill(i)'],
  ['buffers', 'new Uint8Array(4e6).fill(1)'],
  ['buffers from Node', 'Buffer.alloc(4e6, 1)'],
  ['results of a dependency', "require('rows').load(i)"],
  ['strings', "('x'.repeat(4e6) + i).toUpperCase()"],
])('the oldest part goes when large %s fill it', async ([, value]) => {
  const { added, note, code } = await afterMaking(value);
  expect(added).toBeLessThan(300);
  expect(note).toContain('at the start of the record');
  expect(code).toBe(0);
});

test('a program with a small heap does not run out of it', async () => {
  const { code } = await afterMaking('Array(500_000).fill(i)', ['--max-old-space-size=96']);
  expect(code).toBe(0);
});

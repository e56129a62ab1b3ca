import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { History } from '../../../dist/terminal/repl/history.js';
import { node, project, ROOT } from '../../support/project.js';

test('REPLs that write at once lose nothing, while the file stays bounded', async () => {
  const file = path.join(project({}), 'history');
  const module = pathToFileURL(path.join(ROOT, 'dist/terminal/repl/history.js'));
  // The filler makes the file overflow again and again, but only its last copy is kept.
  const script = `
    const { History } = await import('${module}');
    const history = new History(process.argv[1], console.error);
    for (let i = 0; i < 150; i++) for (const code of [process.argv[2] + i, 'x'.repeat(30000)]) history.add(code);`;
  const write = (name) => node(ROOT, ['--input-type=module', '-e', script, file, name]);
  for (const { stderr } of await Promise.all(['a', 'b', 'c'].map(write))) expect(stderr).toBe('');
  expect(new History(file, expect.fail).entries).toHaveLength(3 * 150 + 1);
  new History(file, expect.fail).add('last');
  expect(fs.statSync(file).size).toBeLessThanOrEqual(2 ** 20);
});

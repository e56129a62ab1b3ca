// Follows examples/tips/README.md.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { BIN, cidre, project, ROOT, start } from './support/project.js';

test('a test fails, a step finds the cause, and the service and the test both take the fix', async () => {
  const folder = project();
  fs.cpSync(path.join(ROOT, 'examples/tips'), folder, { recursive: true });
  const repl = start(folder, process.execPath, [BIN, 'repl', '--watch', 'server.js'], { env: { PORT: '0' } });
  const [address] = await repl.printed('stdout', /http:\S+(?=\n)/);
  const ask = async () => (await fetch(address)).json();
  expect(await ask()).toEqual({ tip: 360, served: 1 });

  repl.child.stdin.write('.test tip.js\n.auto-test\n"listening"\n');
  await repl.printed('stdout', /tip\(bill\) => 360[^]*'listening'/);

  const args = 'test --debug --dbg tip.js:tip --commands - tip.test.js:9'.split(' ');
  expect((await cidre(folder, args, { input: 'n\nn\nq\n' })).stderr).toContain('cents + tax => 2400');

  const file = path.join(folder, 'tip.js');
  fs.writeFileSync(file, fs.readFileSync(file, 'utf8').replace('cents + tax', 'cents - tax'));
  await repl.printed('stdout', /reloaded tip.js, server.js[^]*^2 passed/m);
  expect(await ask()).toEqual({ tip: 300, served: 2 });
});

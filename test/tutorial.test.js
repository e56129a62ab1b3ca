// Follows docs/tutorial.md, with the program that it prints.
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { expect, test } from 'vitest';
import { BIN, projectWith, ROOT } from './support/project.js';
import { openTerminal } from './support/pty.js';

async function freePort() {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

test('a 500 leads back to a comma in an earlier request, and an injected value mends it', async () => {
  const [, source] = /```js\n([^]*?)```/.exec(fs.readFileSync(path.join(ROOT, 'docs/tutorial.md'), 'utf8'));
  const port = await freePort();
  const terminal = openTerminal(
    projectWith(['express'], { 'shop.cjs': source }),
    [process.execPath, BIN, '--record', 'shop.cjs'],
    {
      env: { PORT: String(port) },
      cols: 110,
      rows: 40,
    },
  );
  const setPrice = () => fetch(`http://127.0.0.1:${port}/prices/cider/4,50`, { method: 'PUT' });
  const total = async () => (await fetch(`http://127.0.0.1:${port}/total/cider/2`)).text();
  await terminal.shows('open');
  await setPrice();
  expect(await total()).toBe('Sorry');

  await terminal.press('\x03', 'idle');
  await terminal.press('x', 'RangeError: bad total');
  await terminal.press('l', /cents.*NaN/);
  await terminal.press('eprices\r', '{ cider: NaN }');
  await terminal.press(':origin prices.cider\r', /\* 100\) +was NaN/);
  expect(await terminal.press('bb', /Number\(text\) +was NaN/)).toMatch(/text.*'4,50'/);

  await terminal.press(':break toCents\r', 'breakpoint 1');
  await terminal.press('c', /\^C$/);
  const changed = setPrice();
  await terminal.shows('in toCents');
  await terminal.press('n', /=> '4,50'/);
  await terminal.press("j'4.50'\r", /Number\(text\) +=> 4\.5/);
  terminal.type('c');
  await changed;
  expect(await total()).toBe('900');
  await terminal.press('\x03', 'idle');
  terminal.type('q');
  expect(await terminal.ended).toBe(130);
});

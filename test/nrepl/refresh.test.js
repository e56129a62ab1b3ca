import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { connect, serve } from '../support/nrepl.js';
import { project } from '../support/project.js';

test('the refresh ops reload, and report a fault and a throw', async () => {
  const folder = project({ 'app.mjs': 'import { n } from "./lib.mjs";', 'lib.mjs': 'export const n = 1;' });
  const write = (text) => fs.writeFileSync(path.join(folder, 'lib.mjs'), text);
  const { ask, evaluate } = await connect(await serve(folder, ['app.mjs']));
  const both = { reloading: ['lib.mjs', 'app.mjs'], status: ['ok', 'done'] };

  write('export const n = ;');
  expect(await ask('refresh')).toMatchObject({
    status: ['error', 'done'],
    error: [{ message: 'lib.mjs:1:18: Unexpected token' }],
    'error-ns': 'lib.mjs',
  });
  write('export const n = null.x;');
  expect(await ask('cider/refresh')).toMatchObject({
    error: [{ class: 'TypeError' }],
    'error-ns': 'lib.mjs',
    missing: ['app.mjs', 'lib.mjs'],
  });
  write('console.log("loading"); export const n = 2;');
  expect(await ask('refresh')).toMatchObject({ ...both, out: expect.stringMatching(/^loading\nreloaded /) });
  expect((await evaluate('n')).value).toBe('2');
  expect(await ask('refresh')).toMatchObject({ reloading: [] });
  expect(await ask('cider.clj-reload/reload-all')).toMatchObject(both);
  await ask('refresh-clear');
  expect(await ask('refresh')).toMatchObject(both);
});

test('serve --watch logs each refresh', async () => {
  const folder = project({ 'app.cjs': '' });
  const server = await serve(folder, ['--watch', 'app.cjs']);
  fs.writeFileSync(path.join(folder, 'app.cjs'), 'console.log("new");');
  await server.printed('stdout', /reloaded app.cjs in \d+ ms/);
  expect((await server.printed('stdout', /^new$/m))[0]).toBe('new');
});

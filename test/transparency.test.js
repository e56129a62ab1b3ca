// Each fixture is a program that a careless rewrite changes.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { cidre, fixture, node, project, ROOT } from './support/project.js';

test.for(fs.readdirSync(path.join(ROOT, 'test/fixtures/transparent')))('%s', async (name) => {
  const folder = fixture(`transparent/${name}`);
  const entry = fs.readdirSync(folder).find((file) => file.startsWith('main.'));
  const plain = await node(folder, [entry]);
  expect(plain).toMatchObject({ code: 0 });
  const [idle, traced] = await Promise.all([
    cidre(folder, ['debug', entry]),
    cidre(folder, ['trace', '--all', '--output', 'trace.log', entry]),
  ]);
  expect(idle).toMatchObject({ code: 0, stdout: plain.stdout });
  expect(traced).toMatchObject({ code: 0, stdout: plain.stdout, stderr: plain.stderr });
  expect(fs.statSync(path.join(folder, 'trace.log')).size).toBeGreaterThan(0);
});

test('errors that a CommonJS program catches cause no pause, at which V8 would look at `this`', async () => {
  const source =
    'const spy = Object.create(new Proxy({}, { get: (_, key) => console.log(key) }));\n(function () { try { null.x; } catch {} }).call(spy);';
  expect(await cidre(project({ 'main.js': source }), ['main.js'])).toMatchObject({ code: 0, stdout: '' });
});

// Each fixture is a program that a careless rewrite changes.
import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { prepareLaunch } from '../../dist/debugger/launch.js';
import { cidre, fixture, node, project, ROOT } from '../support/project.js';

/** With each module open to live evaluation, as an editor starts it. */
async function runLive(cwd, program) {
  const session = await prepareLaunch({ cwd, program, live: true, stdio: 'capture' });
  onTestFinished(() => session.quit());
  let stdout = '';
  session.on('output', (stream, text) => stream === 'stdout' && (stdout += text));
  session.on('stopped', (stop) => stop.resume({ kind: 'continue-all' }));
  await session.start();
  return { code: await session.ended, stdout };
}

test.for(fs.readdirSync(path.join(ROOT, 'test/fixtures/transparent')))('%s', async (name) => {
  const folder = fixture(`transparent/${name}`);
  const entry = fs.readdirSync(folder).find((file) => file.startsWith('main.'));
  const plain = await node(folder, [entry]);
  expect(plain).toMatchObject({ code: 0 });
  const [idle, traced, live, recorded] = await Promise.all([
    cidre(folder, ['debug', entry]),
    cidre(folder, ['trace', '--all', '--output', 'trace.log', entry]),
    runLive(folder, entry),
    cidre(folder, ['debug', '--record=1000', entry]),
  ]);
  expect(idle).toMatchObject({ code: 0, stdout: plain.stdout });
  expect(recorded).toMatchObject({ code: 0, stdout: plain.stdout });
  expect(live).toEqual({ code: 0, stdout: plain.stdout });
  expect(traced).toMatchObject({ code: 0, stdout: plain.stdout, stderr: plain.stderr });
  expect(fs.statSync(path.join(folder, 'trace.log')).size).toBeGreaterThan(0);
});

test('errors that a CommonJS program catches cause no pause, at which V8 would look at `this`', async () => {
  const source =
    'const spy = Object.create(new Proxy({}, { get: (_, key) => console.log(key) }));\n(function () { try { null.x; } catch {} }).call(spy);';
  expect(await cidre(project({ 'main.js': source }), ['main.js'])).toMatchObject({ code: 0, stdout: '' });
});

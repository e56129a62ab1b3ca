// However either process ends, the other follows, and nothing is left behind.
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { dialogue, machine } from './support/dialogue.js';
import { BIN, cidre, project, start } from './support/project.js';

/** The program connects to this server, so that its end is an event. */
async function lifeline() {
  const server = net.createServer().listen(0, '127.0.0.1');
  onTestFinished(() => server.close());
  await once(server, 'listening');
  const connected = once(server, 'connection').then(([socket]) => socket.on('error', () => {}).resume());
  const closed = connected.then((socket) => new Promise((resolve) => socket.on('close', resolve)));
  const program = (then) =>
    `require('net').connect(${server.address().port}, '127.0.0.1', () => { console.log(process.pid); ${then} });`;
  return { program, closed };
}

describe.skipIf(process.platform === 'win32')('signals', () => {
  test.for([
    ['debug', 'paused', 'debugger;'],
    ['debug', 'busy', 'for (;;);'],
    ['trace', 'busy', 'for (;;);'],
  ])('killing cidre %s ends a %s program and removes the socket', async ([mode, , then]) => {
    const { program, closed } = await lifeline();
    const [folder, temp] = [project({ 'main.js': program(then) }), project()];
    const { child, printed } = start(folder, process.execPath, [BIN, mode, 'main.js'], {
      env: { TMPDIR: temp },
    });
    await printed(then === 'debugger;' ? 'stderr' : 'stdout', /\d/);
    const [session] = fs.readdirSync(temp);
    expect(fs.statSync(path.join(temp, session)).mode & 0o077).toBe(0);
    child.kill('SIGKILL');
    await closed;
    expect(fs.readdirSync(temp)).toEqual([]);
  });

  test.for([['--json'], ['--commands=-']])('killing a paused program ends cidre %s', async ([mode]) => {
    const [folder, temp] = [project({ 'main.js': 'console.log("pid", process.pid);\ndebugger;' }), project()];
    const { ended, printed } = start(folder, process.execPath, [BIN, mode, 'main.js'], {
      env: { TMPDIR: temp },
    });
    const [, pid] = await printed('stdout', /pid (\d+)/);
    await printed(mode === '--json' ? 'stdout' : 'stderr', /stopped|before line/);
    process.kill(Number(pid), 'SIGKILL');
    expect(await ended).toMatchObject({ code: 137 });
    expect(fs.readdirSync(temp)).toEqual([]);
  });

  test('SIGTERM reaches the program’s own handler', async () => {
    const source =
      "process.on('SIGTERM', () => process.exit(9));\nconsole.log('up');\nsetInterval(() => {}, 1000);";
    const session = machine(project({ 'main.js': source }), ['main.js']);
    await session.next('output');
    session.child.kill('SIGTERM');
    expect(await session.next('exited')).toMatchObject({ code: 9 });
  });

  test('a program that kills itself ends quietly, with the signal’s status', async () => {
    const result = await cidre(
      project({ 'main.js': "process.kill(process.pid, 'SIGTERM');\nsetTimeout(() => {}, 9000);" }),
      ['main.js'],
    );
    expect(result).toMatchObject({ code: 143, stderr: '' });
  });
});

describe('the cache', () => {
  const source = 'console.log(/* #break */ 6 * Date.length);';
  const script = 'run main.js\nat 6 * Date.length => 42\nstdout 42\nexit 0';

  test('serves runs that race to fill it, and survives a cut entry', async () => {
    const [folder, cache] = [project({ 'main.js': source }), project()];
    const converse = () => dialogue(folder, script, { env: { CIDRE_CACHE_DIR: cache } });
    await Promise.all([converse(), converse(), converse()]);
    const entries = fs.readdirSync(cache).map((name) => path.join(cache, name));
    expect(entries).toHaveLength(1);
    const { size } = fs.statSync(entries[0]);
    fs.truncateSync(entries[0], size - 100);
    await converse();
    expect(fs.statSync(entries[0]).size).toBe(size);
  });

  test('follows an edit, and is not needed', async () => {
    const folder = project({ 'main.js': source, 'a-file': '' });
    await dialogue(folder, script);
    fs.writeFileSync(path.join(folder, 'main.js'), source.replace('6', '1'));
    const edited = script.replace('6', '1').replaceAll('42', '7');
    await dialogue(folder, edited);
    await dialogue(folder, edited, { env: { CIDRE_CACHE_DIR: path.join(folder, 'a-file/cache') } });
  });
});

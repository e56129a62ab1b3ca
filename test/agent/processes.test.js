// However either process ends, the other follows, and nothing is left behind.
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { prepareLaunch } from '../../dist/debugger/launch.js';
import { dialogue, machine } from '../support/dialogue.js';
import { BIN, cidre, endGroup, project, run, start } from '../support/project.js';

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

// Node can start no thread there, and cidre has up to three in a program.
describe.skipIf(process.platform === 'win32')('a working folder that has been removed', () => {
  const leave = "require('fs').mkdirSync('gone'); process.chdir('gone'); require('fs').rmdirSync('../gone');";
  const marked = 'console.log(/* #break */ 6 * Date.length);';
  const cold = () => ({ env: { CIDRE_CACHE_DIR: project() } });

  test.for([
    ['debug', 'child.js'],
    ['debug', 'child.mjs'],
    ['trace', 'child.js'],
    ['trace', 'child.mjs'],
  ])('under %s, %s runs in it, with a warning', async ([mode, child]) => {
    const folder = project({
      'main.js': `${leave}
        process.exitCode = require('child_process').spawnSync(process.execPath, [__dirname + '/${child}'], { stdio: 'inherit' }).status;`,
      [child]: `${marked}\nsetTimeout(() => (process.exitCode = 7));`,
    });
    const { code, stdout, stderr } = await cidre(folder, [mode, 'main.js'], cold());
    expect({ code, stdout }).toEqual({ code: 7, stdout: '42\n' });
    expect(stderr).toMatch(/warning: the working folder has been removed/);
  });

  /** With `--scope marked`, the first file that needs the compiler is the one loaded from there. */
  const loadFromIt = (file) =>
    cidre(
      project({
        'main.js': `require('./leave.js');\nrequire('./${file}');`,
        'leave.js': leave,
        [file]: marked,
      }),
      ['trace', '--scope', 'marked', 'main.js'],
      cold(),
    );

  test('JavaScript loaded from it runs without probes', async () => {
    expect(await loadFromIt('late.js')).toMatchObject({
      code: 0,
      stdout: '42\n',
      stderr: expect.stringMatching(/late\.js: warning: the working folder .*; it runs without probes/),
    });
  });

  test('TypeScript loaded from it is refused, with the reason', async () => {
    expect(await loadFromIt('late.ts')).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/late\.ts: cannot be compiled: the working folder has been removed/),
    });
  });

  test('a process that starts in it after cidre was killed ends, and removes the socket', async () => {
    // The shell outlives cidre, and starts Node when it is told to.
    const script =
      'mkdir gone; cd gone; rmdir ../gone; echo ready $$; read go < "$2"; "$0" "$1"; echo "status $?"';
    const [folder, temp] = [project({ 'late.js': "console.log('ran');" }), project()];
    const go = path.join(folder, 'go');
    await run(folder, 'mkfifo', [go]);
    const { child, printed, ended } = start(
      folder,
      process.execPath,
      [BIN, 'debug', '--', 'sh', '-c', script, process.execPath, path.join(folder, 'late.js'), go],
      { env: { TMPDIR: temp } },
    );
    const [, pid] = await printed('stdout', /ready (\d+)\n/);
    onTestFinished(() => endGroup({ pid }));
    child.kill('SIGKILL');
    await once(child, 'exit');
    await fs.promises.writeFile(go, '\n');
    expect((await ended).stdout).toBe(`ready ${pid}\nstatus 137\n`);
    expect(fs.readdirSync(temp)).toEqual([]);
  });
});

describe('the cache', () => {
  const source = 'console.log(/* #break */ 6 * Date.length);';
  const script = 'run main.js\nat 6 * Date.length => 42\nstdout 42\nexit 0';

  test('serves runs that race to fill it, and survives a cut entry', async () => {
    const [folder, cache] = [project({ 'main.js': source }), project()];
    const converse = () => dialogue(folder, script, { env: { CIDRE_CACHE_DIR: cache } });
    await Promise.all([converse(), converse(), converse()]);
    const entries = fs
      .readdirSync(cache)
      .filter((name) => !['ledger', 'bytecode'].includes(name))
      .map((name) => path.join(cache, name));
    // The file, and the list of what was compiled ahead.
    expect(entries).toHaveLength(2);
    const sizes = () => entries.map((entry) => fs.statSync(entry).size);
    const whole = sizes();
    for (const [at, entry] of entries.entries()) fs.truncateSync(entry, whole[at] - 30);
    await converse();
    expect(sizes()).toEqual(whole);
  });

  test('keeps to its size limit, and leaves other files alone', async () => {
    const files = Array.from({ length: 30 }, (_, n) => [`m${n}.js`, `Math.abs(${n});\n`.repeat(300)]);
    const folder = project({
      ...Object.fromEntries(files),
      'main.js': 'for (let n = 0; n < 30; n++) require(`./m${n}.js`);',
    });
    const cache = project({ 'notes.txt': 'mine' });
    expect(
      await cidre(folder, ['main.js'], { env: { CIDRE_CACHE_DIR: cache, CIDRE_CACHE_MB: '0.5' } }),
    ).toMatchObject({ code: 0 });
    const sizes = fs.readdirSync(cache).map((name) => fs.statSync(path.join(cache, name)).size);
    expect(sizes.length).toBeGreaterThan(2);
    expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(0.5 * 2 ** 20);
    expect(fs.readFileSync(path.join(cache, 'notes.txt'), 'utf8')).toBe('mine');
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

describe('a flood of trace lines', () => {
  const COUNT = 50_000;
  const flood = `for (let i = 0; i < ${COUNT}; i++) /* #trace */ i;`;
  const isWhole = (text) => {
    const values = text.match(/(?<=i => )\d+$/gm) ?? [];
    return values.length === COUNT && values.every((value, index) => Number(value) === index);
  };

  test.for([
    ['its end', flood],
    ['process.exit', `${flood}\nprocess.exit(3);`],
    ['an uncaught error', `${flood}\nnull.x;`],
    ['an exit handler', `process.on('exit', () => { ${flood} });`],
    [
      'a worker',
      `if (require('worker_threads').isMainThread) new (require('worker_threads').Worker)(__filename);\nelse { ${flood} }`,
    ],
  ])('loses none at %s', async ([, source]) => {
    const folder = project({ 'main.js': source });
    await cidre(folder, ['trace', '--output', 'log', 'main.js']);
    expect(isWhole(fs.readFileSync(path.join(folder, 'log'), 'utf8'))).toBe(true);
  });

  test('waits for a slow reader, and comes whole although the program then hangs', async () => {
    const { child, printed } = start(
      project({ 'main.js': `console.log('begun');\n${flood}\nfor (;;);` }),
      process.execPath,
      [BIN, 'trace', 'main.js'],
    );
    child.stderr.pause();
    await printed('stdout', /begun/);
    child.stderr.resume();
    expect(isWhole((await printed('stderr', new RegExp(`=> ${COUNT - 1}\\n`))).input)).toBe(true);
  });

  test('reaches a debugger whole, while it fetches in the middle of it', async () => {
    const { stdout } = await cidre(project({ 'main.js': flood }), ['--json', 'main.js']);
    expect(isWhole(stdout.replace(/"expression":"i","value":"(\d+)"\}/g, 'i => $1'))).toBe(true);
  });
});

// A reply can reach the relay in the last moment of its turn. Slow code and busy cores make that likely.
test('every request to a paused program is answered, whenever its reply comes', async () => {
  const cwd = project({ 'a.js': 'debugger;' });
  const runtimeArgs = ['--no-opt', '--no-maglev', '--no-sparkplug'];
  const converse = async () => {
    const session = await prepareLaunch({ cwd, program: 'a.js', runtimeArgs, stdio: 'capture' });
    onTestFinished(() => session.quit());
    const [[{ thread }]] = await Promise.all([once(session, 'stopped'), session.start()]);
    let sum = 0;
    while (sum < 10_000) sum += (await thread.cdp.send('Runtime.evaluate', { expression: '1' })).result.value;
    return sum;
  };
  expect(await Promise.all([converse(), converse()])).toEqual([10_000, 10_000]);
});

// How a server starts and ends: `cidre serve`, and `startServer` in an application.
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { listen } from '../../dist/nrepl/wire/listen.js';
import { connect, serve } from '../support/nrepl.js';
import { cidre, node, project, projectWith, start } from '../support/project.js';

const isWindows = process.platform === 'win32';

test('a port is on loopback only', async () => {
  const listener = net.createServer();
  onTestFinished(() => listener.close());
  await listen(listener, {});
  expect(listener.address().address).toBe('127.0.0.1');
});

describe('cidre serve', () => {
  test.skipIf(isWindows)('announces its port, and a signal ends it with every request answered', async () => {
    const folder = project();
    const portFile = path.join(folder, '.nrepl-port');
    const server = await serve(folder);
    const { port } = server.address;
    expect(server.banner).toBe(
      `nREPL server started on port ${port} on host 127.0.0.1 - nrepl://127.0.0.1:${port}\n`,
    );
    expect(await cidre(folder, ['serve', '--port', `${port}`])).toMatchObject({
      code: 2,
      stderr: `cidre: cannot listen on port ${port}: it is in use\n`,
    });
    expect(fs.readFileSync(portFile, 'utf8')).toBe(`${port}`);

    const { evaluate, begin } = await connect(server);
    const { value: pid, ns } = await evaluate('process.pid');
    expect(ns).toBe('user');
    const loop = begin("console.log('looping'); for (;;);");
    await loop.next();
    server.child.kill('SIGINT');
    expect(await loop.result).toMatchObject({ err: 'the server has closed\n', status: ['error', 'done'] });
    expect(await server.ended).toMatchObject({ code: 130, stderr: '' });
    expect(fs.readdirSync(folder)).toEqual([]);
    expect(() => process.kill(Number(pid), 0)).toThrow('ESRCH');
  });

  test("survives the program's errors, ends with it, and leaves another server's port file", async () => {
    const folder = project({ 'app.js': "setImmediate(() => { throw new Error('early'); });" });
    const server = await serve(folder, ['app.js']);
    await server.printed('stderr', /Uncaught Error: early\n.*app\.js:1/);
    fs.writeFileSync(path.join(folder, '.nrepl-port'), '1');
    expect((await (await connect(server)).evaluate('process.exit(3)')).status).toContain('done');
    expect((await server.ended).code).toBe(3);
    expect(fs.readFileSync(path.join(folder, '.nrepl-port'), 'utf8')).toBe('1');
  });

  test.skipIf(isWindows)("a socket is its owner's alone, and replaces only a stale one", async () => {
    const folder = project();
    const socket = path.join(folder, 'repl');
    await node(folder, [
      '-e',
      "net.createServer().listen('repl', () => process.kill(process.pid, 'SIGKILL'))",
    ]);
    expect(fs.statSync(socket).isSocket()).toBe(true);
    const server = await serve(folder, ['--socket', 'repl']);
    expect(server.address).toEqual({ socket });
    expect(fs.statSync(socket).mode & 0o777).toBe(0o600);
    expect((await cidre(folder, ['serve', '--socket', 'repl'])).stderr).toBe(
      'cidre: cannot listen on repl: it is in use\n',
    );
    expect((await (await connect(server)).evaluate('process.umask()')).value).toBe(`${process.umask()}`);
    server.child.kill();
    await server.ended;
    expect(fs.readdirSync(folder)).toEqual([]);
  });

  test.skipIf(isWindows).each([
    [['--port', '70000'], '"70000" is not a port'],
    [['--port', '0', '--socket', 'a'], 'give --port or --socket, not both'],
    [['--socket', 'app.js'], 'it exists, and is not a socket'],
    [['--socket', 'absent/a'], 'no such folder'],
    [['--socket', 'a'.repeat(120)], 'at most'],
    [['--middleware', 'absent.js'], 'absent.js: no such file'],
  ])('%j is refused before the program runs', async (args, message) => {
    const folder = project({ 'app.js': "console.log('ran');" });
    expect(await cidre(folder, ['serve', ...args, 'app.js'])).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
    expect(fs.readdirSync(folder)).toEqual(['app.js']);
  });
});

describe('startServer', () => {
  const files = {
    'package.json': '{ "type": "module" }',
    'ping.js':
      "export default { name: 'ping', handles: { ping: { doc: 'Answer', handle: () => ({ pong: process.pid }) } } };",
    'counter.js': `
      let count = 0;
      export function step() {
        return (count += 1);
      }
    `,
    'main.js': `
      import { startServer } from 'cidre/nrepl';
      for (const options of [{ host: '0.0.0.0' }, { middleware: ['absent.js'] }])
        await startServer(options).catch((error) => console.log('refused:', error.message));
      let server = await startServer({ middleware: ['ping.js'] });
      await startServer().catch((error) => console.log('refused:', error.message));
      const counter = await import('./counter.js');
      console.log('port', server.port, counter.step());
      process.stdin.on('data', async (text) => {
        await server.close();
        if (String(text) === 'again') console.log('again', (server = await startServer()).port);
        else console.log('closed', counter.step());
      });
    `,
  };

  async function application() {
    const app = start(projectWith([], files), process.execPath, ['main.js']);
    const [, port] = await app.printed('stdout', /port (\d+) 1/);
    return { ...app, address: { port: Number(port) } };
  }

  // The helper shares the application's streams, so `ended` also waits for it.
  test('serves the application, which goes on with its new code and ends by itself', async () => {
    const app = await application();
    const { ask, begin, client, debug, evaluate } = await connect(app);
    const ns = 'counter.js';
    expect((await ask('ping')).pong).not.toBe(app.child.pid);
    expect(await evaluate("console.log('mine'); count", { ns })).toMatchObject({ out: 'mine\n', value: '1' });
    await evaluate('function step() { return (count += 10); }', { ns });
    const { stop } = await debug();
    const { result } = begin('/* #break */ step()', { ns });
    await ask('debug-input', { key: (await stop()).key, input: ':continue' });
    expect((await result).value).toBe('11');

    app.child.stdin.write('again');
    await once(client, 'closed');
    const [, port] = await app.printed('stdout', /again (\d+)/);
    expect((await (await connect({ address: { port: Number(port) } })).evaluate('count', { ns })).value).toBe(
      '11',
    );
    app.child.stdin.end('close');
    expect(await app.ended).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(
        /unknown option "host".*\n.*no such file\n.*already\nport .*\nagain .*\nclosed 21\n$/,
      ),
      stderr: '',
    });
  });

  test('an open server keeps the application alive, and does not outlive it', async () => {
    const app = await application();
    const { client, evaluate } = await connect(app);
    app.child.stdin.end();
    expect((await evaluate('count', { ns: 'counter.js' })).value).toBe('1');
    app.child.kill('SIGKILL');
    await once(client, 'closed');
    expect((await app.ended).stderr).toBe('');
  });
});

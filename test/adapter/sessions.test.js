import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { frame, MessageReader } from '../../dist/adapter/framing.js';
import { editor } from '../support/editor.js';
import { BIN, cidre, project, start } from '../support/project.js';

const hello = { 'main.js': 'const n = 1;\nconsole.log(n + 1);' };
const server = {
  'main.js':
    "process.on('SIGTERM', () => process.exit(4));\nlet ticks = 0;\nsetInterval(() => ticks++, 20);\nconsole.log(process.pid);",
};

describe('launch', () => {
  test('passes arguments, the folder, the environment and Node’s own flags', async () => {
    const client = editor(
      {
        'app/main.js':
          'console.log(process.argv[2], process.cwd(), process.env.A, process.env.B, process.env.C, typeof gc);',
        'app/.env': '\uFEFFA=file\r\nC="c c"\r\n',
      },
      { B: 'b' },
    );
    const args = {
      args: ['x y'],
      cwd: client.path('app'),
      env: { A: 'a', B: null },
      envFile: '.env',
      runtimeArgs: ['--expose-gc'],
    };
    await client.open('launch', { program: 'main.js', ...args });
    expect(await client.finish()).toBe(`x y ${client.path('app')} a undefined c c function\n`);
  });

  test('takes a command, and breakpoints that come before the launch request', async () => {
    const client = editor({ ...hello, 'package.json': '{ "scripts": { "go": "node main.js" } }' });
    await client.initializeRequest();
    await client.breakAt('main.js', [{ line: 2 }]);
    await client.configurationDoneRequest();
    await client.send('launch', { command: ['npm', 'run', '--silent', 'go'], cwd: client.folder });
    expect(await client.stopped()).toMatchObject({ line: 2 });
    expect(await client.finish()).toBe('2\n');
  });

  test('noDebug runs the program as it is', async () => {
    const client = editor({ 'main.js': '// #dbg\nconsole.log(typeof $cdr);' });
    await client.open(
      'launch',
      { program: 'main.js', noDebug: true },
      { breakpoints: { 'main.js': [{ line: 2 }] } },
    );
    expect(await client.finish()).toBe('undefined\n');
  });

  test('dbg marks the function at a line', async () => {
    const client = editor({ 'main.js': 'function f(a) {\n  return a;\n}\nf(3);' });
    await client.open('launch', { program: 'main.js', dbg: ['main.js:2'] });
    expect(await client.stopped()).toMatchObject({ description: 'a => 3' });
  });

  test('runs in the editor’s terminal, where the program has a stdin', async () => {
    const client = editor({
      'main.js':
        "const text = require('fs').readFileSync(0, 'utf8');\nconsole.log(text);\nprocess.exitCode = 3;",
    });
    const options = {
      breakpoints: { 'main.js': [{ line: 2 }] },
      initialize: { supportsRunInTerminalRequest: true },
    };
    const opened = client.open('launch', { program: 'main.js', console: 'integratedTerminal' }, options);
    const { seq, command, arguments: request } = await client.take(({ type }) => type === 'request');
    const terminal = start(request.cwd, request.args[0], request.args.slice(1), { env: request.env });
    terminal.child.stdin.end('typed');
    client.adapter.child.stdin.write(
      frame({ seq: 900, type: 'response', request_seq: seq, command, success: true, body: {} }),
    );
    await opened;
    await client.stopped();
    expect((await client.evaluate('text')).result).toBe("'typed'");
    await client.finish();
    expect(await terminal.ended).toMatchObject({ stdout: 'typed\n', stderr: '' });
    expect(await client.event('exited')).toEqual({ exitCode: 3 });
  });

  test.for([
    [{}, 'launch needs one of'],
    [{ program: 'absent.js' }, 'absent.js: no such file'],
    [{ program: 'bad.js' }, 'bad.js:1:2: syntax error'],
    [{ program: 'main.js', args: 1 }, '"args" must be a list of strings'],
    [{ program: 'main.js', cwd: '/no/such/folder' }, 'no such folder'],
    [{ program: 'main.js', stepping: 'line' }, '"stepping" must be'],
  ])('%j is refused, and a later launch works', async ([args, message]) => {
    const client = editor({ ...hello, 'bad.js': '(' });
    await client.initializeRequest();
    await expect(client.send('launch', args)).rejects.toThrow(message);
    await client.send('launch', { program: 'main.js' });
    await client.configurationDoneRequest();
    expect(await client.finish()).toBe('2\n');
  });
});

describe('a running program', () => {
  async function running() {
    const client = editor(server);
    await client.open('launch', { program: 'main.js' });
    return [client, Number((await client.event('output')).output)];
  }

  test('is evaluated in, paused and terminated', async () => {
    const [client, pid] = await running();
    expect((await client.ask('evaluate', { expression: 'process.pid' })).result).toBe(String(pid));
    const { threads } = await client.ask('threads');
    expect(threads).toEqual([{ id: 1, name: `main.js [${pid}]` }]);
    expect(await client.step('pause', { threadId: 1 })).toMatchObject({ reason: 'pause', line: 3 });
    await client.send('continue', { threadId: 1 });
    await client.send('terminate');
    expect(await client.event('exited')).toEqual({ exitCode: 4 });
  });

  test('is restarted with its breakpoints, and ended by disconnect', async () => {
    const [client, pid] = await running();
    await client.breakAt('main.js', [{ line: 4 }]);
    await client.send('restart');
    expect(await client.stopped()).toMatchObject({ line: 4 });
    expect(() => process.kill(pid, 0)).toThrow('ESRCH');
    expect(client.messages.map(({ event }) => event)).not.toContain('terminated');
    const second = Number((await client.evaluate('process.pid')).result);
    await client.send('disconnect');
    expect(await client.adapter.ended).toMatchObject({ code: 0, stderr: '' });
    expect(() => process.kill(second, 0)).toThrow('ESRCH');
  });
});

test('lines and columns from 0, URIs, a symbolic link, spaces and non-ASCII', async () => {
  const folder = project({
    'réal 目录/a b.mjs': "import './lib.mjs';\nconst s = '😀' + Date.name;",
    'réal 目录/lib.mjs': 'debugger;',
  });
  fs.symlinkSync(path.join(folder, 'réal 目录'), path.join(folder, 'link'), 'junction');
  const uri = (name) => pathToFileURL(path.join(folder, 'link', name)).href;
  const client = editor(folder);
  let answer;
  const configure = async () =>
    (answer = await client.ask('setBreakpoints', {
      source: { path: uri('a b.mjs') },
      breakpoints: [{ line: 1, column: 17 }],
    }));
  await client.open(
    'launch',
    { program: uri('a b.mjs') },
    { initialize: { linesStartAt1: false, columnsStartAt1: false, pathFormat: 'uri' }, configure },
  );
  expect(answer.breakpoints).toMatchObject([{ verified: true, line: 1, column: 17 }]);
  expect(await client.stopped()).toMatchObject({ line: 0, column: 0, source: { path: uri('lib.mjs') } });
  expect(await client.step('continue')).toMatchObject({
    line: 1,
    column: 17,
    endColumn: 26,
    source: { path: uri('a b.mjs') },
  });
});

describe('bad input', () => {
  test('a wrong request gets an error, and the adapter carries on', async () => {
    const client = editor(hello);
    const refuses = (command, args, message) => expect(client.send(command, args)).rejects.toThrow(message);
    await refuses('threads', {}, 'came before "initialize"');
    await client.open('launch', { program: 'main.js' }, { breakpoints: { 'main.js': [{ line: 2 }] } });
    await client.stopped();
    const { frameId } = client;
    const { variablesReference } = await client.scope('Local');
    await refuses('initialize', {}, 'sent already');
    await refuses('configurationDone', {}, 'sent already');
    await refuses('launch', { program: 'main.js' }, 'has a program already');
    await refuses('toString', {}, 'unknown request');
    await refuses('stepBack', { threadId: 1 }, 'needs "record": true');
    await refuses('next', {}, '"threadId" is missing');
    await refuses('next', { threadId: 'one' }, '"threadId" must be a whole number');
    await refuses('next', { threadId: 9 }, 'there is no thread 9');
    await refuses('stepIn', { threadId: 1, targetId: 999 }, 'there is no call 999');
    await refuses('scopes', { frameId: 999 }, 'there is no frame 999');
    await refuses(
      'setBreakpoints',
      { source: { path: 'main.js' }, breakpoints: [{ line: 0 }] },
      'lines start at 1',
    );
    await refuses('setBreakpoints', { source: 'main.js' }, '"source" must be an object');
    await refuses('exceptionInfo', { threadId: 1 }, 'not stopped at an exception');
    await client.step('next');
    await refuses('scopes', { frameId }, 'stale');
    await refuses('variables', { variablesReference }, 'stale');
    expect(await client.finish()).toBe('2\n');
    await refuses('stackTrace', { threadId: 1 }, 'the program has ended');
  });

  const initialize = frame({ seq: 1, type: 'request', command: 'initialize', arguments: { adapterID: 'é' } });
  test.for([
    ['{"seq":1}\n', 'does not start with a Content-Length'],
    ['Content-Length: many\r\n\r\n', 'no valid Content-Length'],
    ['Content-Length: 16777217\r\n\r\n', 'over the limit of 16 MiB'],
    ['Content-Length: 2\r\n\r\n{]', 'not JSON'],
    ['Content-Length: 2\r\n\r\n[]', 'not a JSON object'],
  ])('%j closes the connection with a reason', async ([bytes, reason]) => {
    const { child, ended } = start(project(), process.execPath, [BIN, 'dap']);
    child.stdin.write(initialize + bytes);
    expect(await ended).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(reason),
      stdout: expect.stringContaining('"success":true'),
    });
  });

  test('messages may arrive a byte at a time', () => {
    const reader = new MessageReader();
    const messages = [...Buffer.from(initialize + initialize)].flatMap((byte) => [
      ...reader.read(Buffer.of(byte)),
    ]);
    expect(messages.map((message) => message.arguments)).toEqual([{ adapterID: 'é' }, { adapterID: 'é' }]);
  });

  test('--port binds loopback, drops an HTTP request, and serves the next client', async () => {
    const { printed } = start(project(), process.execPath, [BIN, 'dap', '--port', '0']);
    const [, port] = await printed('stdout', /listening on 127\.0\.0\.1:(\d+)/);
    const exchange = async (text) => {
      const socket = net.connect(port, '127.0.0.1').setEncoding('utf8');
      let reply = '';
      await once(socket.on('data', (data) => (reply += data)).end(text), 'close');
      return reply;
    };
    expect(await exchange(`POST / HTTP/1.1\r\nHost: localhost\r\n${initialize}`)).toBe('');
    await printed('stderr', /this is an HTTP request/);
    expect(await exchange(initialize)).toContain('"supportsLogPoints":true');
    expect(await cidre(project(), ['dap', '--port', port])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('it is in use'),
    });
  });
});

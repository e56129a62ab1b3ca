// The ops, on one server. Each test has sessions of its own.
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { Decoder, encode } from '../../dist/nrepl/wire/bencode.js';
import { combined, connect, sharedServer } from '../support/nrepl.js';
import { ROOT, run } from '../support/project.js';

const server = sharedServer(
  {
    'package.json': '{ "type": "module" }',
    'app.js': `
      import http from 'node:http';
      import './shapes.ts';
      let hits = 0;
      function greet(name) {
        return 'hello ' + name;
      }
      const web = http.createServer((request, response) => {
        console.log('request', request.url);
        response.end(greet(request.url.slice(1)) + ' ' + ++hits);
      });
      await new Promise((resolve) => web.listen(0, '127.0.0.1', resolve));
      console.log('web on', web.address().port, process.argv.slice(2));
    `,
    'shapes.ts': `
      /** The size of a rectangle. */
      export function area(w: number, h = 1): number {
        return w * h;
      }
      const secret = 42;
      // #dbg
      export function perimeter(w: number, h: number) {
        const half = w + h;
        return half * 2;
      }
      // #trace
      export function double(n: number) {
        return n + n;
      }
      export function broken() {
        throw new TypeError('outer', { cause: new RangeError('inner') });
      }
    `,
  },
  ['app.js', '--port', 'theirs'],
);
beforeAll(() => server.printed('stdout', /web on/), 60_000);

const SHAPES = { ns: 'shapes.ts' };
const DONE = ['done'];
const LOOP = "console.log('looping'); for (;;);";

async function get(name) {
  const [, port] = await server.printed('stdout', /web on (\d+)/);
  return (await fetch(`http://127.0.0.1:${port}/${name}`)).text();
}

/** Sends bytes, and gives what comes back until the server closes the connection. */
async function raw(bytes, { halfCloses = false } = {}) {
  const socket = net.connect(server.address.port, '127.0.0.1').on('error', () => {});
  onTestFinished(() => socket.destroy());
  const replies = [];
  const decoder = new Decoder((reply) => replies.push(reply));
  socket.on('data', (chunk) => decoder.push(chunk))[halfCloses ? 'end' : 'write'](bytes);
  await new Promise((resolve) => socket.on('close', resolve));
  return replies;
}

describe('evaluation', () => {
  test('gives output, the value and the module', async () => {
    const { evaluate } = await connect(server);
    expect(await evaluate("console.log('é'); console.error('b'); area(secret as number, 2)", SHAPES)).toEqual(
      {
        out: 'é\n',
        err: 'b\n',
        value: '84',
        ns: 'shapes.ts',
        status: DONE,
      },
    );
    expect(await evaluate('[$1, process.argv.slice(2)]')).toMatchObject({
      value: "[ 84, [ '--port', 'theirs' ] ]",
      ns: 'app.js',
    });
    expect(await evaluate('secret', { file: path.join(server.folder, 'shapes.ts') })).toMatchObject({
      value: '42',
    });
  });

  test("changes a running HTTP server's handler, and keeps its state", async () => {
    const { evaluate } = await connect(server);
    const hits = Number(/^hello ada (\d+)$/.exec(await get('ada'))[1]);
    await evaluate("function greet(name) { return 'welcome ' + name; }");
    expect(await get('ada')).toBe(`welcome ada ${hits + 1}`);
    await evaluate("function greet(name) { return 'hello ' + name; }");
  });

  test('reports errors with their causes and frames', async () => {
    const { ask, evaluate } = await connect(server);
    expect(await ask('analyze-last-stacktrace')).toEqual({ status: ['no-error', 'done'] });
    expect(await evaluate('1 +')).toMatchObject({ ex: 'SyntaxError', status: ['eval-error', 'done'] });
    expect(await evaluate('broken()', SHAPES)).toEqual({
      err: expect.stringMatching(/TypeError: outer[^]*shapes\.ts:16[^]*RangeError: inner/),
      ex: 'TypeError',
      'root-ex': 'RangeError',
      status: ['eval-error', 'done'],
    });
    const causes = [];
    await ask('cider/analyze-last-stacktrace', {}, (reply) => reply.class && causes.push(reply));
    expect(causes.map((each) => `${each.class} ${each.message}`)).toEqual([
      'TypeError outer',
      'RangeError inner',
    ]);
    expect(causes[0].stacktrace[0]).toMatchObject({
      name: 'broken',
      file: 'shapes.ts',
      line: 16,
      flags: ['project'],
    });
    const placed = await evaluate('null.x', { ...SHAPES, file: 'shapes.ts', line: 40, column: 3 });
    expect(placed.err).toContain('shapes.ts:40:');
  });

  test('late output and errors go to the request that caused them', async () => {
    const { evaluate, late } = await connect(server);
    await evaluate(
      "new Promise((go) => (globalThis.go = go)).then(() => { console.log('late'); throw new Error('lost'); }); 1",
      { id: 'first' },
    );
    await (await connect(server)).evaluate('go()');
    expect(await late()).toMatchObject({ id: 'first', out: 'late\n' });
    expect(await late()).toMatchObject({ id: 'first', err: expect.stringContaining('Error: lost') });
    expect(await evaluate('$e.message')).toMatchObject({ value: "'lost'" });
  });

  test('follows the print options', async () => {
    const { evaluate } = await connect(server);
    const print = (code, name, value) => evaluate(code, { [`nrepl.middleware.print/${name}`]: value });
    expect((await print('[10, 20, 30, 40]', 'options', { length: 2 })).value).toMatch(/^\[ 10, 20, [^3]*\]$/);
    expect((await print('({ a: { b: { c: 7 } } })', 'options', { level: 1 })).value).not.toContain('7');
    expect(
      (await print("({ a: 'x'.repeat(50), b: 'y'.repeat(50) })", 'print', 'cider.nrepl.pprint/pprint')).value,
    ).toContain('\n');
    expect(await print("'ééé'", 'quota', 4)).toMatchObject({
      value: "'é",
      status: ['nrepl.middleware.print/truncated', 'done'],
    });
  });

  test('load-file loads a module, and then redefines in it', async () => {
    const { ask, evaluate } = await connect(server);
    const file = path.join(server.folder, 'extra.js');
    const load = (text) => ask('load-file', { file: text, 'file-path': file });
    fs.writeFileSync(file, 'const one = () => 1;');
    expect((await load('const one = () => 1;')).status).toEqual(DONE);
    expect((await load('const one = () => 2;')).status).toEqual(DONE);
    expect(await evaluate('one()', { ns: 'extra.js' })).toMatchObject({ value: '2' });
    expect((await load('const = ;')).status).toEqual(['eval-error', 'done']);
  });

  test('asks for input', async () => {
    const { ask, begin } = await connect(server);
    const { next, result } = begin(
      "await new Promise((take) => process.stdin.once('data', (text) => take(`${text}`)))",
    );
    expect((await next()).status).toEqual(['need-input']);
    await ask('stdin', { stdin: 'typed' });
    expect((await result).value).toBe("'typed'");
  });
});

describe('sessions', () => {
  test('outlive a connection, and can be cloned, listed and closed', async () => {
    const first = await connect(server);
    await first.evaluate('6 * 7');
    first.client.close();
    const { ask, evaluate, session } = await connect(server, first.session);
    const child = await connect(server, (await ask('clone'))['new-session']);
    expect((await child.evaluate('$1 + 1')).value).toBe('43');
    expect((await evaluate('$1')).value).toBe('42');
    expect((await ask('ls-sessions')).sessions).toContain(session);
    const waiting = [evaluate('await new Promise(() => {})'), evaluate('1')];
    expect(await ask('close')).toEqual({ status: ['session-closed', 'done'] });
    for (const { status } of await Promise.all(waiting)) expect(status).toEqual(['interrupted', 'done']);
    expect(await evaluate('1')).toEqual({ status: ['error', 'unknown-session', 'done'] });
  });

  test('evaluate in order, without waiting for each other', async () => {
    const [one, other] = [await connect(server), await connect(server)];
    const first = one.begin("await new Promise((go) => { globalThis.go = go; console.log('waiting'); })");
    const second = one.evaluate('$1 + 1');
    await first.next();
    await other.evaluate('go(1)');
    expect([(await first.result).value, (await second).value]).toEqual(['1', '2']);
  });

  test('an interrupt ends an endless loop, and only that', async () => {
    const { ask, begin, evaluate } = await connect(server);
    expect((await ask('interrupt')).status).toEqual(['session-idle', 'done']);
    expect((await ask('interrupt', { session: undefined })).status).toEqual([
      'error',
      'session-ephemeral',
      'done',
    ]);
    const loop = begin(LOOP, { id: 'loop' });
    const queued = evaluate('1 + 1');
    await loop.next();
    expect((await ask('interrupt', { 'interrupt-id': 'x' })).status).toEqual([
      'error',
      'interrupt-id-mismatch',
      'done',
    ]);
    expect((await ask('interrupt', { 'interrupt-id': 'loop' })).status).toEqual(DONE);
    expect((await loop.result).status).toEqual(['interrupted', 'done']);
    expect((await queued).value).toBe('2');

    const [atOnce] = await Promise.all([evaluate('for (;;);'), ask('interrupt')]);
    expect(atOnce.status).toEqual(['interrupted', 'done']);
    expect(await get('still')).toMatch(/^hello still/);
  });

  test('an interrupt may come at any moment, with more work behind it', async () => {
    const { ask, begin, evaluate } = await connect(server);
    for (let round = 0; round < 3; round++) {
      for (const rest of ['for (;;);', "for (;;) console.log('more');", 'await new Promise(() => {});']) {
        const { next, result } = begin(`console.log('begun'); ${rest}`);
        const queued = evaluate(`${round}`);
        await next();
        await ask('interrupt');
        expect([(await result).status, (await queued).value]).toEqual([['interrupted', 'done'], `${round}`]);
      }
    }
  });

  test('50 clients at once each get only their own replies', async () => {
    const clients = await Promise.all(Array.from({ length: 50 }, () => connect(server)));
    const strays = [];
    const talks = clients.map(async ({ client, session }, n) => {
      client.on('late', (reply) => strays.push(reply));
      const code = `console.log('a${n}'); await new Promise(setImmediate); console.error('b${n}'); ${n}`;
      const [first, second] = await Promise.all(
        [code, '$1 * 2'].map((each) => client.request({ op: 'eval', session, code: each })),
      );
      expect(combined(first)).toEqual({
        out: `a${n}\n`,
        err: `b${n}\n`,
        value: `${n}`,
        ns: 'app.js',
        status: DONE,
      });
      expect(combined(second).value).toBe(`${n * 2}`);
      expect([...first, ...second].filter((reply) => reply.session !== session)).toEqual([]);
    });
    await Promise.all(talks);
    expect(strays).toEqual([]);
  });

  test('a request needs neither a session nor an id, and its client may close its half first', async () => {
    const replies = await raw(encode({ op: 'eval', code: 'await Promise.resolve(3)' }), { halfCloses: true });
    expect(combined(replies)).toEqual({ value: '3', ns: 'app.js', status: DONE });
  });

  test("other output goes to the server's own streams, and to subscribers", async () => {
    const gone = await connect(server);
    await gone.evaluate("new Promise((go) => (globalThis.go = go)).then(() => console.log('orphan')); 1");
    gone.client.close();
    await once(gone.client, 'closed');
    const { ask, evaluate, late, session } = await connect(server);
    await evaluate('go()');
    await server.printed('stdout', /^orphan$/m);

    expect((await ask('out-subscribe', { id: 'all' }))['out-subscribe']).toBe(session);
    await get('subscribed');
    expect(await late(({ out }) => out?.includes('/subscribed'))).toMatchObject({ id: 'all' });
    await server.printed('stdout', /request \/subscribed/);
    expect((await ask('cider/out-unsubscribe'))['out-unsubscribe']).toBe(session);
  });
});

describe('tools', () => {
  test('describe', async () => {
    const { ask } = await connect(server);
    const { ops, versions, aux } = await ask('describe');
    expect(ops).toMatchObject({ eval: {}, 'inspect-push': {}, 'cider/inspect-push': {} });
    expect([versions.node['version-string'], aux]).toEqual([
      process.versions.node,
      { 'current-ns': 'app.js' },
    ]);
    expect((await ask('describe', { 'verbose?': 'true' })).ops.eval.requires).toEqual({
      code: expect.any(String),
    });
  });

  test('completion and lookup', async () => {
    const { ask } = await connect(server);
    const inShapes = (op, keys) => ask(op, { ...SHAPES, ...keys });
    expect((await inShapes('completions', { prefix: 'perim' })).completions[0]).toMatchObject({
      candidate: 'perimeter',
      type: 'function',
    });
    expect((await ask('cider/complete', { prefix: 'Math.fl' })).completions[0].candidate).toBe('Math.floor');
    const info = {
      name: 'area',
      ns: 'shapes.ts',
      file: pathToFileURL(path.join(server.folder, 'shapes.ts')).href,
      line: 2,
      'arglists-str': '(w: number, h = 1): number',
      doc: 'The size of a rectangle.',
    };
    expect((await inShapes('lookup', { sym: 'area' })).info).toMatchObject(info);
    expect(await inShapes('info', { sym: 'area' })).toMatchObject(info);
    expect(await inShapes('info', { symbol: 'area' })).toMatchObject(info);
    expect((await inShapes('complete', { symbol: 'are' })).completions).toMatchObject([
      { candidate: 'area' },
    ]);
    expect(await inShapes('eldoc', { sym: 'area' })).toMatchObject({
      eldoc: [['w: number', 'h = 1']],
      type: 'function',
    });
    expect((await ask('lookup', { sym: 'absent' })).info).toEqual({});
    expect((await ask('info', { sym: 'absent' })).status).toEqual(['no-info', 'done']);
    expect((await ask('apropos', { query: 'RECTANGLE', 'docs?': 't' }))['apropos-matches']).toEqual([
      { name: 'shapes.ts/area', type: 'function', doc: info.doc },
    ]);
  });

  test('modules, their bindings and undef', async () => {
    const { ask, evaluate } = await connect(server);
    expect((await ask('ns-list'))['ns-list']).toEqual(expect.arrayContaining(['app.js', 'shapes.ts']));
    await evaluate('const passing = 1', SHAPES);
    expect((await ask('ns-vars', SHAPES))['ns-vars']).toEqual(expect.arrayContaining(['secret', 'passing']));
    await ask('undef', { ...SHAPES, sym: 'passing' });
    expect((await ask('ns-vars', SHAPES))['ns-vars']).not.toContain('passing');
  });

  test('the inspector', async () => {
    const { ask, evaluate } = await connect(server);
    const { value } = await evaluate("({ name: 'a\"b', list: [10, 20, 30] })", { inspect: 'true' });
    expect(value).toContain(String.raw`"  name = " (:value "'a\"b'" `);
    const idx = Number(/list = " \(:value "[^"]*" (\d+)\)/.exec(value)[1]);
    expect((await ask('inspect-push', { idx })).text).toContain('30');
    expect((await ask('inspect-set-page-size', { 'page-size': 2 })).value).not.toContain('(:value "30"');
    expect((await ask('cider/inspect-next-page')).value).toContain('(:value "30"');
    expect((await ask('inspect-prev-page')).value).toContain('(:value "10"');
    await ask('inspect-def-current-value', { 'var-name': 'kept' });
    expect((await evaluate('kept[0] = 11')).value).toBe('11');
    expect((await ask('inspect-refresh')).value).toContain('(:value "11"');
    expect((await ask('inspect-pop')).text).toContain('name');
    await ask('inspect-clear');
    expect((await ask('inspect-pop')).status).toEqual(['error', 'inspect-pop-error', 'done']);
  });

  test('dot commands', async () => {
    const { ask, evaluate } = await connect(server);
    const command = (line, onReply) => ask('cidre/command', { command: line }, onReply);
    expect(await command('module shapes.ts')).toMatchObject({ ns: 'shapes.ts', status: DONE });
    expect((await evaluate('secret')).value).toBe('42');
    expect((await command('doc area')).out).toContain('The size of a rectangle.');
    expect((await command('nonsense')).status).toContain('error');
    let endless;
    await new Promise((looping) => (endless = command(`inspect (() => { ${LOOP} })()`, looping)));
    await ask('interrupt');
    expect((await endless).status).toEqual(['interrupted', 'done']);
  });
});

describe('the debugger', () => {
  test("steps with CIDER's inputs", async () => {
    const { ask, begin, debug } = await connect(server);
    const { stop, next } = await debug('cider/init-debugger');
    const { result } = begin('perimeter(2, 3)', { ...SHAPES, id: 'mine' });
    let at = await stop();
    const input = async (text) => {
      await ask('debug-input', { key: at.key, input: text });
      return (at = await stop());
    };
    expect(at).toMatchObject({
      status: ['need-debug-input'],
      'debug-value': '2',
      code: 'w',
      file: path.join(server.folder, 'shapes.ts'),
      line: 8,
      column: 16,
      locals: expect.arrayContaining([['h', '3']]),
      'input-type': expect.arrayContaining(['next', 'inject']),
      'original-id': 'mine',
      'original-ns': 'shapes.ts',
      text: 'shapes.ts:8:16 in perimeter: w => 2\n',
    });
    const first = at;
    expect(await input('{:response :eval :code "\\"w\\" + w"}')).toMatchObject({ 'debug-value': "'w2'" });
    expect((await input(':locals')).inspect).toContain('"h = 3"');
    await ask('debug-input', { key: at.key, input: ':stacktrace' });
    expect((await next()).causes[0].stacktrace[0]).toMatchObject({ name: 'perimeter', line: 8 });
    await stop();
    expect(await input(`{:response :here :coord [${at.coor.slice(0, -1).join(' ')}]}`)).toMatchObject({
      code: 'w + h',
    });
    expect((await ask('debug-input', { key: first.key, input: ':next' })).status).toContain('unknown-key');
    expect(await input(':inject')).toMatchObject({ 'input-type': 'expression' });
    expect(await input('50')).toMatchObject({ code: 'half', 'debug-value': '50' });
    await ask('debug-input', { key: at.key, input: ':continue' });
    expect((await result).value).toBe('100');
    expect((await ask('debug-instrumented-defs')).list).toEqual([
      expect.arrayContaining(['shapes.ts', 'perimeter']),
    ]);
  });

  test('takes command words, stays at a mistake, and quit ends only the evaluation', async () => {
    const { ask, begin, debug } = await connect(server);
    const { stop } = await debug();
    // A later debugger does not take this connection's stops.
    const other = await connect(server);
    await other.debug();
    const { result } = begin('perimeter(2, 3)', SHAPES);
    const { key } = await stop();
    const input = (text) => ask('debug-input', { key, input: text });
    expect(await input('eval w + h')).toEqual({ text: '=> 5\n', status: DONE });
    for (const mistake of ['eval missing', ':sideways', '{:response', '{:code "1"}'])
      expect((await input(mistake)).status).toContain('error');
    expect((await other.evaluate('w * 10', SHAPES)).value).toBe('20');
    await input('quit');
    expect((await result).status).toEqual(['interrupted', 'done']);
    expect((await ask('debug-input', { input: 'quit' })).status).toContain('unknown-key');
    expect(await get('alive')).toMatch(/^hello alive/);
  });

  test('stops in a request handler, which goes on when the debugger leaves', async () => {
    const { client, evaluate, debug } = await connect(server);
    const { stop } = await debug();
    await evaluate("function greet(name) { return 'hello ' + name; }", { dbg: 1 });
    const response = get('paused');
    expect(await stop()).toMatchObject({ code: 'name', 'debug-value': "'paused'" });
    client.close();
    expect(await response).toMatch(/^hello paused/);
    await server.printed('stderr', /the debugger has gone, so the program goes on/);
    await (await connect(server)).evaluate("function greet(name) { return 'hello ' + name; }");
  });

  test('without a debugger, a stop is passed and a trace is output', async () => {
    const { evaluate } = await connect(server);
    expect(await evaluate('perimeter(1, 1) + perimeter(2, 2)', SHAPES)).toMatchObject({
      err: 'cidre: no client is debugging (init-debugger), so the program goes on from shapes.ts:8:16\n',
      value: '12',
    });
    expect((await evaluate('double(4)', SHAPES)).out).toMatch(/shapes\.ts:13:10 .*n \+ n => 8\n/);
  });
});

describe('bad input', () => {
  test.each([
    [{ op: 'nothing' }, 'unknown-op'],
    [{ op: 'constructor' }, 'unknown-op'],
    [{ op: ['eval'] }, 'unknown-op'],
    [{}, 'unknown-op'],
    [{ op: 'eval' }, 'no-code'],
    [{ op: 'eval', code: 5 }, 'unknown-code-type'],
    [{ op: 'eval', code: '1', line: 'x' }, 'unknown-line-type'],
    [{ op: 'eval', code: '1', ns: 'absent.js' }, 'namespace-not-found'],
    [{ op: 'completions', prefix: 'a', ns: 'absent.js' }, 'namespace-not-found'],
    [{ op: 'eval', code: '1', session: { a: 1 } }, 'unknown-session'],
    [{ op: 'apropos' }, 'no-query'],
    [{ op: 'debug-input', input: 'next' }, 'debug-input-error'],
  ])('%j is answered with %s', async (message, status) => {
    const replies = await raw(encode({ ...message, id: 7 }), { halfCloses: true });
    expect(replies).toMatchObject([{ id: 7, status: ['error', status, 'done'] }]);
  });

  test('an HTTP request, or a message over a limit, closes its connection and no other', async () => {
    const { evaluate } = await connect(server);
    const body = encode({ op: 'eval', code: 'globalThis.posted = true' });
    for (const bytes of [
      `POST / HTTP/1.1\r\nHost: localhost\r\n\r\n${body}`,
      'd4:code99999999:',
      `d1:a${'l'.repeat(64)}`,
    ])
      expect(await raw(bytes)).toEqual([]);
    expect((await evaluate('globalThis.posted')).value).toBe('undefined');
    await server.printed('stderr', /expected a dictionary, but got "P"[^]*16 MiB[^]*64 levels/);
  });
});

test("nREPL's own client clones, evaluates, interrupts and steps", async ({ skip }) => {
  const jar = '/usr/share/java/nrepl.jar';
  const isInstalled = fs.existsSync(jar) && fs.existsSync('/usr/bin/clojure');
  skip(
    !isInstalled && !(process.env.CI && process.platform === 'linux'),
    "Debian's clojure and libnrepl-clojure are not installed",
  );
  const script = path.join(ROOT, 'test/fixtures/nrepl-client.clj');
  const { stdout, stderr } = await run(server.folder, 'clojure', ['-cp', jar, script]);
  expect(stdout.split('\n'), stderr).toEqual([
    'value ["84"] "é\\n"',
    'interrupt #{"done"} ["interrupted" "done"]',
    'stop w 2',
    'stop h 3',
    'stop w + h 5',
    'stop half 50',
    'result 100',
    '',
  ]);
}, 180_000);

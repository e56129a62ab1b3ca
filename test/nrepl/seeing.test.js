// Lights, the record and the tracing of calls, over nREPL.
import { expect, test } from 'vitest';
import { connect, sharedServer } from '../support/nrepl.js';

const server = sharedServer(
  {
    'package.json': '{}',
    'app.js': `
      function twice(n) {
        return n * 2;
      }
      function run(list) {
        const doubled = list.map(twice);
        return /* #break */ doubled[1];
      }
      const rate = 2;
      let ticks = 0;
      function tick(n) {}
      setInterval(() => ticks > 0 && tick(ticks--), 10);
    `,
  },
  ['--record', 'app.js'],
);

const isLight = ({ status }) => status?.includes('enlighten');

test('lights reach the debugger, from an evaluation and from a whole module', async () => {
  const { ask, debug, evaluate } = await connect(server);
  const { next } = await debug();
  await evaluate('function half(x) { return x / 2; }', { enlighten: 'true' });
  expect((await evaluate('half(8)')).value).toBe('4');
  expect(await next(isLight)).toMatchObject({ name: 'x', 'debug-value': '8', line: 1, column: 15 });
  expect((await next(isLight)).text).toMatch(/:1 {2}function half.* {2}\/\/ x = 8 => 4\n$/);

  expect((await ask('debug-input', { input: 'light' })).text).toBe('app.js is lit\n');
  await evaluate('twice(5)');
  expect(await next(({ name }) => name === 'n')).toMatchObject({
    file: expect.stringMatching(/app\.js$/),
    'erase-previous': 'true',
    text: 'app.js:1  function twice(n) {  // n = 5\n',
  });
  await ask('debug-input', { input: 'light app.js' });
  await next((message) => isLight(message) && message['debug-value'] === undefined);
});

test('debug-input moves through the record', async () => {
  const { ask, begin, debug } = await connect(server);
  const { stop } = await debug();
  const { result } = begin('run([21, 22, 22])');
  let at = await stop();
  expect(at).toMatchObject({ 'debug-value': '44', recording: 'true' });
  expect(at.past).toBeUndefined();
  const send = async (input) => {
    const { text } = await ask('debug-input', { key: at.key, input });
    at = await stop();
    return text;
  };
  await send(':back');
  expect(at).toMatchObject({ code: 'doubled', past: 1, text: expect.stringContaining('in the past') });
  await send('{:response :origin :code "doubled[1]"}');
  expect(at).toMatchObject({ code: 'n * 2', locals: [['n', '22']] });
  expect(await send(':history')).toMatch(/42\n44 {2}\(2 times\)\n$/);
  await send('reverse-continue');
  expect(at.text).toContain('at the start of the record');
  await ask('debug-input', { key: at.key, input: ':continue-all' });
  expect((await result).value).toBe('44');
});

test("toggle-trace-var and -ns trace an evaluation's calls, and the running program's", async () => {
  const { ask, evaluate, late } = await connect(server);
  const other = await connect(server);
  const toggle = async (sym) => (await ask('toggle-trace-var', { sym }))['var-status'];
  expect(await toggle('absent')).toBe('not-found');
  expect(await toggle('rate')).toBe('not-traceable');
  expect(await toggle('twice')).toBe('traced');
  expect((await evaluate('twice(2)')).out).toMatch(/twice\(2\)\n.*twice\(2\) => 4\n$/);
  expect(await toggle('twice')).toBe('untraced');
  expect((await evaluate('twice(2)')).out).toBeUndefined();

  expect((await ask('toggle-trace-ns', { ns: 'absent.js' }))['ns-status']).toBe('not-found');
  expect(await ask('toggle-trace-ns', { ns: 'app.js', id: 'tracer' })).toMatchObject({
    'ns-status': 'traced',
  });
  await other.debug();
  await other.evaluate('ticks = 3');
  expect(await late(({ out }) => out?.includes('tick(1) => undefined'))).toMatchObject({ id: 'tracer' });
  expect((await ask('toggle-trace-ns', { ns: 'app.js' }))['ns-status']).toBe('untraced');
});

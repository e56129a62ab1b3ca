// Each front end gets the same stop: its await, its throws and its commands.
import { describe, expect, test } from 'vitest';
import { editor } from '../support/editor.js';
import { connect, serve } from '../support/nrepl.js';
import { cidre, project } from '../support/project.js';
import { firstStop, KEYS } from '../support/pty.js';

const SHOP = `
  const find = (id) => new Promise((done) => setImmediate(done, { id }));
  const never = () => new Promise(() => setImmediate(console.log, 'waiting'));
  async function show(id) {
    const timer = setInterval(() => {}, 1e6);
    try {
      JSON.parse(/* #break */ '{' + id);
    } catch {
      clearInterval(timer);
    }
    return find(id);
  }
`;
const APP = `${SHOP}  show(7).then(console.log);`;

describe('an editor', () => {
  test('awaits in the console, interrupts, and is told of a passed throw and of displays', async () => {
    const client = editor({ 'a.js': APP });
    await client.open('launch', { program: 'a.js' });
    await client.stopped();
    const row = await client.evaluate('await find(id + 1)');
    expect((await client.variables(row)).id.value).toBe('8');
    const endless = client.evaluate('await never()').catch((error) => error.message);
    await client.event('output', ({ output }) => output === 'waiting\n');
    await client.evaluate('.interrupt');
    expect(await endless).toContain('interrupted');
    expect((await client.variables(await client.scope('Local'))).id.value).toBe('7');
    await client.evaluate('.display id * 2');
    await client.step('next');
    expect((await client.event('cidre/value', ({ threw }) => threw)).threw).toMatchObject({
      line: 6,
      expression: "JSON.parse(/* #break */ '{' + id)",
      error: expect.stringContaining('SyntaxError'),
    });
    expect(client.output('console')).toMatch(/threw SyntaxError[^]*id \* 2 = 14/);
    expect(await client.finish()).toBe('waiting\n{ id: 7 }\n');
  });

  test("stops at the project's caught errors, except in skipped files", async () => {
    const swallow = 'try { JSON.parse("{"); } catch {}';
    const client = editor({ 'vendor/b.js': swallow, 'a.js': `require('./vendor/b.js');\n${swallow}` });
    const configure = () => client.ask('setExceptionBreakpoints', { filters: ['project'] });
    await client.open(
      'launch',
      { program: 'a.js', skipFiles: ['<node_internals>/**', 'vendor/**'] },
      { configure },
    );
    expect(await client.stopped()).toMatchObject({ reason: 'exception', line: 2, source: { name: 'a.js' } });
    await client.finish();
  });
});

test('nREPL awaits at a stop, and has the new commands', async () => {
  const { ask, begin, debug } = await connect(await serve(project({ 'a.js': SHOP }), ['a.js']));
  const { stop } = await debug();
  const { result } = begin('await show(7)');
  await stop();
  expect((await ask('debug-input', { input: 'eval await find(id + 1)' })).text).toBe('=> { id: 8 }\n');
  expect((await ask('debug-input', { input: 'list find' })).text).toContain('1  const find');
  await ask('debug-input', { input: 'continue' });
  expect((await result).value).toBe('{ id: 7 }');
});

test('the REPL awaits at a stop, and has the new commands', async () => {
  const input = 'await show(7)\neval await find(id + 1)\ndisplay id\nnext\ncontinue\n';
  const { stdout, stderr } = await cidre(project({ 'a.js': SHOP }), ['repl', 'a.js'], { input });
  expect(stdout + stderr).toMatch(/\{ id: 8 \}[^]*threw SyntaxError[^]*id = 7/);
  expect(stdout).toContain('{ id: 7 }');
});

describe('the terminal', () => {
  const panels = (text) => text.match(/^── a\.js/gm).length;

  test('interrupts an await with Ctrl-C, and shows a passed throw in red', async () => {
    const terminal = await firstStop(APP);
    await terminal.press('eawait never()\r', /^waiting$/m);
    await terminal.press('\x03', 'interrupted');
    await terminal.press('eawait find(1)\r', '{ id: 1 }');
    expect(panels(await terminal.press('n', 'threw SyntaxError'))).toBe(1);
    expect(terminal.cells((cell) => cell.getFgColor() === 1).join()).toContain('SyntaxError');
  });

  test('puts what an evaluation prints above the panel', async () => {
    const terminal = await firstStop(APP);
    const text = await terminal.press("econsole.log('one\\ntwo') ?? 'done'\r", /=> 'done'/);
    expect(text).toMatch(/^one\ntwo\n── a\.js/);
    expect(panels(text)).toBe(1);
  });

  test('scrolls only the long line sideways', async () => {
    const terminal = await firstStop(`const short = 1;\nconst sum = ${'1 + '.repeat(60)}/* #break */ short;`);
    expect(terminal.text()).toMatch(/const short = 1;\n.*….*short +=> 1/);
  });

  test('completes a function, lists its source, and sets a breakpoint at the cursor', async () => {
    const terminal = await firstStop(APP);
    await terminal.press(':list sho\t', 'list show');
    await terminal.press('\r', 'b breakpoint');
    await terminal.press('9', '── a.js:9');
    expect(await terminal.press(`${KEYS.down}b`, 'breakpoint 1 at a.js:10')).toMatch(/● ?10/);
    await terminal.press('qc', 'a.js:10:3 in show · breakpoint');
  });
});

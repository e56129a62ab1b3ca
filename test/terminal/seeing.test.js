// The past, recovery from a throw, and lights, in the terminal debugger.
import { expect, test } from 'vitest';
import { cidre, project } from '../support/project.js';
import { debugInTerminal, firstStop, KEYS } from '../support/pty.js';

const MAGENTA = 5;

const LOOP = `
  const box = Object({ n: 0 });
  console.log('before');
  for (let i = 0; i < 60; i++) box.n = Math.max(i, 9);
  const same = [box][0];
  /* #break */ same;
  debugger;
`;

test('the past is marked, has its own hints, and leaves nothing in the scrollback', async () => {
  const terminal = await firstStop(LOOP, { args: ['--record'] });
  expect(terminal.text()).toMatch(/n next {2}b back/);
  const text = await terminal.press('w', 'values back');
  expect(text).toMatch(
    /^before\n══ {2}PAST {2}a\.js:1:13 in .*═\n> 1 │ const box = Object\(\{ n: 0 \}\) {2}was \{ n: 0 \}/,
  );
  expect(text).toContain('b back  n next  B reverse-continue  w origin  T calls  y history');
  expect(terminal.cells((cell) => cell.getBgColor() === MAGENTA)).toEqual([' PAST ', 'Object({ n: 0 })']);

  expect(await terminal.press('c', /same {2}=> \{ n: 59 \}/)).not.toContain('PAST');
  await terminal.press('c', 'before the statement');
  await terminal.press('w', 'origin>');
  await terminal.press(KEYS.escape, '? help');
  terminal.type('bbC');
  expect(await terminal.ended).toBe(0);
  expect(terminal.text()).toBe('before');
});

test('without colour the past is as plain, and the history is paged and folded', async () => {
  const terminal = await firstStop(LOOP, { args: ['--record'], env: { NO_COLOR: '1' } });
  await terminal.press(':origin 9\r', /══ {2}PAST[^]*» was 9/);
  const text = await terminal.press('y', 'history of');
  expect(text).toMatch(
    /history of Math\.max\(i, 9\): 60 values {2}page 1\/\d.*\n› 1-10 {2}10× 9\n +11 {2}10\n/,
  );
  await terminal.press(KEYS.end, /› +60 {2}59\n/);
});

test('the throws and the calls are lists, and choosing a row goes there', async () => {
  const source = `
    const half = (n) => BigInt(n / 2);
    for (const n of [4, 3, 5]) try { half(n); } catch {}
    debugger;`;
  const terminal = await firstStop(source, { args: ['--record'] });
  expect(await terminal.press('X', 'latest last')).toMatch(/ 1 half .*1\.5.*\n› 2 half .*2\.5/);
  await terminal.press(KEYS.up, /› 1 half/);
  expect(await terminal.press('\r', 'PAST')).toMatch(/threw RangeError: The number 1\.5/);
  expect(await terminal.press('T', 'go there')).toMatch(/half\(4\) => 2n.*\n› .*half\(3\) threw RangeError/);
  await terminal.press(KEYS.up, /› .*half\(4\)/);
  await terminal.press('\r', '? help');
  await terminal.press('l', /n +(= )?4/);
});

test('a throw under #break! shows on its expression, as lines, and j recovers', async () => {
  const terminal = await firstStop(`
    const fail = () => { throw new RangeError('first\\nsecond\\x1b[2J'); };
    console.log('got', /* #break! */ fail());
  `);
  expect(terminal.text()).toContain('fail()  threw RangeError ');
  expect(terminal.text()).toMatch(
    /\nthrew RangeError: first\n {2}second\\x1B\[2J\n.*\nj recover with a value {2}c rethrow/,
  );
  terminal.type('j7\rC');
  expect(await terminal.ended).toBe(0);
  expect(terminal.text()).toBe('got 7');
});

const LIT = `
  // #light
  function twice(n) {
    const m = n * 2;
    return m;
  }
`;

test('lights stand beside the source at a stop, and are printed while the program runs and at its end', async () => {
  const terminal = debugInTerminal(`${LIT}
  twice(1);
  debugger;
  process.stdout.write('half');
  twice(2);
  process.stdin.once('data', () => process.exit(twice(3)));`);
  expect(await terminal.shows('? help')).toMatch(/3 │ {3}const m = n \* 2; {2}\/\/ m = 2\n/);
  await terminal.press(':lights\r', /── lights[^]*a\.js:2 │ function twice\(n\) \{ +\/\/ n = 1/);
  expect(await terminal.press('c', '// => 4')).toMatch(/^half$/m);
  expect(terminal.cells((cell) => cell.getFgColor() === MAGENTA)).toContain('return');
  terminal.type('\r');
  expect(await terminal.ended).toBe(6);
  expect(terminal.text()).toMatch(/n = 3\n.*m = 6\na\.js:4 │ {3}return m; +\/\/ => 6$/);
});

test('with piped commands, lights and a message of many lines are lines of stderr', async () => {
  const source = `${LIT}\n  for (let i = 0; i <= 1000; i++) twice(i);\n  throw Error('a\\nb');`;
  const { stderr } = await cidre(project({ 'a.js': source }), ['a.js']);
  expect(stderr).toMatch(/threw Error: a\n {2}b\n/);
  expect(stderr).toContain('a.js:4  return m;  // => 2000\n');
  expect(stderr.match(/\/\/ n =/g).length).toBeLessThan(100);
});

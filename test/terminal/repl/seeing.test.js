// Lights, traced calls and the past, in `cidre repl` and `cidre connect`.
import { expect, test } from 'vitest';
import { serve } from '../../support/nrepl.js';
import { BIN, cidre, project } from '../../support/project.js';
import { openTerminal } from '../../support/pty.js';

const APP = `
  function twice(n) {
    return n * 2;
  }
  function many() {
${Array.from({ length: 20 }, (_, i) => `    const v${i} = ${i};`).join('\n')}
  }
  function stops(n) {
    return /* #break */ twice(n);
  }
`;

const count = (text, part) => text.split(part).length - 1;

async function open(cwd, args) {
  const terminal = openTerminal(cwd, [process.execPath, BIN, ...args]);
  await terminal.shows(/^a\.js>$/m);
  await terminal.press('.light\r', /a\.js is lit\na\.js>$/);
  return terminal;
}

test('lights change in place above the prompt, are bounded, and leave their final values', async () => {
  const terminal = await open(project({ 'a.js': APP }), ['repl', 'a.js']);
  await terminal.press(
    'twice(-1)\r',
    /=> -2\na\.js:1 │ function twice\(n\) \{ +\/\/ n = -1\n.*=> -2\na\.js>$/,
  );
  const many = await terminal.press('many()\r', /v19 = 19\n… 10 more lines.*\na\.js>$/);
  expect(many).not.toContain('v0 =');

  terminal.type('let i = 0, timer = setInterval(() => twice(++i), 5)\r');
  const seen = new Set();
  const hot = await terminal.shows((text) => seen.add(/n = (\d+)\n.*\na\.js>$/.exec(text)?.[1]).size > 4);
  expect(count(hot, '// n =')).toBe(2);
  await terminal.press('clearInterval(timer), twice(0.5)\r', /n = 0\.5\n.*=> 1\na\.js>$/);
  terminal.type('\x04');
  await terminal.ended;
  expect(terminal.text()).toMatch(/\/\/ n = -1\n[^]*v19 = 19\n[^]*\/\/ n = 0\.5\n.*\/\/ => 1$/);
});

test('piped, lights and traced calls go to stderr', async () => {
  const input = '.light\n.trace-fn twice\ntwice(4)\n.module user\n.light\n';
  const { stdout, stderr } = await cidre(project({ 'a.js': APP }), ['repl', 'a.js'], { input });
  expect(stdout).toBe('a.js is lit\ntwice is traced\n8\nin user\n');
  expect(stderr).toMatch(/twice\(4\)\n.*twice\(4\) => 8\n/);
  expect(stderr).toContain('a.js:2  return n * 2;  // => 8\n');
  expect(stderr).toContain('user belongs to no file');
});

test('cidre connect shows lights and steps back', async () => {
  const { folder } = await serve(project({ 'a.js': APP }), ['--record', 'a.js']);
  const terminal = await open(folder, ['connect']);
  await terminal.press('twice(4)\r', /a\.js:2 │ {3}return n \* 2; +\/\/ => 8\na\.js>$/);
  await terminal.press('.light\r', /no longer lit\na\.js>$/);
  await terminal.press('stops(3)\r', /twice\(n\) => 6\nn next {2}b back/);
  await terminal.press('w', /n \* 2 => 6\n {2}\(in the past, .*\nb back {2}n next {2}B reverse-continue/);
  await terminal.press('y', /\n8\n6\nb back/);
  await terminal.press('C', /\n=> 6\na\.js>$/);
});

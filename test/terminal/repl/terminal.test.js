// `cidre repl` in a real pseudo-terminal.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { BIN, project } from '../../support/project.js';
import { KEYS, openTerminal } from '../../support/pty.js';

const APP = `
  const rate = 2;
  /** The price with tax. */
  function grossPrice(net, extra = 0) {
    return net * rate + extra;
  }
  // #dbg
  function area(w, h) {
    return w * h;
  }
`;

const SERVER = `
  const http = require('node:http');
  function reply(url) {
    console.log('request', url);
    return url === '/stop' ? /* #break */ url.length : 0;
  }
  const server = http.createServer((request, response) => response.end(String(reply(request.url))));
  server.listen(0, '127.0.0.1', () => console.log('port', server.address().port));
`;

async function repl(source, { cwd = project({ 'a.js': source }), ...options } = {}) {
  const terminal = openTerminal(cwd, [process.execPath, BIN, 'repl', 'a.js'], options);
  await terminal.shows(/^a\.js>$/m);
  return terminal;
}

test('evaluates in the module, with colours, many lines, completion and commands', async () => {
  const terminal = await repl(APP);
  await terminal.press('grossPrice(4)\r', 'a.js> grossPrice(4)\n=> 8\na.js>');
  await terminal.press('typeof "x"', 'typeof "x"');
  expect(terminal.cells((cell) => cell.getFgColor() === 5)).toEqual(['typeof']);
  await terminal.press('\x03\x03', 'typeof "x"^C\na.js> ^C\n(Ctrl-D or .exit leaves)');

  await terminal.press('[1,\r', /\[1,\n +…$/);
  await terminal.press(`2]${KEYS.up}${KEYS.end} 5,\r`, '=> [ 1, 5, 2 ]');
  await terminal.press('rate\x1b\r+ 40\r', '=> 42');
  await terminal.press('\x1b[200~const a = 6;\r\ta * 9\r\x1b[201~', /a \* 9\n +…$/);
  await terminal.press('\r', '=> 54');

  await terminal.press('gsPr\t', /> grossPrice\nfunction grossPrice\(net, extra = 0\)$/);
  await terminal.press('(50)\r', '=> 100');
  await terminal.press('.do\tgrossP\t\r', 'The price with tax.');
  await terminal.press('.nope\r', '.nope is not a command');
  await terminal.press('.help\r', /\.exit +Leave/);
  await terminal.press('null.x\r', /^TypeError: Cannot read/m);
  await terminal.press('.module us\t\r', /^user>$/m);
  terminal.type('.exit\r');
  expect(await terminal.ended).toBe(0);
});

test('history is kept across runs, and searched', async () => {
  const cwd = project({ 'a.js': '' });
  const options = { cwd, env: { CIDRE_HISTORY: path.join(cwd, 'state/history') } };
  const first = await repl('', options);
  first.type('"needle".length\r1 + 1\r\x04');
  expect(await first.ended).toBe(0);
  const second = await repl('', options);
  await second.press('\x12eed', 'a.js> "needle".length\nsearch: eed  1/1');
  await second.press('\r', '=> 6');
  await second.press(`${KEYS.up}${KEYS.up}\r`, '=> 2');
});

test('Ctrl-C ends an endless loop or a wait; stdin is asked for; q ends only the evaluation', async () => {
  const terminal = await repl(APP);
  await terminal.press('console.log("in" + "side"); for (;;);\r', 'inside');
  await terminal.press('\x03', /interrupted\na\.js>$/);
  await terminal.press('for (let i = 0; ; i++) console.log(i)\r', /^\d{4}$/m);
  await terminal.press('\x03', /\d\ninterrupted\na\.js>$/);
  await terminal.press('console.log("wait" + "ing"); await new Promise(() => {})\r', 'waiting');
  await terminal.press('\x03', /waiting\ninterrupted\na\.js>$/);

  await terminal.press('String(await new Promise((r) => process.stdin.once("data", r)))\r', 'stdin>');
  await terminal.press('hello\r', "stdin> hello\n=> 'hello\\n'");

  await terminal.press('area(3, 5)\r', /return w +=> 3/);
  await terminal.press('nnj7\rc', /area\(3, 5\)\n=> 7\na\.js>$/);
  await terminal.press('area(1, 1)\r', '? help');
  await terminal.press('q', /area\(1, 1\)\ninterrupted\na\.js>$/);
  await terminal.press('.break a.js:4\r', 'breakpoint 1 at a.js:4');
  await terminal.press('grossPrice(1)\r', 'in grossPrice · breakpoint');
  await terminal.press('egrsPc\t', /eval> grossPrice$/);
  await terminal.press('\x03c', /=> 2\na\.js>$/);
});

test('output, traces and stops of the running program leave the typed text alone', async () => {
  const terminal = await repl(SERVER);
  const [, port] = /port (\d+)/.exec(await terminal.shows(/port \d+\n/));
  const get = async (url) => (await fetch(`http://127.0.0.1:${port}${url}`)).text();
  await terminal.press('20 +', 'a.js> 20 +');
  await get('/one');
  await terminal.shows(/^request \/one\na\.js> 20 \+$/m);
  const answer = get('/stop');
  await terminal.shows('? help');
  await terminal.press('c', /^request \/stop\na\.js> 20 \+$/m);
  expect(await answer).toBe('5');
  await terminal.press('1\r', '=> 21');

  await terminal.press('/* #trace */ Math.abs(-$1)\r', /Math\.abs\(-\$1\) => 21\n=> 21/);
  await terminal.press('void setTimeout(() => null.late)\r', /^Uncaught TypeError.*'late'/m);
  await terminal.press('void setTimeout(() => process.stdout.write("half"))\r', /^half$/m);
  await terminal.press('process.exit(7)\r', 'the program ended with status 7');
  expect(await terminal.ended).toBe(7);
});

test('a narrow window without colour; values cannot drive the terminal, but output may', async () => {
  const terminal = await repl('', { cols: 24, env: { NO_COLOR: '1' } });
  await terminal.press('"日本語日本語日本語日本語', 'a.js> "日本語日本語日本\n語日本語');
  await terminal.press('".length\r', '=> 12');
  await terminal.press('({ first: "a".repeat(8), second: 2 })\r', /=> \{\n +first: 'a+',\n +second: 2\n +\}/);
  await terminal.press('throw Error("\\x1b[31mx")\r', 'Error: \\x1B[31mx');
  await terminal.press('console.log("\\x1b[31mred\\x1b[0m")\r', /^red\n=> undefined/m);
  expect(terminal.cells((cell) => !cell.isFgDefault())).toEqual(['red']);
});

test.skipIf(process.platform === 'win32').each([
  ['Ctrl-D', '\x04', 0],
  ['SIGTERM', 'process.kill(process.ppid), await new Promise(() => {})\r', 143],
  ["the program's death", 'process.kill(process.pid, 9)\r', 137],
])('the terminal is restored after %s', async (_name, keys, status) => {
  const cwd = project({ 'a.js': 'require("fs").writeFileSync("pid", String(process.pid));' });
  const run = `"${process.execPath}" "${BIN}" repl a.js`;
  const script = `modes=$(stty -g); ${run}; echo status $?; [ $modes = $(stty -g) ] && echo same modes; read _`;
  const terminal = openTerminal(cwd, ['sh', '-c', script]);
  await terminal.shows('a.js>');
  await terminal.press(keys, `status ${status}\nsame modes`);
  expect(terminal.modes()).toEqual({
    hasCursor: true,
    wraps: true,
    bracketsPaste: false,
    holdsOutput: false,
  });
  expect(() => process.kill(Number(fs.readFileSync(path.join(cwd, 'pid'), 'utf8')), 0)).toThrow('ESRCH');
});

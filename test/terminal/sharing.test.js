// The terminal belongs to the program while it runs, and to the shell afterwards.
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { BIN, project, ROOT } from '../support/project.js';
import { CART, debugInTerminal, firstStop, openTerminal } from '../support/pty.js';

const CIDRE = `'${process.execPath}' '${BIN}'`;
const ECHO_LINES = `require('node:readline').createInterface({ input: process.stdin, terminal: false })`;

test('the program reads its stdin between stops', async () => {
  const terminal = await firstStop(`
    debugger;
    ${ECHO_LINES}.on('line', (line) => console.log('got', /* #break */ line));
    console.log('ready');
  `);
  await terminal.press('c', /^ready$/);
  await terminal.press('quince\r', "=> 'quince'");
  await terminal.press('c', /^ready\nquince\ngot quince$/);
});

test("the program's own raw mode outlasts a stop", async () => {
  const terminal = await firstStop(`
    process.stdin.setRawMode(true).on('data', (key) => console.log('key ' + key));
    debugger;
    console.log('ready');
  `);
  await terminal.press('c', /^ready$/);
  await terminal.press('x', /^ready\nkey x$/);
});

test('keys come from the terminal when stdin is a pipe', async () => {
  const cwd = project({ 'a.js': `${ECHO_LINES}.on('line', (line) => /* #break */ line);` });
  const terminal = openTerminal(cwd, ['sh', '-c', `echo piped | ${CIDRE} a.js`]);
  await terminal.shows("=> 'piped'");
  terminal.type('c');
  expect(await terminal.ended).toBe(0);
});

test('a key typed between two stops acts at the second, and leaves no echo', async () => {
  const terminal = await firstStop(`
    debugger;
    process.once('SIGWINCH', () => { clearInterval(timer); debugger; console.log('done'); });
    const timer = setInterval(() => {}, 1000);
    console.log('ready');
  `);
  await terminal.press('c', /^ready$/);
  await terminal.press('c', /^ready\nc$/);
  terminal.resize(81, 24);
  await terminal.ended;
  expect(terminal.text()).toBe('ready\ndone');
});

test('Ctrl-C pauses a busy program', async () => {
  const terminal = debugInTerminal(`console.log('spinning');\nfor (let n = 0; ; ) n++;`);
  await terminal.shows('spinning');
  await terminal.press('\x03', '· pause');
  terminal.type('q');
  expect(await terminal.ended).toBe(130);
});

test('Ctrl-C stops an idle program at once, where a breakpoint can be set and quit works', async () => {
  const terminal = debugInTerminal(
    `function ping() {\n  return 1;\n}\nprocess.stdin.on('data', ping);\nsetTimeout(console.log, 0, 'waiting');`,
  );
  await terminal.shows('waiting');
  await terminal.press('\x03', 'idle');
  await terminal.press(':break ping\r', 'breakpoint 1 at a.js:2');
  await terminal.press('c', /^(?![^]*idle)/);
  await terminal.press('x\r', 'a.js:2:3 in ping');
  terminal.type('q');
  expect(await terminal.ended).toBe(130);
});

test('Ctrl-Z suspends the program too, at a stop and while it runs', async () => {
  const cwd = project({
    'a.js': `require('node:fs').writeFileSync('pid', String(process.pid));
debugger;\n${ECHO_LINES}.on('line', (line) => console.log('got', line));\nconsole.log('ready');`,
  });
  const terminal = openTerminal(cwd, ['bash', '--norc', '-i'], { env: { PS1: '$ ', HISTFILE: '' } });
  const stateCheck = (label) => `until ps -o stat= -p $(cat pid) | grep -q T; do :; done; echo ${label}$?\r`;
  await terminal.press(`${CIDRE} a.js\r`, '? help');
  expect(await terminal.press('\x1a', /Stopped[^]*\$$/)).not.toContain('? help');
  await terminal.press(stateCheck('paused'), /paused0\n\$$/);
  await terminal.press('fg\r', '? help');
  await terminal.press('c', /\nready$/);
  await terminal.press('\x1a', /ready[^]*Stopped[^]*\$$/);
  await terminal.press(stateCheck('running'), /running0\n\$$/);
  await terminal.press('fg\r', /running0\n\$ fg\n./);
  await terminal.press('again\r', 'got again');
});

test('threads that stop together take turns', async () => {
  const terminal = await firstStop(`
    const { Worker, isMainThread } = require('node:worker_threads');
    if (isMainThread) for (const _ of [1, 2]) new Worker(__filename);
    else debugger;
  `);
  const [header] = /^── a\.js:3.*worker.*/im.exec(terminal.text());
  const text = await terminal.press('c', (now) => now.includes('? help') && !now.includes(header));
  expect(text).toMatch(/^── a\.js:3.*worker/i);
  terminal.type('c');
  expect(await terminal.ended).toBe(0);
  expect(terminal.text()).toBe('');
});

const THROW_ON_SIGNAL = `process.on('SIGUSR2', () => { throw new Error('ours'); });`;

test.each([
  ['quit', 130, (terminal) => terminal.type('q')],
  ['the death of the program', 137, (_, { program }) => process.kill(program, 'SIGKILL')],
  ['SIGTERM', 130, (_, { cidre }) => process.kill(cidre, 'SIGTERM')],
  ['SIGHUP', 130, (_, { cidre }) => process.kill(cidre, 'SIGHUP')],
  ['an exception in cidre', 1, (_, { cidre }) => process.kill(cidre, 'SIGUSR2')],
])('the terminal is restored after %s', async (_name, code, end) => {
  const cwd = project({ 'a.js': CART, 'fault.cjs': THROW_ON_SIGNAL });
  const run = `'${process.execPath}' -r ./fault.cjs '${BIN}' a.js </dev/null >/dev/null 2>&1`;
  const script = `modes=$(stty -g); ${run}; echo status $?; [ $modes = $(stty -g) ] && echo same modes; read _`;
  const terminal = openTerminal(cwd, ['sh', '-c', script]);
  await terminal.shows('? help');
  const text = await terminal.press('e[process.pid, process.ppid]\r', /=> \[ \d+, \d+ \]/);
  const [, program, cidre] = /=> \[ (\d+), (\d+) \]/.exec(text).map(Number);
  end(terminal, { program, cidre });
  expect(await terminal.shows('same modes')).toBe(`status ${code}\nsame modes`);
  expect(terminal.modes()).toEqual({
    hasCursor: true,
    wraps: true,
    bracketsPaste: false,
    holdsOutput: false,
  });
});

test('a long cold start shows its progress, and erases it', async () => {
  // The file takes as long as the test takes to press a key.
  const script = `
    import { openSync, readSync } from 'node:fs';
    import { Progress } from '${pathToFileURL(path.join(ROOT, 'dist/loader/compiler/progress.js'))}';
    process.stdout.write('kept ');
    new Progress().during('/src/big.js', (limit) => limit === Infinity && readSync(openSync('/dev/tty'), Buffer.alloc(1)) > 0);
    console.log('done');`;
  const terminal = openTerminal(project({ 'a.mjs': script }), [process.execPath, 'a.mjs']);
  await terminal.shows('kept cidre: instrumenting file 1, big.js');
  expect(await terminal.press('\r', 'done')).not.toContain('instrumenting');
});

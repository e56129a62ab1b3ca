import { expect, test } from 'vitest';
import { node, project, ROOT } from '../support/project.js';
import { CART, debugInTerminal, firstStop, openTerminal } from '../support/pty.js';

const [RED, GREEN, YELLOW, MAGENTA] = [1, 2, 3, 5];
const marked = (terminal) => terminal.cells((cell) => cell.getBgColor() === YELLOW);
const inColour = (terminal, colour) => terminal.cells((cell) => cell.getFgColor() === colour);

test('marks the expression, with its value beside it, in highlighted source', async () => {
  const terminal = await firstStop(CART);
  expect(terminal.text()).toMatch(/^before\n── a\.js:7:22 in sum · directive ─+\n +2 │ +return item/);
  const text = await terminal.press('nnn', '=> 6');
  expect(text).toContain('>  8 │     total = total + price(item)  => 6 ;');
  expect(text.match(/── a\.js/g)).toHaveLength(1);
  expect(marked(terminal)).toEqual(['price(item)']);
  expect(inColour(terminal, MAGENTA)).toContain('forconstof');
});

test("leaves only the program's output, and joins a line that a stop interrupted", async () => {
  const terminal = await firstStop(`
    process.stdout.write('half');
    debugger;
    console.log(' a line');
    process.exitCode = 3;
  `);
  expect(terminal.text()).toMatch(/^half\n── a\.js:2:1 .* before the statement/);
  expect(marked(terminal)).toEqual(['debugger;']);
  terminal.type('c');
  expect(await terminal.ended).toBe(3);
  expect(terminal.text()).toBe('half a line');
});

test('keeps an unfinished line in a terminal that does not report its cursor', async () => {
  const terminal = await firstStop(`process.stdout.write('half');\ndebugger;\nconsole.log('rest');`, {
    isMute: true,
  });
  terminal.type('c');
  await terminal.ended;
  expect(terminal.text()).toBe('half\nrest');
});

test('marks every line of an expression, and folds one that is taller than the panel', async () => {
  const elements = Array.from({ length: 30 }, (_, i) => `  n + ${i},\n`).join('');
  const terminal = await firstStop(`const n = 1;\nconst all = /* #break */ Math.max(\n${elements});\n`);
  expect(terminal.text()).toMatch(/2 │ const all[^]*⋮[^]*> 33 │ \) {2}=> 30 ;/);
  expect(marked(terminal).join(' ')).toMatch(/^Math\.max\( n \+ 0, .* n \+ 29, \)$/);
});

test('uses no colour under NO_COLOR, and still marks the expression', async () => {
  const terminal = await firstStop(CART, { env: { NO_COLOR: '1' } });
  await terminal.press('nnn', 'total + «price(item)» => 6');
  expect(terminal.cells((cell) => !cell.isFgDefault() || !cell.isBgDefault())).toEqual([]);
});

test('shows control characters in paths, source, values and names', async () => {
  const terminal = await firstStop(`require('./b\\x1b[2J.js');`, {
    files: { 'b\x1b[2J.js': `const o = { ['k\\x1b[2J']: Symbol('\\x07') }; // \x1b[31m\n/* #break */ o;` },
  });
  const text = await terminal.press('p', 'esc close');
  expect(text).toContain('── b\\x1B[2J.js:2');
  expect(text).toContain('// \\x1B[31m');
  expect(text).toContain('k\\x1B[2J: Symbol(\\x07)');
});

test('fits wide characters and tabs in a narrow, short window', async () => {
  const source = `const 値 = '日本語';\n\t\tconsole.log('長い長い長い長い長い長い長い長い', /* #break */ 値, '長い長い長い長い');`;
  const terminal = await firstStop(source, { cols: 32, rows: 5 });
  const lines = terminal.text().split('\n');
  expect(lines).toHaveLength(4);
  expect(lines[2]).toMatch(/^> 2 │….*値 {2}=> '日本語' .*…$/);
});

test('draws one panel that fits after a resize, and tells the program', async () => {
  const terminal = await firstStop(
    `process.stdout.on('resize', () => (console.log('columns', process.stdout.columns), clearInterval(timer)));
console.log('before', process.stdout.columns);\nconst timer = setInterval(() => {}, 1000);\ndebugger;`,
  );
  terminal.resize(50, 24);
  const text = await terminal.shows(/e eval  \? help$/);
  expect(text).toMatch(/^before 80\n── a\.js.*\n( +\d │.*\n){3}> 4 │ debugger;\nn next.*help$/);
  terminal.type('c');
  await terminal.ended;
  expect(terminal.text()).toBe('before 80\ncolumns 50');
});

test('scrolls a minified line to the expression, and colours it', async () => {
  const filler = `var s="${'x;'.repeat(500)}";`.repeat(2500);
  const terminal = await firstStop(`${filler}var n=20;var m=/* #break */n*2;if(m){}${filler}`);
  expect(terminal.text()).toMatch(/> 1 │….*n\*2 {2}=> 40 ;if\(m\).*…\n/);
  expect(inColour(terminal, MAGENTA)[0]).toContain('varvarif');
});

test('repeats below the source a value that does not fit beside it', async () => {
  const terminal = await firstStop(`const text = 'ab'.repeat(45) + 'END';\n/* #break */ text;`);
  expect(terminal.text()).toMatch(/…\n=> 'abab.*\n.*END'/);
});

test('shows an uncaught error where it was thrown', async () => {
  const terminal = await firstStop(`function f(n) {\n  throw new RangeError('bad ' + n);\n}\nf(7);`);
  expect(terminal.text()).toMatch(/in f · uncaught exception[^]*> 2 │.*threw RangeError: bad 7/);
});

test('says when code is not instrumented', async () => {
  const terminal = await firstStop(`require('dep');`, {
    files: { 'node_modules/dep/index.js': 'debugger;\n' },
  });
  expect(terminal.text()).toContain('this code is not instrumented');
  expect(marked(terminal)).toEqual(['debugger']);
});

test('prints traces in colour, in order with the output', async () => {
  const terminal = await firstStop(`${CART}console.log(/* #trace */ order.length);`);
  terminal.type('t');
  await terminal.ended;
  expect(terminal.text()).toMatch(
    /^before\n[^]*a\.js:8:21 .*price\(item\) => 8\n[^]*\nsum 15\n.*length => 2\n2$/,
  );
  expect(inColour(terminal, GREEN)).toContain('15');
});

test('prints output, problems and log messages that arrive at a stop above the panel', async () => {
  const cwd = project({
    'a.js': `console.log('captured');\ndebugger;`,
    'drive.mjs': `
      import { prepareLaunch } from '${ROOT}/dist/debugger/launch.js';
      import { driveInteractively } from '${ROOT}/dist/terminal/interactive.js';
      import { openTerminal } from '${ROOT}/dist/terminal/input/tty.js';
      const session = await prepareLaunch({ cwd: process.cwd(), program: 'a.js', stdio: 'capture' });
      driveInteractively(session, openTerminal());
      process.on('SIGHUP', () => session.quit()).on('SIGUSR2', () => {
        session.emit('output', 'stdout', 'half');
        session.emit('problem', 'trouble');
        session.emit('records', [{ kind: 'log', breakpoint: 1, text: 'logged' }]);
      });
      await session.start();
      process.exit(await session.ended);
    `,
  });
  const terminal = openTerminal(cwd, [process.execPath, 'drive.mjs']);
  await terminal.shows('? help');
  process.kill(terminal.pid, 'SIGUSR2');
  expect(await terminal.shows(/logged[^]*\? help/)).toMatch(
    /^captured\nhalf\ncidre: trouble\nlogged\n── a\.js/,
  );
});

test('a failing command says why and stays paused', async () => {
  const terminal = await firstStop(CART);
  await terminal.press('jnope\r', 'nope is not defined');
  expect(inColour(terminal, RED)).toEqual(['ReferenceError: nope is not defined']);
  await terminal.press('z', 'z is not a command');
  expect(await terminal.press('n', 'total  => 1')).not.toContain('not a command');
});

test('takes commands as lines in a terminal that cannot move its cursor', async () => {
  const terminal = debugInTerminal(CART, { env: { TERM: 'dumb' } });
  await terminal.shows('a.js:7:22 in sum: cart =>');
  await terminal.press('next\r', 'total => 1');
  terminal.type('quit\r');
  expect(await terminal.ended).toBe(130);
});

test('npm start opens the example in a terminal, and traces it without one', async () => {
  const terminal = openTerminal(ROOT, [process.execPath, 'scripts/start.mjs']);
  await terminal.shows('in checkout');
  await terminal.press('C', 'total: 27, expected: 32');
  const { stderr, code } = await node(ROOT, ['scripts/start.mjs']);
  expect(stderr).toContain("coupon.freeShipping => 'false'");
  expect(code).toBe(0);
});

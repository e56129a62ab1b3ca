// `cidre repl` with lines from a pipe.
import { expect, test } from 'vitest';
import { cidre, dedent, project } from '../../support/project.js';

const APP = `
  // #dbg
  export function area(w: number, h: number) {
    return w * h;
  }
  console.log(process.argv.slice(2).join());
`;

const repl = (args, input) => cidre(project({ 'a.ts': APP }), ['repl', ...args], { input: dedent(input) });

test('values go to stdout with no prompt, and the input ends the REPL', async () => {
  const input =
    'function twice(n) {\r\n\r\n  return n * 2;\r\n}\r\n\r\nconsole.log("out"), twice(4)\r\n.5 + $1';
  const { code, stdout, stderr } = await repl([], input);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  expect(stdout).toMatch(/^.*twice.*\nout\n8\n8\.5\n$/);
});

test('at a stop, lines are commands, and their end is continue-all', async () => {
  const { code, stdout, stderr } = await repl(
    ['a.ts', '--flag', 'x'],
    `
    area(2, 3)
    next
    eval w + h
    wat
    inject 10
    c
    area(1, 1)
    q
    area(4, 5)
    `,
  );
  expect({ code, stdout }).toEqual({ code: 0, stdout: '--flag,x\n20\n20\n' });
  expect(stderr).toMatch(/^a\.ts:3:10 in area: w => 2\n.*h => 3\n=> 5\ncidre: unknown command "wat"/);
  expect(stderr).toContain('interrupted');
});

test('an evaluation that reads stdin gets the next line, and only that', async () => {
  const { stdout } = await repl(
    [],
    `
    String(await new Promise((resolve) => process.stdin.once('data', resolve)))
    a line
    1 + 1
    const lines = require('readline').createInterface(process.stdin)[Symbol.asyncIterator](); 0
    (await lines.next()).value
    another
    .exit
    3
    `,
  );
  expect(stdout).toBe("'a line\\n'\n2\n0\n'another'\n");
});

test.each([
  ['null.x\n2', 'TypeError'],
  ['.wat\n2', '.wat is not a command'],
  ['2\nfunction f() {', 'SyntaxError'],
])('a failure makes the status 1, and the other lines still run: %j', async (input, message) => {
  expect(await repl([], input)).toMatchObject({
    code: 1,
    stdout: '2\n',
    stderr: expect.stringContaining(message),
  });
});

test.each([
  [['missing.js'], 'missing.js'],
  [['--', 'npm', 'start'], 'not a command'],
])('repl %j is refused', async (args, message) => {
  expect(await repl(args, '1')).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});

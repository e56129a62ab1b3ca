// `cidre connect` against a real `cidre serve`.
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { BIN, cidre, project, start } from '../../support/project.js';
import { openTerminal } from '../../support/pty.js';

const APP = `
  let count = 0;
  // #dbg
  function area(w, h) {
    return w * h;
  }
`;

async function serve(...args) {
  const cwd = project({ 'package.json': '{}', 'a.js': APP, 'deep/empty': '' });
  const server = start(cwd, process.execPath, [BIN, 'serve', ...args, 'a.js']);
  await server.printed('stdout', /nREPL server/);
  return { cwd, server };
}

test('in a terminal: evaluation, completion, interrupts, stdin, stops, and the end of the server', async () => {
  const { cwd, server } = await serve();
  const terminal = openTerminal(path.join(cwd, 'deep'), [process.execPath, BIN, 'connect']);
  await terminal.shows(/^a\.js>$/m);
  await terminal.press('console.log("out"), ++coun\t\r', /^out\n=> 1\na\.js>$/m);
  await terminal.press('throw Error("\\x1b[2J")\r', /^Error: \\x1B\[2J/m);
  await terminal.press('console.log("in" + "side"); for (;;);\r', 'inside');
  await terminal.press('\x03', /interrupted\na\.js>$/);
  await terminal.press('String(await new Promise((r) => process.stdin.once("data", r)))\r', 'stdin>');
  await terminal.press('hi\r', "=> 'hi\\n'");

  await terminal.press('area(3, 5)\r', /a\.js:4:10 in area: w => 3\nn next/);
  await terminal.press('new + h\r', /h => 5\n:eval w \+ h\n=> 8/);
  await terminal.press(':wat\r', 'unknown command "wat"');
  await terminal.press('j2\rc', /=> 6\na\.js>$/);
  await terminal.press('area(1, 1)\rq', /w => 1\ninterrupted\na\.js>$/);
  await terminal.press('.module user\r', /^user>$/m);

  server.child.kill();
  await terminal.shows('cidre: the server has gone');
  expect(await terminal.ended).toBe(1);
});

test.skipIf(process.platform === 'win32')('through pipes and a socket; the program lives on', async () => {
  const { cwd } = await serve('--socket', 's');
  const connect = (input) => cidre(cwd, ['connect', '--socket', 's'], { input });
  const first = await connect('count = 7\n.breakpoints\narea(2, 3)\nnext\n');
  expect(first).toMatchObject({ code: 0, stdout: '7\nno breakpoints\n6\n' });
  expect(first.stderr).toMatch(/^a\.js:4:10 in area: w => 2\n.*h => 3\n$/);
  expect(await connect('count\nnull.x\n')).toMatchObject({ code: 1, stdout: '7\n' });
});

test('says why it cannot connect', async () => {
  const cwd = project({ '.nrepl-port': 'x' });
  const refusal = async (...args) => {
    const { code, stderr } = await cidre(cwd, ['connect', ...args]);
    expect(code).toBe(2);
    return stderr;
  };
  expect(await refusal()).toContain('.nrepl-port holds no port');
  expect(await refusal('--socket', 'none')).toContain('no server listens there');
  expect(await refusal('host.invalid:1')).toContain('SSH tunnel');

  const other = net.createServer((socket) =>
    socket.on('error', () => {}).end('HTTP/1.1 400 Bad Request\r\n'),
  );
  onTestFinished(() => void other.close());
  await once(other.listen(0, '127.0.0.1'), 'listening');
  fs.writeFileSync(path.join(cwd, '.nrepl-port'), `${other.address().port}\r\n`);
  expect(await refusal()).toContain('does not answer as an nREPL server');
});

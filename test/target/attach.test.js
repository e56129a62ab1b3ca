import { once } from 'node:events';
import net from 'node:net';
import path from 'node:path';
import { transformSync } from 'esbuild';
import { expect, onTestFinished, test } from 'vitest';
import { parseEvents } from '../support/dialogue.js';
import { editor, valuesOf } from '../support/editor.js';
import { cidre, dedent, project, start } from '../support/project.js';

const echo = `
  function answer(line) {
    const loud = line.toUpperCase();
    console.log('%s!', loud, { size: loud.length });
  }
  require('readline').createInterface({ input: process.stdin }).on('line', answer);`;

async function inspected(folder, flag = '--inspect', file = 'main.js') {
  const program = start(folder, process.execPath, [`${flag}=127.0.0.1:0`, file]);
  const [, port] = await program.printed('stderr', /ws:\/\/127\.0\.0\.1:(\d+)\//);
  return { ...program, port: Number(port), type: (line) => program.child.stdin.write(`${line}\n`) };
}

test('an editor attaches across folders, steps by statement, and leaves the program running', async () => {
  const remoteRoot = project({ 'main.js': echo });
  const program = await inspected(remoteRoot);
  const client = editor({ 'main.js': echo });
  const breakpoints = {
    'main.js': [
      { line: 2, condition: 'line === "b"' },
      { line: 3, logMessage: 'saw {loud}' },
    ],
  };
  await client.open('attach', { port: program.port, localRoot: client.folder, remoteRoot }, { breakpoints });
  await client.breakAt('main.js', breakpoints['main.js']);
  program.type('a');
  await client.event('output', ({ output }) => output === 'A! { size: 1 }\n');
  await client.event('output', ({ output }) => output === 'saw A\n');
  program.type('b');
  expect(await client.stopped()).toMatchObject({
    name: 'answer',
    line: 2,
    source: { path: client.path('main.js') },
    text: expect.stringContaining('by statement'),
  });
  expect(await client.step('next')).toMatchObject({ reason: 'step', line: 3 });
  expect(valuesOf(await client.variables(await client.scope('Local')))).toMatchObject({
    line: "'b'",
    loud: "'B'",
  });
  await client.send('disconnect');
  program.type('b');
  await program.printed('stdout', /B!.*\nB!/);
});

test('a breakpoint in a source binds in its compiled output, and the end of the program ends the session', async () => {
  const source = dedent(`
    type Unit = number;

    function twice(n: Unit): Unit {
      return n * 2;
    }
    process.stdin.on('data', () => process.exit(twice(3)));
    console.log('ready');`);
  const { code, map } = transformSync(source, { loader: 'ts', sourcemap: true, sourcefile: '../main.ts' });
  const client = editor({
    'main.ts': source,
    'out/main.js': `${code}//# sourceMappingURL=main.js.map`,
    'out/main.js.map': map,
  });
  const program = await inspected(client.folder, '--inspect', path.join('out', 'main.js'));
  await program.printed('stdout', /ready/);
  await client.open('attach', { port: String(program.port) }, { breakpoints: { 'main.ts': [{ line: 4 }] } });
  program.type('go');
  expect(await client.stopped()).toMatchObject({ line: 4, source: { path: client.path('main.ts') } });
  await client.finish();
  expect(await client.event('exited')).toEqual({ exitCode: 6 });
  expect(await program.ended).toMatchObject({ code: 6 });
});

test('disconnect can end an attached program', async () => {
  const client = editor({ 'main.js': echo });
  const program = await inspected(client.folder, '--inspect-brk');
  await client.open('attach', { port: program.port });
  expect(await client.stopped()).toMatchObject({ reason: 'entry', line: 5 });
  await client.send('disconnect', { terminateDebuggee: true });
  expect(await program.ended).toMatchObject({ signal: 'SIGKILL' });
});

test('cidre attach does the same, and quit leaves the program running', async () => {
  const folder = project({ 'main.js': echo });
  const program = await inspected(folder, '--inspect-brk');
  program.type('hi');
  const input = 'eval line = "changed"\nnext\neval loud\nquit\n';
  const { stdout, code } = await cidre(
    folder,
    ['attach', '--json', '--break', 'main.js:2', `127.0.0.1:${program.port}`],
    { input },
  );
  expect(parseEvents(stdout)).toMatchObject([
    { reason: 'breakpoint', line: 2 },
    {},
    { reason: 'step', line: 3 },
    { value: "'CHANGED'" },
    { event: 'exited' },
  ]);
  expect(code).toBe(130);
  await program.printed('stdout', /CHANGED!/);
});

test('a port that is closed, or is no debug port, gets one message', async () => {
  const other = net
    .createServer((socket) => socket.on('error', () => {}).end('hello\n'))
    .listen(0, '127.0.0.1');
  onTestFinished(() => void other.close());
  await once(other, 'listening');
  const { port } = other.address();
  const attach = () => cidre(project(), ['attach', String(port)]);
  expect(await attach()).toMatchObject({
    code: 2,
    stderr: `cidre: cannot attach to 127.0.0.1:${port}: it is not a debug port\n`,
  });
  other.close();
  expect(await attach()).toMatchObject({ code: 2, stderr: expect.stringContaining('nothing listens there') });
});

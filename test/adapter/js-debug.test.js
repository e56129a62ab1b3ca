// What people bring along from js-debug: its configurations, and its terminal.
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { editor } from '../support/editor.js';
import { BIN, IS_WINDOWS, project, start } from '../support/project.js';

const MAIN = { 'main.js': 'const n = 1;\nconsole.log(n + 1, ...process.argv.slice(2));' };
const AT_LINE_2 = { breakpoints: { 'main.js': [{ line: 2 }] } };
const scripts = (go) => ({ 'package.json': JSON.stringify({ scripts: { go } }) });

async function listening(folder, flag) {
  const program = start(folder, process.execPath, [flag, 'main.js']);
  const [, port] = await program.printed('stderr', /ws:\/\/127\.0\.0\.1:(\d+)\//);
  return { ...program, port: Number(port) };
}

test('npm as the runtime needs no program, and the usual attributes cause no warning', async () => {
  const client = editor({ ...MAIN, ...scripts('node main.js') });
  const configuration = {
    name: 'go',
    type: 'cidre',
    runtimeExecutable: 'npm',
    runtimeArgs: ['run', '--silent', 'go', '--'],
    args: `a "b  c" d'e f'`,
    skipFiles: ['<node_internals>/**'],
    outFiles: ['dist/**/*.js'],
    sourceMaps: true,
    restart: true,
    serverReadyAction: { pattern: 'ready' },
    __sessionId: 'x',
  };
  await client.open('launch', configuration, AT_LINE_2);
  expect(await client.stopped()).toMatchObject({ line: 2 });
  expect(await client.finish()).toBe('2 a b  c de f\n');
  expect(client.output('console')).toBe('');
});

test.skipIf(IS_WINDOWS)("a runtime is looked for among the project's tools", async () => {
  const client = editor({ ...MAIN, 'node_modules/.bin/runner': '#!/bin/sh\nexec node "$@" by-runner\n' });
  fs.chmodSync(client.path('node_modules/.bin/runner'), 0o755);
  await client.open('launch', { runtimeExecutable: 'runner', program: 'main.js' });
  expect(await client.finish()).toBe('2 by-runner\n');
});

test.skipIf(IS_WINDOWS)('a tool behind a link finds its own files, and runs in the project', async () => {
  const client = editor({
    'package.json': '{}',
    'node_modules/tool/package.json': '{}',
    'node_modules/tool/bin.js': "require('./lib.js');",
    'node_modules/tool/lib.js': 'console.log(process.cwd());',
  });
  fs.symlinkSync('tool/bin.js', client.path('node_modules/link'));
  for (const program of ['node_modules/link', 'node_modules/tool/bin.js']) {
    const each = editor(client.folder);
    await each.open('launch', { program: client.path(program), cwd: undefined, envFile: '.env' });
    expect(await each.finish()).toBe(`${client.folder}\n`);
    expect(each.output('console')).toContain('the "envFile" .env does not exist');
  }
});

test('an attribute that has no effect gets one line, and one of the wrong type is an error', async () => {
  const client = editor(MAIN);
  await client.initializeRequest();
  const launch = (more) => client.send('launch', { program: 'main.js', cwd: client.folder, ...more });
  await expect(launch({ outFiles: 'dist' })).rejects.toThrow('"outFiles" must be a list of strings');
  await expect(launch({ profileStartup: 1 })).rejects.toThrow('"profileStartup" must be true or false');
  await expect(launch({ args: '"a' })).rejects.toThrow('"args" has a quote that is never closed');
  await launch({ stopOnEntyr: true, runtimeVersion: '18', profileStartup: false });
  expect(client.output('console').split('\n')).toEqual([
    'cidre: "stopOnEntyr" is not an attribute of this launch, so it is ignored',
    'cidre: "runtimeVersion" is not supported; give the path of that Node in "runtimeExecutable"',
    '',
  ]);
});

test.for(['launch', 'attach'])(
  'sourceMapPathOverrides finds a source that was built elsewhere: %s',
  async (request) => {
    const source = 'const n: number = 1;\nconsole.log(n + 1);\n';
    const compilerOptions = { inlineSourceMap: true, sourceRoot: '/builds/7/code' };
    const { outputText: code } = ts.transpileModule(source, { compilerOptions, fileName: 'app.ts' });
    const client = editor({ 'src/app.ts': source, 'main.js': code });
    const how =
      request === 'launch'
        ? { program: 'main.js' }
        : { port: (await listening(client.folder, '--inspect-brk=0')).port };
    await client.open(
      request,
      { ...how, sourceMapPathOverrides: { '/builds/?:*/code/*': `${client.folder}/src/*` } },
      { breakpoints: { 'src/app.ts': [{ line: 2 }] } },
    );
    expect(await client.stopped()).toMatchObject({ line: 2, source: { path: client.path('src/app.ts') } });
  },
);

test('an attach with restart follows the program to its next process, until the user stops it', async () => {
  const client = editor(MAIN);
  const first = await listening(client.folder, '--inspect-brk=0');
  await client.open('attach', { port: first.port, restart: { delay: 20 } }, AT_LINE_2);
  const goes = async (program) => {
    expect(await client.stopped()).toMatchObject({ line: 2 });
    await client.send('continue', { threadId: client.threadId });
    await client.event('output', ({ output }) => output.includes('waiting for it to come back'));
    await program.ended;
  };
  await goes(first);
  await goes(await listening(client.folder, `--inspect-brk=${first.port}`));
  expect(client.messages.some(({ event }) => event === 'terminated')).toBe(false);
  await client.send('terminate');
  await client.event('terminated');
});

test('an attach waits for its port, can let the program run on, and gives up after its attempts', async () => {
  const client = editor(MAIN);
  const gone = await listening(client.folder, '--inspect=0');
  await gone.ended;
  const { port } = gone;
  const opened = client.open('attach', {
    port,
    timeout: 30_000,
    continueOnAttach: true,
    restart: { delay: 1, maxAttempts: 2 },
  });
  await client.take(({ command }) => command === 'attach');
  await listening(client.folder, `--inspect-brk=${port}`);
  await opened;
  expect(await client.finish()).toBe('2\n');
});

test.skipIf(IS_WINDOWS)('terminate under npm shows the whole shutdown before the end', async () => {
  const client = editor({
    ...scripts('node main.js; true'),
    'main.js': `
      const [shell, timer] = [process.ppid, setInterval(() => {}, 1e6)];
      const closeLast = () => (process.ppid === shell ? setImmediate(closeLast) : setTimeout(close, 300));
      const close = () => (console.log('closed'), clearInterval(timer));
      process.once('SIGTERM', closeLast).on('SIGTERM', () => {});
      console.log('ready');`,
  });
  await client.open('launch', { command: ['npm', 'run', '--silent', 'go'] });
  await client.event('output', ({ output }) => output === 'ready\n');
  await client.send('terminate');
  expect(await client.finish()).toBe('ready\nclosed\n');
});

test('a Node in a cidre terminal waits for its session, and runs alone if the editor has gone', async () => {
  const [client, mailbox] = [editor(MAIN), project()];
  const entry = path.join(BIN, '../../bundles/terminal.cjs');
  const run = () =>
    start(client.folder, process.execPath, ['main.js'], {
      env: { CIDRE_TERMINAL: mailbox, NODE_OPTIONS: `--require ${JSON.stringify(entry)}` },
    });
  const watcher = fs.watch(mailbox);
  const program = run();
  const question = path.join(mailbox, `${program.child.pid}.question`);
  while (!fs.existsSync(question)) await once(watcher, 'change');
  watcher.close();
  const { answer, options } = JSON.parse(fs.readFileSync(question, 'utf8'));
  await client.open(
    'launch',
    { command: ['node'], waitingProcess: answer, env: { NODE_OPTIONS: options } },
    AT_LINE_2,
  );
  expect(await client.stopped()).toMatchObject({ line: 2 });
  await expect(client.send('restart')).rejects.toThrow('run it there again');
  await client.finish();
  expect(await program.ended).toMatchObject({ code: 0, stdout: '2\n', stderr: '' });

  fs.rmSync(mailbox, { recursive: true });
  expect(await run().ended).toMatchObject({
    code: 0,
    stdout: '2\n',
    stderr: expect.stringContaining('is not debugged'),
  });
});

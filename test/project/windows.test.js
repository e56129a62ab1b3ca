// What differs on Windows. `npm run test:windows` runs these under Wine.
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { PathMapping } from '../../dist/debugger/scripts/path-mapping.js';
import { dialogue } from '../support/dialogue.js';
import { editor } from '../support/editor.js';
import { cidre, IS_WINDOWS, node, project, ROOT, run } from '../support/project.js';

const LIB = {
  'lib/m.js': 'exports.twice = (n) => {\n  return n * 2;\n};',
  'main.js': "console.log(require('./LIB/M.js').twice(4));",
};
const SERVER = {
  'package.json': '{ "scripts": { "start": "node main.js" } }',
  'main.js': `
    process.on('SIGTERM', () => (console.log('closing'), process.exit(4)));
    setInterval(() => Date.now(), 20);
    console.log(process.pid);`,
};

function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

describe.skipIf(!IS_WINDOWS)('on Windows', () => {
  test("a breakpoint holds in VS Code's spelling of the drive, which it gets back", async () => {
    const client = editor(LIB);
    const spelled = (name) => client.path(name).replace(/^[A-Z]/, (drive) => drive.toLowerCase());
    const source = { path: spelled('lib\\m.js') };
    const configure = () => client.ask('setBreakpoints', { source, breakpoints: [{ line: 2 }] });
    await client.open('launch', { program: spelled('main.js'), cwd: spelled('.') }, { configure });
    expect(await client.stopped()).toMatchObject({ line: 2, source });
    expect(await client.finish()).toBe('8\n');
  });

  test.for(['Lib\\M.js:2', 'M.JS:2', 'lib/m.js:twice'])('--break %s finds the file in any case', (place) =>
    dialogue(
      LIB,
      `run --break ${place} MAIN.js\nbefore line 2\n> next\nat n => 4\n> continue\nstdout 8\nexit 0`,
    ),
  );

  test('a breakpoint in a dependency holds in any case, and a stack trace has the columns as written', async () => {
    const files = {
      'node_modules/dep/m.js': LIB['lib/m.js'],
      'main.js': "console.log(require('DEP/M.js').twice(4));\ndebugger;",
    };
    await dialogue(
      files,
      'run --entry main.js\nbefore line 1\n> break node_modules\\dep\\m.js:2\nbreakpoints 1@2:3\n> c\nbefore line 2\n> eval n\n= 4\n> quit\nexit 130',
      { ignoresOutput: true },
    );
    const folder = project({
      'lib/e.js': 'exports.e = (n) => n + new Error().stack;',
      'main.js': "console.log(require('./LIB/E.js').e(''));",
    });
    expect((await cidre(folder, ['main.js'])).stdout).toContain('E.js:1:24)');
  });

  test('globs may have backslashes, and any case', async () => {
    const folder = project(LIB);
    const traced = async (...args) => (await cidre(folder, ['trace', '--all', ...args, 'main.js'])).stderr;
    expect(await traced()).toContain('n * 2');
    expect(await traced('--exclude', 'Lib\\*.js')).not.toContain('n * 2');
    await dialogue(
      folder,
      "run --skip-files .\\LIB\\** --entry main.js\nbefore line 1\n> in\nat require('./LIB/M.js').twice(4) => 8\n> quit\nexit 130",
    );
  });

  test('terminate reaches a server behind npm.cmd, which runs its handler', async () => {
    const client = editor(SERVER);
    await client.open('launch', { runtimeExecutable: 'npm', runtimeArgs: ['start', '--silent'] });
    const pid = Number((await client.event('output', ({ category }) => category === 'stdout')).output);
    await client.send('terminate');
    expect(await client.finish()).toContain('closing');
    expect(isRunning(pid)).toBe(false);
  });

  test('Stop ends the adapter cleanly, and the program behind npm.cmd with it', async () => {
    for (let turn = 0; turn < 3; turn++) {
      const client = editor({ ...SERVER, 'main.js': 'console.log(process.pid);\ndebugger;' });
      await client.open(
        'launch',
        turn === 0 ? { command: ['npm', 'start', '--silent'] } : { program: 'main.js' },
      );
      await client.stopped();
      await client.send('disconnect');
      expect(await client.adapter.ended).toMatchObject({ code: 0, stderr: '' });
      expect(isRunning(Number(client.output('stdout')))).toBe(false);
    }
  });

  test('a script with --inspect-brk stops, and one that drops the agent is explained', async () => {
    const scripts = {
      waits: 'node --inspect-brk=0 a.js',
      drops: 'set NODE_OPTIONS=--no-warnings&& node a.js',
    };
    const folder = project({ 'package.json': JSON.stringify({ scripts }), 'a.js': 'debugger;' });
    await dialogue(folder, 'run -- npm run --silent waits\nbefore line 1\n> continue\nexit 0');
    expect((await cidre(folder, ['--', 'npm', 'run', '--silent', 'drops'])).stderr).toContain(
      'replaces NODE_OPTIONS',
    );
  });

  test("cidre test shows a failure's inner values", async () => {
    const test =
      "const assert = require('assert');\nrequire('node:test')('a', () => assert.equal(Math.abs(-1), 2));";
    const { code, stdout } = await cidre(project({ 'package.json': '{}', 'test/a.test.js': test }), [
      'test',
      'TEST\\A.test.js',
    ]);
    expect([code, stdout]).toEqual([1, expect.stringMatching(/test\\a\.test\.js:2[^]*Math\.abs\(-1\) => 1/)]);
  });

  test('a mistyped command gets one line', async () => {
    expect(await cidre(project(), ['--', 'nmp', 'start'])).toMatchObject({
      code: 2,
      stderr: 'cidre: nmp: command not found\n',
    });
  });

  test("trace lines keep their order with the program's output", async () => {
    const folder = project({ 'main.js': '// #trace\nfor (const n of [1, 2]) console.error(-n);' });
    const { stderr } = await cidre(folder, ['trace', 'main.js']);
    expect(stderr).toMatch(/-n => -1\n-1\n[^]*-n => -2\n-2\n/);
  });

  test("a terminal's command has no quotes in its settings", async () => {
    const client = editor({ "it's.js": '' });
    const opened = client.open(
      'launch',
      { program: "it's.js", dbg: ["it's.js"], console: 'integratedTerminal' },
      { initialize: { supportsRunInTerminalRequest: true } },
    );
    opened.catch(() => {});
    const request = await client.take(({ command }) => command === 'runInTerminal');
    expect(request.arguments.env.CIDRE_SESSION).toMatch(/^[\w-]+$/);
  });

  test("Vite's path for a file outside its root has one drive", () => {
    const file = path.join(project({ 'a.js': '' }), 'a.js');
    expect(new PathMapping('.').toPath(`http://localhost/@fs/${encodeURI(file.replaceAll('\\', '/'))}`)).toBe(
      file,
    );
  });

  test('Edge is found where it is installed', async () => {
    const folder = project({ 'Microsoft/Edge/Application/msedge.exe': '' });
    const code = `import(${JSON.stringify(import.meta.resolve('../../dist/target/browser.js'))}).then((m) => console.log(m.findBrowser()))`;
    const { stdout } = await node(folder, [
      '-e',
      `Object.assign(process.env, { PROGRAMFILES: '', LOCALAPPDATA: '', CHROME_PATH: '', 'PROGRAMFILES(X86)': process.cwd() }); ${code}`,
    ]);
    expect(stdout.trim()).toBe(path.join(folder, 'Microsoft/Edge/Application/msedge.exe'));
  });

  test("cidre's own start script runs in cmd", async () => {
    const { code, stderr } = await run(ROOT, 'npm start --silent', [], { shell: true });
    expect([code, stderr]).toEqual([0, expect.stringContaining('=>')]);
  });
});

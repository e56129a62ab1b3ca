import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseEvents } from '../support/dialogue.js';
import { cidre, node, project, projectWith, ROOT } from '../support/project.js';

const area = `
  // #dbg
  function area(w, h) {
    return w * h;
  }
  console.log(area(2, 3));
`;

test('--help and --version', async () => {
  const { version } = JSON.parse(fs.readFileSync(path.join(ROOT, 'package.json')));
  expect(await cidre(ROOT, ['--version'])).toMatchObject({ code: 0, stdout: `${version}\n` });
  expect(await cidre(ROOT, ['trace', '-h'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('--output FILE'),
  });
  expect(await cidre(ROOT, [])).toMatchObject({ code: 2, stderr: expect.stringContaining('Usage:') });
});

describe('bad input gets one message with the place', () => {
  const files = {
    'ok.js': 'function one() {}\none();\n',
    'syntax.js': 'let a = 1;\nlet b = (;\n',
    'syntax.ts': 'let a: = 1;\n',
    'condition.js': 'let a;\n// #dbg when a ===\na;\n',
    'dangling.js': 'let a;\n// #break\n',
    'loads.js': "console.log('before');\nrequire('./condition.js');\nconsole.log('after');",
    'utf16.js': Buffer.from('\uFEFFlet a;', 'utf16le'),
    'notes.txt': 'text',
  };
  test.for([
    [['absent.js'], 2, 'absent.js: no such file'],
    [['--record', '500', 'ok.js'], 2, 'write --record=500'],
    [['--dbg', 'total', 'ok.js'], 2, 'write --dbg FILE:total'],
    [['npm', 'test'], 2, 'a command goes after --'],
    [['--nope', 'ok.js'], 2, 'unknown option --nope'],
    [['--includ', 'x', 'ok.js'], 2, 'did you mean --include?'],
    [['--all', 'ok.js'], 2, '--all is an option of trace, not of debug'],
    [['--scope', 'most', 'ok.js'], 2, '--scope must be project or marked'],
    [['--break'], 2, '--break needs a value'],
    [['trace'], 2, 'trace needs a file'],
    [['syntax.js'], 1, 'syntax.js:2:10: syntax error: Unexpected token'],
    [['syntax.ts'], 1, 'syntax.ts:1:8: syntax error'],
    [['utf16.js'], 2, 'utf16.js: is UTF-16'],
    [['condition.js'], 2, 'condition.js:2:1: the condition "a ===" does not parse'],
    [['loads.js'], 2, 'condition.js:2:1: the condition'],
    [['dangling.js'], 2, 'dangling.js:2:1: #break has no expression, statement or function after it'],
    [['--break', 'ok.js:9', 'ok.js'], 2, 'ok.js:9: the file has only 2 lines'],
    [['--break', 'ok.js:2:40', 'ok.js'], 2, 'ok.js:2:40: there is no expression here'],
    [['--break', 'ok.js', 'ok.js'], 2, '"ok.js" is not a place'],
    [['--break', 'ok.js:2 when (', 'ok.js'], 2, 'ok.js:2: the condition "(" does not parse'],
    [['--break', 'absent.js:1', 'ok.js'], 2, 'absent.js: no such file'],
    [['--dbg', 'ok.js:two', 'ok.js'], 2, 'ok.js: no function is named "two" (it has one)'],
    [['--dbg', 'notes.txt', 'ok.js'], 2, 'notes.txt: not a JavaScript or TypeScript file'],
    [['--commands', 'absent', 'ok.js'], 2, 'absent: no such file'],
    [['trace', '--output', 'ok.js', 'ok.js'], 2, 'would overwrite a source file'],
    [['trace', '--output', 'no/log', 'ok.js'], 2, 'no such file'],
    [['--', 'no-such-command-here'], 2, 'no-such-command-here: command not found'],
    [['expand', 'syntax.js'], 2, 'syntax.js:2:10: Unexpected token'],
    [['list', 'absent'], 2, 'absent: no such file'],
  ])('%j', async ([args, code, message]) => {
    const result = await cidre(project(files), args);
    expect(result.stderr).toMatch(/^cidre: .*\n$/);
    expect(result.stderr).toContain(message);
    expect(result.code).toBe(code);
    expect(result.stdout).not.toContain('after');
  });

  test('in machine mode it is an event too', async () => {
    const { stdout } = await cidre(project(), ['--json', 'absent.js']);
    expect(parseEvents(stdout)).toEqual([
      { event: 'error', message: 'absent.js: no such file' },
      { event: 'exited', code: 2 },
    ]);
  });
});

describe('a file that cannot be instrumented', () => {
  const huge = `console.log('ran');\n/*${' '.repeat(5 * 1024 * 1024)}*/`;
  test('runs as it is, with one warning', async () => {
    const result = await cidre(project({ 'main.js': huge }), ['trace', '--all', 'main.js']);
    expect(result).toMatchObject({ code: 0, stdout: 'ran\n' });
    expect(result.stderr).toBe(
      'cidre: main.js: warning: the file is larger than 5 MiB; it runs without probes\n',
    );
  });

  test('is an error if it is marked', async () => {
    const result = await cidre(project({ 'main.js': `// #dbg\n${huge}` }), ['main.js']);
    expect(result).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining('main.js: cannot be instrumented'),
    });
  });

  test('nested too deeply is declined by name', async () => {
    const result = await cidre(
      project({ 'main.js': `const a = 1;\nconsole.log(a${'+a'.repeat(60_000)});` }),
      ['trace', '--all', 'main.js'],
    );
    expect(result).toMatchObject({
      code: 0,
      stdout: '60001\n',
      stderr: expect.stringContaining('main.js: warning: the code is nested too deeply'),
    });
  });

  test('bad syntax that the program catches stays the program’s', async () => {
    const folder = project({
      'main.js': "try { require('./bad.js') } catch (e) { console.log(e instanceof SyntaxError) }",
      'bad.js': '(',
    });
    expect(await cidre(folder, ['trace', '--scope', 'project', 'main.js'])).toMatchObject({
      code: 0,
      stdout: 'true\n',
      stderr: '',
    });
  });
});

describe('debug without a terminal', () => {
  test('takes keys and words from stdin, and leaves the rest of it to the program', async () => {
    const folder = project({ 'main.js': `${area}\nprocess.stdin.pipe(process.stdout);` });
    const result = await cidre(folder, ['main.js'], { input: 'n\nlocals\ninject 10\nc\nfor the program' });
    expect(result.stdout).toBe('20\nfor the program');
    expect(result.stderr.split('\n')).toEqual([
      'main.js:3:10 in area: w => 2',
      'main.js:3:14 in area: h => 3',
      'w = 2',
      'h = 3',
      'main.js:3:10 in area: w * h => 20',
      '',
    ]);
  });

  test('takes them from a file, as Windows saves it', async () => {
    const folder = project({ 'main.js': area, steps: Buffer.from('\uFEFFinject 5\r\n', 'utf16le') });
    expect(await cidre(folder, ['--commands', 'steps', 'main.js'])).toMatchObject({
      code: 0,
      stdout: '15\n',
    });
  });

  test('the program keeps its arguments and its exit status, and a run with no stop gives a hint', async () => {
    const folder = project({
      'main.js': 'console.log(process.argv.slice(2), process.execArgv);\nprocess.exit(7);',
    });
    const result = await cidre(folder, ['main', '--json', '--', 'a b']);
    expect(result).toMatchObject({ code: 7, stdout: "[ '--json', '--', 'a b' ] []\n" });
    expect(result.stderr).toMatch(/^cidre: the program never stopped; .*\n$/);
  });

  test('escape codes in source and values are shown, not obeyed', async () => {
    const folder = project({ 'main.js': "const e = /* #break */ Symbol('\x1b[2J');" });
    const { stderr } = await cidre(folder, ['main.js']);
    expect(stderr).toBe("main.js:1:24 in (top level): Symbol('\\x1B[2J') => Symbol(\\x1B[2J)\n");
  });

  test.for([
    'throw new TypeError("no");',
    'const a = {};\n\ta.b.c;',
    'const rethrow = (e) => { throw e; };\nrethrow(new Error("x"));',
  ])('an uncaught error is reported as Node reports it: %j', async (source) => {
    const folder = project({ 'main.js': `setTimeout(() => {\n${source}\n});` });
    const plain = await node(folder, ['main.js']);
    expect(await cidre(folder, ['trace', '--scope', 'project', 'main.js'])).toEqual(plain);
  });
});

describe('trace', () => {
  const lines = [
    'main.js:3:10    | w => 2',
    'main.js:3:14    | h => 3',
    'main.js:3:10    | w * h => 6',
    '',
  ].join('\n');

  test('prints the place, depth bars and each value to stderr', async () => {
    expect(await cidre(project({ 'main.js': area }), ['trace', 'main.js'])).toMatchObject({
      code: 0,
      stdout: '6\n',
      stderr: lines,
    });
  });

  test('cidre/register does the same', async () => {
    const folder = projectWith([], { 'main.js': area });
    expect(await node(folder, ['--import', 'cidre/register', 'main.js'])).toMatchObject({
      code: 0,
      stdout: '6\n',
      stderr: lines,
    });
  });

  test('--json with --output', async () => {
    const folder = project({ 'main.js': area, log: 'old' });
    expect(await cidre(folder, ['trace', '--json', '--output', 'log', 'main.js'])).toMatchObject({
      stderr: '',
    });
    const events = parseEvents(fs.readFileSync(path.join(folder, 'log'), 'utf8'));
    expect(events).toHaveLength(3);
    expect(events[2]).toEqual({
      event: 'trace',
      file: 'main.js',
      line: 3,
      column: 10,
      depth: 1,
      expression: 'w * h',
      value: '6',
    });
  });

  test('depth follows recursion, and --break and #break print once', async () => {
    const folder = project({
      'main.js':
        '// #trace\nconst down = (n) => n && down(0);\nconst got = /* #break */ down(1);\nMath.abs(got);',
    });
    const { stderr } = await cidre(folder, ['trace', '--break', 'main.js:4:1 when got === 0', 'main.js']);
    expect(stderr.split('\n').map((line) => line.slice(16))).toEqual([
      'down(1)',
      '| n => 1',
      '| down(0)',
      '| | n => 0',
      '| | n && down(0) => 0',
      '| down(0) => 0',
      '| down(0) => 0',
      '| n && down(0) => 0',
      'down(1) => 0',
      'down(1) => 0',
      'Math.abs(got) => 0',
      '',
    ]);
  });

  test('a near miss is a warning, and other comments with # are not', async () => {
    const folder = project({
      'main.js': '// #region a\n// #dgb\nconst a = /* #__PURE__ */ Math.abs(1);\n// #endregion',
    });
    const { stderr } = await cidre(folder, ['trace', 'main.js']);
    expect(stderr).toBe('cidre: main.js:2:1: warning: #dgb is not a directive; did you mean #dbg?\n');
  });
});

describe('which files get probes', () => {
  const files = {
    'package.json': '{}',
    'src/main.js': "require('./other.js');\nrequire('dep');",
    'src/other.js': 'Math.abs(/* #break */ -1 * Date.length);',
    'node_modules/dep/index.js': '// #dbg\nMath.abs(-2);',
  };
  const traced = async (args, config) => {
    const folder = project({ ...files, ...(config && { 'cidre.config.json': config }) });
    const { stderr } = await cidre(path.join(folder, 'src'), ['trace', ...args, 'main.js']);
    return [
      ...new Set(
        stderr
          .trim()
          .split('\n')
          .map((line) => line.split(':')[0]),
      ),
    ].filter(Boolean);
  };
  const dependency = path.normalize('../node_modules/dep/index.js');

  test.for([
    [[], ['other.js']],
    [['--all'], ['other.js', 'main.js']],
    [['--all', '--exclude', '**/other.js'], ['main.js']],
    [
      ['--include', 'node_modules/dep'],
      ['other.js', dependency],
    ],
    [
      ['--dbg', 'main.js'],
      ['other.js', 'main.js'],
    ],
  ])('%j', async ([args, expected]) => expect(await traced(args)).toEqual(expected));

  const config =
    '// Saved by hand\n{ "version": 1, "exclude": ["src/other.js"], "dbg": ["node_modules/dep/index.js"], }';
  test.for([
    ['UTF-8', Buffer.from(config)],
    ['UTF-8 with a byte-order mark', Buffer.from(`\uFEFF${config}`)],
    ['UTF-16', Buffer.from(`\uFEFF${config}`, 'utf16le')],
    ['big-endian UTF-16', Buffer.from(config, 'utf16le').swap16()],
  ])('cidre.config.json in %s', async ([, bytes]) => expect(await traced([], bytes)).toEqual([dependency]));

  test.for([
    ['{\n  "scpoe": "marked"\n}', 'cidre.config.json:2:3: unknown setting "scpoe"'],
    ['{ "include": "src" }', 'cidre.config.json:1:14: "include" must be a list of strings'],
    ['{ "version": 2 }', 'needs a newer cidre'],
    ['{ "scope": }', 'cidre.config.json:1:12: not JSON: value expected'],
    [
      Buffer.from('{\n"exclude": ["caf\xe9"] }', 'latin1'),
      'cidre.config.json:2: is neither UTF-8 nor UTF-16',
    ],
  ])('a wrong cidre.config.json: %s', async ([text, message]) => {
    const result = await cidre(project({ 'main.js': '', 'cidre.config.json': text }), ['main.js']);
    expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  });
});

test('list shows the marked forms, outside node_modules', async () => {
  const folder = project({
    'a.js': area,
    'src/b.ts': 'const n: number = /* #break when $value > 1 */ 1 + Date.now();\nconst text = "// #dbg";',
    'node_modules/dep/index.js': area,
  });
  const { stdout } = await cidre(folder, ['list']);
  expect(stdout).toBe(
    `a.js:2:1  #dbg  function area(w, h) {\n${path.normalize('src/b.ts')}:1:48  #break when $value > 1  1 + Date.now()\n`,
  );
  expect(parseEvents((await cidre(folder, ['list', '--json', 'a.js'])).stdout)).toMatchObject([
    { directive: 'dbg', line: 2, endLine: 4 },
  ]);
});

test('expand lays out code that runs alone, or one form of it, and gives the data only raw', async () => {
  const folder = project({ 'main.js': area });
  const expanded = async (...args) => (await cidre(folder, ['expand', ...args])).stdout;
  const [whole, form, raw, rawForm] = await Promise.all(
    [['main.js'], ['main.js:2'], ['--raw', 'main.js'], ['--raw', 'main.js:2']].map((args) =>
      expanded(...args),
    ),
  );
  for (const input of [whole, raw])
    expect(await node(folder, ['-'], { input })).toMatchObject({ stdout: '6\n', stderr: '' });
  expect(form).toMatch(/^function area\(w, h\) \{\n {2}var [^]*\n\}\n$/);
  expect(whole).toContain(form);
  expect(whole).not.toContain('$cdr.load(');
  expect(raw).toContain('$cdr.load(');
  expect(rawForm).toBe(`${raw.split('\n').slice(1, 4).join('\n')}\n`);
});

test("a subcommand's help has its own options alone", async () => {
  const { stdout } = await cidre(project({}), ['test', '--help']);
  expect(stdout).toContain('--failed');
  expect(stdout).not.toContain('--port');
});

// A mark stops, or cidre says why not.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { dialogue } from '../support/dialogue.js';
import { editor } from '../support/editor.js';
import { cidre, project } from '../support/project.js';

const marked = (name) => `// #dbg\nexports.${name} = (n) => n + 1;`;
const FILES = {
  'app.js':
    "const { used } = require('./used');\nrequire('./idle');\nrequire('./left-out');\nused(1);\nconsole.log('ran');",
  'used.js': marked('used'),
  'idle.js': marked('idle'),
  'unused.js': marked('unused'),
  'left-out.js': marked('leftOut'),
};

test('marks gives the state of each directive and breakpoint', () =>
  dialogue(
    FILES,
    `
    run --exclude left-out.js --break app.js:5 --break unused.js:2 app.js
    at n => 1
    > marks
    marks idle.js:1=probes left-out.js:1=failed unused.js:1=unloaded used.js:1=stopped app.js:5=probes unused.js:2=unloaded
    > continue-all
    stdout ran
    exit 0`,
  ));

test('a run that never stopped ends with an account, in machine mode, in text and in an editor', async () => {
  const folder = project({ ...FILES, 'used.js': 'exports.used = () => {};' });
  const events = await dialogue(
    folder,
    `
    run --exclude left-out.js app.js
    stdout ran
    warning idle.js:1:1: #dbg was never reached: its file was loaded, but its code did not run
    warning left-out.js:1:1: #dbg was never reached: its file gets no probes, because "exclude" leaves it out
    warning unused.js:1:1: #dbg was never reached: its file was not loaded
    exit 0`,
  );
  expect(events.at(-2)).toMatchObject({ event: 'warning', file: 'unused.js', line: 1 });
  const { stderr } = await cidre(folder, ['app.js']);
  expect(stderr.split('\n').at(-2)).toBe(
    'cidre: unused.js:1:1: warning: #dbg was never reached: its file was not loaded',
  );

  const client = editor(folder);
  await client.open('launch', { program: 'app.js' }, { breakpoints: { 'unused.js': [{ line: 2 }] } });
  await client.finish();
  expect(client.output('console')).toContain('unused.js:2:1: warning: breakpoint 1 was never reached');
});

test('the account points at a build without a source map', () =>
  dialogue(
    { 'src/app.ts': '// #dbg\nconsole.log(1);', 'dist/app.js': 'console.log(1);' },
    'run dist/app.js\nstdout 1\nwarning was built from it, build with source maps\nexit 0',
  ));

test('a directive in code that passes the loader by stops by statement, or is reported', async () => {
  const run = (change) => `const file = require.resolve('./lib.js');
    const code = require('node:fs').readFileSync(file, 'utf8')${change};
    const f = require('node:vm').runInThisContext(code, { filename: file });
    // Calls go on until the debugger has caught up, and the test ends the program.
    setInterval(f, 1, 1);`;
  const lib = '// #dbg\n(function (n) {\n  return n + 1;\n})';
  await dialogue(
    { 'lib.js': lib, 'app.js': run('') },
    'run app.js\nwarning lib.js:1:1: #dbg stops by statement only\nbefore line 3\n> eval n\n= 1\n> quit\nexit 130',
  );
  const client = editor({ 'lib.js': lib, 'app.js': run(".replace('// #dbg', '')") });
  await client.open('launch', { program: 'app.js' });
  await client.event('output', ({ output }) =>
    output.includes('#dbg cannot stop, because a tool has compiled this file'),
  );
  await client.send('disconnect');
});

test('cidre list, breakpoints and the account know components', async () => {
  const folder = project({
    'app.js': '',
    'A.vue':
      '<template><p>// #dbg</p></template>\n<!-- <script>// #dbg</script> -->\n<script>\nconst n = 1;\n</script>\n<script setup lang="ts" generic="T extends Array<1>">\n// #dbg\nconst f = (n: T) => n;\n</script>',
    'B.svelte':
      '<script module>\r\nlet n = 1;\r\n</script>\r\n<script>\r\nlet n = /* #break */ $state(f());\r\n</script>\r\n<script type="application/ld+json">{"a": 1}</script>',
    'C.astro':
      "---\nimport a from 'a';\n// #trace\nif (!a()) return;\n---\n<script>\nimport a from 'b';\n// #dbg\na();\n</script>",
  });
  expect((await cidre(folder, ['list'])).stdout.split('\n')).toEqual([
    'A.vue:8:1  #dbg  const f = (n: T) => n;',
    'B.svelte:5:22  #break  $state(f())',
    'C.astro:4:1  #trace  if (!a()) return;',
    'C.astro:9:1  #dbg  a();',
    '',
  ]);
  expect((await cidre(folder, ['--break', 'A.vue:8', 'app.js'])).stderr).toMatch(
    /A.vue:7:1: .*#dbg.*\n.*B.svelte.*\n.*C.astro.*\n.*C.astro.*\n.*A.vue:8:1: .*breakpoint 1/,
  );
  expect(await cidre(folder, ['--break', 'A.vue:1', 'app.js'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('A.vue:1: only the scripts of a component can stop'),
  });
});

test('a tool whose inside has changed is named with its version, and runs as it is', () =>
  dialogue(
    {
      'node_modules/vite/package.json': '{ "version": "99.1.0", "main": "dist/node/index.js" }',
      'node_modules/vite/dist/node/index.js': "require('./chunks/renamed.js');",
      'node_modules/vite/dist/node/chunks/renamed.js': '',
      'app.js': "require('vite');\n/* #break */ process.title.length > 0;",
    },
    'run app.js\nwarning cidre does not know the inside of Vite 99.1.0, so marks may\nat process.title.length > 0 => true\n> continue\nexit 0',
  ));

test('CIDRE_LOG has the decisions about files, the protocol traffic and the ignored errors', async () => {
  const folder = project({
    'app.js': "process.chdir('..');\nrequire('./lib.js');",
    'lib.js': '//# sourceMappingURL=gone.map',
  });
  await cidre(folder, ['app.js'], {
    env: { CIDRE_LOG: 'log.txt', CIDRE_CACHE_DIR: path.join(folder, 'cache') },
  });
  const log = fs.readFileSync(path.join(folder, 'log.txt'), 'utf8');
  for (const entry of [
    / file .*lib.js: probes; the scope is project/,
    /lib.js: its source map cannot be read/,
    / cdp> .*Debugger.enable/,
    / cdp< /,
    / ignored .*ENOENT/,
  ])
    expect(log).toMatch(entry);
  expect((await cidre(folder, ['app.js'], { env: { CIDRE_LOG: 'no/log.txt' } })).stderr).toContain(
    'CIDRE_LOG cannot be written',
  );
});

test('a command that starts no Node is said to have started none', async () => {
  const { stderr } = await cidre(project({ 'main.js': '// #dbg\nconsole.log(1);' }), [
    '--',
    'git',
    '--version',
  ]);
  expect(stderr).toMatch(/^cidre: .*the command started no Node.*\n$/);
});

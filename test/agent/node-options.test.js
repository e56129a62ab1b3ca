// However a Node is started, it keeps both its own options and the agent.
import { expect, test } from 'vitest';
import { dialogue, machine } from '../support/dialogue.js';
import { cidre, project } from '../support/project.js';

const APP = {
  'app.js': 'console.log(/* #break */ process.title, ...process.argv.slice(2));',
  '.env': 'NODE_OPTIONS=--title=set',
};
const stops = (command, printed = 'set') =>
  `run -- ${command}\nat process.title => 'set'\n> continue\nstdout ${printed}\nexit 0`;
const scripts = (start) => ({ ...APP, 'package.json': JSON.stringify({ scripts: { start } }) });

test.for([
  'NODE_OPTIONS=--title=set node app.js',
  'sh start.sh',
  'node --env-file .env app.js',
  'node --title=set --inspect-brk=127.0.0.1:0 app.js',
])('a script: %s', (start) =>
  dialogue(
    {
      ...scripts(start),
      'start.sh': 'export NODE_OPTIONS="--title=set --inspect-brk=127.0.0.1:0"\nnode app.js',
    },
    stops('npm start -s'),
  ),
);

test("a script's arguments and PATH stay as they were", async () => {
  await dialogue(
    scripts(`NODE_OPTIONS=--title=set node app.js --inspect-brk "it's" '$HOME *'`),
    stops('npm start -s', "set --inspect-brk it's $HOME *"),
  );
  for (const line of ['NODE_OPTIONS= node -p process.env.PATH', 'echo "$PATH"'])
    expect((await cidre(project(), ['--', 'sh', '-c', line])).stdout).toBe(`${process.env.PATH}\n`);
});

test.for(['node --env-file=.env app.js', 'node --title=set --inspect-brk=127.0.0.1:0 app.js'])(
  'a command: %s',
  (command) => dialogue(APP, stops(command)),
);

test('options in the environment go before those of an --env-file, as without cidre', () =>
  dialogue({ ...APP, '.env': 'NODE_OPTIONS=--title=other' }, stops('node --env-file=.env app.js'), {
    env: { NODE_OPTIONS: '--title=set' },
  }));

test.for([
  "fork('app.js', options)",
  "spawnSync(process.execPath, ['--inspect-brk=127.0.0.1:0', 'app.js'], options)",
  "execSync('node app.js', options)",
  "execSync('NODE_OPTIONS=--title=set node app.js', { stdio: 'inherit' })",
])('a child: %s', (call) =>
  dialogue(
    {
      ...APP,
      'parent.js': `const options = { stdio: 'inherit', env: { __proto__: process.env, NODE_OPTIONS: '--title=set' } };\nrequire('node:child_process').${call};`,
    },
    stops('node parent.js'),
  ),
);

test.for([
  ['sh start.sh', true],
  ['true && PORT=1 bin/deno run app.js', true],
  ['bin/deno --version', false],
  ['echo "npm|deno |yarn"', false],
])('another runtime is mentioned only if it runs code: %s', async ([line, isMentioned]) => {
  const folder = project({ 'start.sh': 'echo\nbin/deno app.js' });
  const { stderr } = await cidre(folder, ['--', 'sh', '-c', line]);
  expect(stderr.includes('code that Deno runs is not debugged')).toBe(isMentioned);
});

test('after a pause of an idle program, its other processes run on too', async () => {
  const folder = project({
    'parent.js': `
      globalThis.child = require('node:child_process').fork('child.js');
      child.once('message', () => console.log('ready'));`,
    'child.js': "process.once('message', () => process.disconnect()).send('ready');",
  });
  const { next, ask } = machine(folder, ['parent.js']);
  await next('output');
  await ask('pause', 'stopped');
  await ask("eval child.send('end')", 'result');
  expect(await ask('continue', 'exited')).toMatchObject({ code: 0 });
});

// Bundlers, package managers and other runtimes.
import { execSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { dialogue } from '../support/dialogue.js';
import { cidre, node, project, ROOT } from '../support/project.js';
import { QUIET, stack } from './support.js';

const tools = stack(
  'tools',
  'webpack@5.114.1 webpack-cli@7.3.3 rollup@5.0.4 tsup@9.0.0 typescript@=5.9.3 cross-env@10.1.0 @yarnpkg/cli-dist@4.18.1 bun@1.5.0 deno@2.9.6',
);

const SOURCES = {
  'src/rate.js':
    'export const RATE = Number(2);\nexport default function round(n) {\n  return Math.round(n);\n}',
  'src/total.js': `
    import round, { RATE } from './rate.js';
    // #dbg when price > RATE
    export function total(price) {
      const taxed = price * RATE;
      return round(taxed);
    }`,
  'src/index.js':
    "import { total } from './total.js';\nconst first = total(1);\nconsole.log(first, total(4));",
};

function built(command, more) {
  const folder = tools({ ...SOURCES, ...more });
  execSync(`npx ${command}`, { cwd: folder, stdio: 'pipe' });
  return folder;
}

const STEPS = `
    run --break src/index.js:3 dist/main.js
    before line 3
    > eval total.name + first
    = 'total2'
    > continue
    at price => 4
    > eval round(RATE)
    = 2
    > inject 50
    at RATE => 2
    > next
    at price * RATE => 100
    > next
    at taxed => 100
    > locals
    locals price=4 taxed=100
    > continue
    stdout 2 100
    exit 0`;

test.for([
  ...['source-map', 'inline-cheap-source-map', 'eval-source-map', 'eval-cheap-module-source-map', 'eval'].map(
    (devtool) => `webpack --mode development --target node --devtool ${devtool}`,
  ),
  'rollup src/index.js --sourcemap --format cjs --file dist/main.js',
  'tsup --entry.main src/index.js --sourcemap --format cjs',
])('%s', (command) => dialogue(built(command), STEPS));

test("cidre's own loader and plugin, for a build by hand", async () => {
  const loader = JSON.stringify(path.join(ROOT, 'dist/bundles/webpack-loader.cjs'));
  const config = `module.exports = { mode: 'development', target: 'node', devtool: 'source-map', module: { rules: [{ test: /\\.js$/, loader: ${loader} }] } };`;
  const plugin = `import cidre from ${JSON.stringify(path.join(ROOT, 'dist/rollup.js'))};
    export default { input: 'src/index.js', plugins: [cidre()], output: { file: 'dist/main.js', format: 'cjs', sourcemap: true } };`;
  for (const command of ['webpack', 'rollup -c']) {
    const folder = built(command, { 'webpack.config.js': config, 'rollup.config.mjs': plugin });
    expect(fs.readFileSync(path.join(folder, 'dist/main.js'), 'utf8')).toContain('$cdr.load(');
    expect((await node(folder, ['dist/main.js'])).stdout).toBe('2 8\n');
    await dialogue(folder, STEPS);
  }
});

const APP = { 'app.js': 'console.log(/* #break */ process.title);' };

test('cross-env', () =>
  dialogue(
    tools({
      ...APP,
      'package.json': '{ "scripts": { "start": "cross-env NODE_OPTIONS=--title=set node app.js" } }',
    }),
    "run -- npm start -s\nat process.title => 'set'\n> continue\nstdout set\nexit 0",
  ));

test("Yarn Plug'n'Play", async () => {
  const yarn = path.join(tools({}), 'node_modules/.bin/yarn');
  const folder = project({
    'package.json':
      '{ "type": "module", "scripts": { "start": "node app.ts" }, "dependencies": { "rate": "file:./rate" } }',
    'yarn.lock': '',
    '.yarnrc.yml': 'enableGlobalCache: false\nenableImmutableInstalls: false\nglobalFolder: .yarn/global',
    'rate/package.json': '{ "name": "rate", "version": "1.0.0" }',
    'rate/index.js': 'module.exports = 2;',
    'app.ts': "import rate from 'rate';\nconst price: number = 4;\nconsole.log(/* #break */ price * rate);",
  });
  execSync(`${yarn} install`, { cwd: folder, env: { ...process.env, ...QUIET }, stdio: 'pipe' });
  await dialogue(folder, `run -- ${yarn} start\nat price * rate => 8\n> continue\nstdout 8\nexit 0`, {
    env: QUIET,
  });
});

test.for([
  ['Bun', 'bun'],
  ['Deno', 'deno run -A'],
])('%s runs unharmed, with one line', async ([name, command]) => {
  const folder = tools({ 'app.js': 'console.log(1 + 1);' });
  const env = { ...QUIET, PATH: path.join(folder, 'node_modules/.bin') + path.delimiter + process.env.PATH };
  for (const args of [
    [...command.split(' '), 'app.js'],
    ['sh', '-c', `${command} app.js`],
  ]) {
    const { code, stdout, stderr } = await cidre(folder, ['--', ...args], { env });
    expect({ code, stdout }).toEqual({ code: 0, stdout: '2\n' });
    expect(stderr).toBe(
      `cidre: warning: code that ${name} runs is not debugged, because cidre works only on Node\n`,
    );
  }
});

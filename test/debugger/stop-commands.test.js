// The commands for finding one's way: breakpoints by name, list, display, restart, up and down, pause.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { dialogue, machine } from '../support/dialogue.js';
import { cidre, project } from '../support/project.js';

const SHOP = {
  'src/cart/total.js': `exports.total = function total(prices) {\n  return prices.length;\n};`,
  'src/order/total.js': `exports.total = function total(order) {\n  return order.sum;\n};`,
  'a.js': `
    class Till {
      add(price) {
        return require('./src/cart/total.js').total([price]);
      }
    }
    new Till().add(3);
    require('./src/order/total.js').total({ sum: 4 });`,
};

test('a breakpoint takes a function, a method, or the end of a path', () =>
  dialogue(
    SHOP,
    `
    run --break Till.add a.js
    before line 3
    > break cart/total.js:total
    breakpoints 2@2:3
    > break order/total.js:2
    breakpoints 3@2:3
    > continue
    before line 2
    > up
    frame add
    > eval price
    = 3
    > down
    frame total
    > down
    error this is the innermost frame
    > bt
    frames total add
    > continue
    before line 2
    > eval order.sum
    = 4
    exit 0`,
  ));

test.for([[[]], [['--record']]])(
  'a link shows the chain so far, and a last brace the result %j',
  async ([args]) => {
    const source = `function total(list) {\n  return list\n    .map((n) => n * 2)\n    .join('+');\n}\nconsole.log(total([1, 2]));`;
    const { next, ask } = machine(project({ 'a.js': source }), [
      ...args,
      '--break',
      'a.js:4',
      '--break',
      'a.js:5',
      'a.js',
    ]);
    expect(await next('stopped')).toMatchObject({ line: 4, note: 'the chain so far gives [ 2, 4 ]' });
    expect(await ask('continue', 'stopped')).toMatchObject({ line: 5, note: "the call returns '2+4'" });
    expect((await ask('eval $value.length', 'result')).value).toBe('3');
    expect((await ask('continue', 'output')).text).toBe('2+4\n');
  },
);

test('an ambiguous name lists the candidates, and an unknown one is refused', async () => {
  const folder = project(SHOP);
  const { next, ask } = machine(folder, ['--entry', 'a.js']);
  await next('stopped');
  for (const place of ['total', 'total.js:2'])
    expect((await ask(`break ${place}`, 'error')).message).toMatch(
      /src\/cart\/total\.js.*src\/order\/total\.js/s,
    );
  expect((await ask('break Till.remove', 'error')).message).toContain('Till.remove');
  expect((await ask('breakpoints', 'result')).breakpoints).toEqual([]);
  const { code, stderr } = await cidre(folder, ['--break', 'total', 'a.js']);
  expect([code, stderr]).toEqual([2, expect.stringContaining('src/order/total.js')]);
});

test('list shows the source around the stop, a function or a file', async () => {
  const { next, ask } = machine(project(SHOP), ['--break', 'a.js:3', 'a.js']);
  await next('stopped');
  const { source } = await ask('list', 'result');
  expect(source.lines).toHaveLength(7);
  expect(source.lines[2]).toMatchObject({ line: 3, current: true, breakpoint: 1 });
  for (const place of ['order/total.js', 'order/total.js:total'])
    expect((await ask(`list ${place}`, 'result')).source).toMatchObject({
      file: 'src/order/total.js',
      lines: [{ line: 1 }, { text: '  return order.sum;' }, { line: 3 }],
    });
  expect((await ask('list 99', 'error')).message).toContain('only 7 lines');
});

test('a display comes with each stop, and one that throws stays', () =>
  dialogue(
    { 'a.js': 'for (const item of [null, { n: 2 }]) {\n  debugger;\n}\ndebugger;' },
    `
    run a.js
    before line 2
    > display item.n
    displays item.n=TypeError: Cannot read properties of null (reading 'n')
    > continue
    before line 2
    displays item.n=2
    > undisplay 2
    error there is no display 2
    > undisplay 1
    displays
    > continue
    before line 4
    exit 0`,
  ));

test('restart runs the files as they are now, and keeps breakpoints, displays and catch', async () => {
  const source = (rate) => `const rate = ${rate};\nconsole.log(rate);\ntry { JSON.parse('{'); } catch {}`;
  const folder = project({ 'a.js': source(1) });
  const { next, ask } = machine(folder, ['--break', 'a.js:2', 'a.js']);
  await next('stopped');
  await ask('display rate', 'result');
  await ask('catch project', 'result');
  fs.writeFileSync(path.join(folder, 'a.js'), `// A new line.\n${source(2)}`);
  expect(await ask('restart', 'stopped')).toMatchObject({ line: 3, displays: [{ value: '2' }] });
  expect(await ask('continue', 'stopped')).toMatchObject({ line: 4, reason: 'exception' });
  expect(await ask('continue', 'exited')).toMatchObject({ code: 0 });
});

test('pause stops an idle program at once, with no frame', async () => {
  const source = `function ping() {\n  return 1;\n}\nprocess.on('SIGUSR2', ping);\nsetInterval(() => {}, 1e9);\nconsole.log(process.pid);`;
  const { next, ask } = machine(project({ 'a.js': source }), ['a.js']);
  const pid = Number((await next('output')).text);
  let stop = await ask('pause', 'stopped');
  // The first may catch the program as it ends its start.
  while (!stop.idle) stop = await ask('continue\npause', 'stopped');
  expect((await ask('stack', 'result')).frames).toEqual([]);
  expect((await ask('eval process.pid', 'result')).value).toBe(String(pid));
  await ask('break ping', 'result');
  process.kill(pid, 'SIGUSR2');
  expect(await ask('continue', 'stopped')).toMatchObject({ function: 'ping', line: 2 });
  expect(await ask('quit', 'exited')).toMatchObject({ code: 130 });
});

test("the stack folds a dependency's frames, unless all are asked for", async () => {
  const folder = project({
    'node_modules/router/index.js': `const layer = (n, f) => (n ? layer(n - 1, f) : f());\nmodule.exports = (f) => layer(3, f);`,
    'a.js': `require('router')(function handle() {\n  debugger;\n});`,
  });
  const { stderr } = await cidre(folder, ['a.js'], { input: 'stack\nstack all\n' });
  const [folded, whole] = stderr.split(/^0 handle.*$/m).slice(1);
  expect(folded).toMatch(/^\n\.\.\. 5 .*router.*\n6 \(top level\)/);
  expect(whole.match(/node_modules\/router/g)).toHaveLength(5);
});

test('an expression that is too deep for probes runs without them, and says so', async () => {
  const source = `const a = 1;\nconsole.log(${Array(5000).fill('a').join(' + ')});\ndebugger;`;
  const { stdout, stderr, code } = await cidre(project({ 'a.js': source }), ['a.js'], {
    input: 'eval a + 1\n',
  });
  expect([stdout, code]).toEqual(['5000\n', 0]);
  expect(stderr).toMatch(/nested too deeply[^]*=> 2/);
});

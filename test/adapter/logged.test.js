// The objects and the places of log messages, and copying a value.
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { editor, valuesOf } from '../support/editor.js';
import { IS_WINDOWS, start } from '../support/project.js';

const APP = `const order: object = { lines: [{ sku: 'cider' }] };
process.stdout.write('plain \\x1e');
console.log('got', order);
console.error(order, new Map([[1, 2]]));
debugger;
debugger;`;

async function opened(client, text) {
  const event = await client.event('output', ({ output }) => output.includes(text));
  const { '': only, ...others } = await client.variables(event);
  expect(others).toEqual({});
  return { event, parts: await client.variables(only) };
}

test.for([
  ['a program', { program: 'app.ts' }],
  ...(IS_WINDOWS ? [] : [['a script', { command: ['npm', 'run', '--silent', 'go'] }]]),
])('a logged object of %s has its place, and opens at any later stop', async ([, launch]) => {
  const client = editor({ 'app.ts': APP, 'package.json': '{ "scripts": { "go": "node app.ts" } }' });
  await client.open('launch', launch);
  await client.stopped();
  const { event, parts } = await opened(client, 'got');
  expect(event).toMatchObject({
    category: 'stdout',
    line: 3,
    column: 1,
    source: { path: client.path('app.ts') },
  });
  await client.step('continue');
  expect(valuesOf(await client.variables(parts.lines))).toMatchObject({ 0: "{ sku: 'cider' }", length: '1' });
  const several = await opened(client, 'Map');
  expect(several.event).toMatchObject({ category: 'stderr', line: 4 });
  expect(several.parts[1].value).toBe('Map(1) { 1 => 2 }');
  expect(await client.finish()).toBe("plain \x1egot { lines: [ { sku: 'cider' } ] }\n");
  await expect(client.variables(parts.lines)).rejects.toThrow('its program has ended');
});

test('output that goes anywhere but to the editor is as it would be without cidre', async () => {
  const client = editor({
    'a.js': 'console.log({ a: 1 });',
    'main.js': `
      const { execFileSync } = require('child_process');
      const write = process.stdout.write;
      let seen;
      process.stdout.write = (text) => (seen = text);
      console.log({ b: 2 });
      process.stdout.write = write;
      console.log(JSON.stringify([seen, String(execFileSync(process.execPath, ['a.js']))]));`,
  });
  await client.open('launch', { program: 'main.js' });
  expect(JSON.parse(await client.finish())).toEqual(['{ b: 2 }\n', '{ a: 1 }\n']);

  if (IS_WINDOWS) return;
  const shell = editor(client.folder);
  await shell.open('launch', { command: ['sh', '-c', 'exec node a.js > out.txt'] });
  await shell.finish();
  expect(fs.readFileSync(client.path('out.txt'), 'utf8')).toBe('{ a: 1 }\n');
});

test('a message that is larger than a pipe arrives whole', async () => {
  const client = editor({
    'main.js': "for (let i = 0; i < 2000; i++) console.log('é'.repeat(i === 7 ? 3e5 : 50));",
  });
  await client.open('launch', { program: 'main.js' });
  expect(await client.finish()).toMatch(/^(é{50}\n){7}é{300000}\n(é{50}\n){1992}$/);
});

test("a logpoint's object opens, and so does one of an attached program", async () => {
  const client = editor({
    'main.js': 'const box = { n: 1 };\nconsole.log("box", box);\nsetInterval(() => {}, 1e6);',
  });
  const program = start(client.folder, process.execPath, ['--inspect-brk=0', 'main.js']);
  const [, port] = await program.printed('stderr', /ws:\/\/127\.0\.0\.1:(\d+)\//);
  await client.open(
    'attach',
    { port },
    { breakpoints: { 'main.js': [{ line: 3, logMessage: 'saw {box}' }] } },
  );
  for (const [text, line] of [
    ['box {', 2],
    ['saw', 3],
  ])
    expect(await opened(client, text)).toMatchObject({ event: { line }, parts: { n: { value: '1' } } });
});

test('Copy Value gives every level and every item', async () => {
  const client = editor({
    'main.js':
      "const all = { a: { b: { c: { d: ['x'.repeat(500)] } } }, list: Array(3000).fill(7) };\ndebugger;",
  });
  await client.open('launch', { program: 'main.js' });
  await client.stopped();
  const { result } = await client.evaluate('all', 'clipboard');
  expect(new Function(`return ${result}`)()).toEqual({
    a: { b: { c: { d: ['x'.repeat(500)] } } },
    list: Array(3000).fill(7),
  });
});

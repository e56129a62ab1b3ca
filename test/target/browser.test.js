// A React page, served by Vite with cidre's plugin, in real Chromium.
import fs from 'node:fs';
import path from 'node:path';
import { transformSync } from '@babel/core';
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import { describe, expect, test } from 'vitest';
import cidreBabel from '../../dist/babel.js';
import { findBrowser } from '../../dist/target/browser.js';
import { editor } from '../support/editor.js';
import { cidre, node, project, projectWith, start } from '../support/project.js';

const VITE = 'node_modules/vite/bin/vite.js';
const HEADLESS = ['--headless', '--disable-gpu', '--disable-quic'];

const counter = `
  import { useState } from 'react';

  export function Counter({ step }: { step: number }) {
    const [count, setCount] = useState(0);
    const add = () => {
      setCount(count + step);
    };
    console.log('shows', count, import.meta.env.MODE, process.env.NODE_ENV);
    return <button onClick={add}>{count}</button>;
  }`;

const site = () =>
  projectWith(['vite', 'react', 'react-dom', '@vitejs/plugin-react'], {
    'package.json': '{ "type": "module" }',
    'vite.config.js':
      "import react from '@vitejs/plugin-react';\nimport cidre from 'cidre/vite';\nexport default { plugins: [cidre(), react()], cacheDir: 'node_modules/.cache' };",
    'index.html':
      '<html><head></head><body><div id="root"></div><script type="module" src="/src/main.tsx"></script></body></html>',
    'src/main.tsx': `
      import { createRoot } from 'react-dom/client';
      const { Counter } = await import('./Counter');
      const step = Number('2');
      createRoot(document.getElementById('root')!).render(<Counter step={step} />);`,
    'src/Counter.tsx': counter,
  });

async function serve(folder) {
  const { printed } = start(folder, process.execPath, [VITE, '--host', '127.0.0.1', '--port', '0'], {
    env: { NO_COLOR: '1' },
  });
  return (await printed('stdout', /http:\/\/127\.0\.0\.1:\d+\//))[0];
}

test('CI has a browser', ({ skip }) => {
  skip(!process.env.CI && !findBrowser(), 'no Chromium was found, so the page tests are skipped');
  expect(findBrowser()).toBeDefined();
});

describe.skipIf(!findBrowser())('in Chromium', () => {
  test('a launched page steps, injects and traces, across a hot update and a reload', async () => {
    const folder = site();
    const client = editor(folder);
    const breakpoints = { 'src/main.tsx': [{ line: 4 }], 'src/Counter.tsx': [{ line: 6 }] };
    await client.open(
      'launch',
      { url: await serve(folder), webRoot: folder, runtimeArgs: HEADLESS },
      { breakpoints },
    );
    const shows = (count) =>
      client.event('output', ({ output }) => output === `shows ${count} development development\n`);
    const inPage = (code) => client.ask('evaluate', { expression: `void setTimeout(() => ${code})` });
    const click = () => inPage("document.querySelector('button').click()");
    const go = () => client.send('continue', { threadId: client.threadId });

    expect(await client.stopped()).toMatchObject({ line: 4, source: { path: client.path('src/main.tsx') } });
    await go();
    await shows(0);
    await click();
    expect(await client.stopped()).toMatchObject({ name: 'add', line: 6 });
    expect(await client.step('next')).toMatchObject({
      description: 'count => 0',
      line: 6,
      column: 14,
      endColumn: 19,
    });
    await client.evaluate('.inject 40');
    await client.stopped();
    await client.evaluate('.trace');
    await client.event('output', ({ output }) => output.endsWith('count + step => 42\n'));
    await shows(42);

    const file = client.path('src/Counter.tsx');
    fs.writeFileSync(file, fs.readFileSync(file, 'utf8').replace('count + step', 'count - step'));
    await shows(42);
    await click();
    await client.stopped();
    await client.evaluate('.here 6:14');
    expect(await client.stopped()).toMatchObject({ description: 'count - step => 40' });
    await go();
    await shows(40);

    // The page may be gone before the evaluation has answered.
    await inPage('location.reload()').catch(() => {});
    expect(await client.stopped()).toMatchObject({ line: 4, source: { name: 'main.tsx' } });
    expect(
      (await client.evaluate('new Map([[step, new Proxy({}, { ownKeys() { throw 1; } })]])')).result,
    ).toBe('Map(1) { 2 => Proxy({}) }');
    await client.send('disconnect');
    expect(await client.adapter.ended).toMatchObject({ code: 0 });
  });

  test('cidre attach debugs a page that is open already, and leaves it open', async () => {
    const folder = site();
    fs.appendFileSync(path.join(folder, 'src/main.tsx'), '\nsetInterval(() => /* #break */ step * 3, 50);');
    const flags = [
      ...HEADLESS,
      '--no-first-run',
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
    ];
    if (process.getuid?.() === 0) flags.push('--no-sandbox');
    const profile = `--user-data-dir=${path.join(folder, 'node_modules/.profile')}`;
    const browser = start(folder, findBrowser(), [
      ...flags,
      profile,
      '--enable-logging=stderr',
      '--remote-debugging-port=0',
      await serve(folder),
    ]);
    const [, port] = await browser.printed('stderr', /DevTools listening on ws:\/\/127\.0\.0\.1:(\d+)/);
    // With no debugger, a mark is traced to the console.
    await browser.printed('stderr', /step \* 3 => 6/);
    const { stderr } = await cidre(folder, ['attach', port], { input: 'eval step\nquit\n' });
    expect(stderr).toContain(`${path.normalize('src/main.tsx')}:5:32 in (anonymous): step * 3 => 6\n=> 2\n`);
    expect(browser.child.exitCode).toBeNull();
  });
});

test('a production build has nothing of cidre’s', async () => {
  const folder = site();
  expect(await node(folder, [VITE, 'build'])).toMatchObject({ code: 0 });
  const built = fs
    .readdirSync(path.join(folder, 'dist'), { recursive: true })
    .filter((name) => /\.(js|html)$/.test(name));
  expect(built.length).toBeGreaterThan(1);
  for (const name of built)
    expect(fs.readFileSync(path.join(folder, 'dist', name), 'utf8')).not.toMatch(/\$cdr|cidre/);
});

test('cidre/babel instruments for any tool, keeps positions, and does nothing in production', async () => {
  const source = 'const n: number = 4;\nconsole.log(/* #break */ n + 1);';
  const folder = project({ 'main.ts': source });
  const options = {
    filename: path.join(folder, 'main.ts'),
    plugins: [cidreBabel],
    presets: ['@babel/preset-typescript'],
    sourceMaps: true,
  };
  const { code, map } = transformSync(source, options);
  const lines = code.split('\n');
  const line = lines.findIndex((text) => text.includes('console.log('));
  expect(
    originalPositionFor(new TraceMap(map), { line: line + 1, column: lines[line].indexOf('log(') }),
  ).toMatchObject({ line: 2, column: 8 });
  fs.writeFileSync(path.join(folder, 'built.js'), code);
  expect(await cidre(folder, ['built.js'], { input: 'inject 7\n' })).toMatchObject({
    stdout: '7\n',
    stderr: expect.stringContaining('main.ts:2:26'),
  });
  expect(transformSync(source, { ...options, envName: 'production' }).code).not.toContain('$cdr');
});

import { expect, test } from 'vitest';
import { valuesOf } from '../support/editor.js';
import { edit } from '../support/project.js';
import { serve, stack } from './support.js';

const next = stack(
  'next',
  'next@16.5.2 react@19.3.1 react-dom@19.3.1 typescript@=5.9.3 @types/node@26.6.12 @types/react@19.3.4',
);

const FILES = {
  'next.config.mjs': 'export default { agentRules: false, experimental: { agentUpgrade: false } };',
  'lib/tax.ts': 'export const RATE: number = 2;',
  'lib/disk.ts': "import fs from 'node:fs';\nexport const hasRoot = () => fs.existsSync('/');",
  'instrumentation.ts': `
    export async function register() {
      if (process.env.NEXT_RUNTIME === 'nodejs') (await import('./lib/disk')).hasRoot();
    }`,
  'app/api/total/route.ts': `
    import { RATE } from '../../../lib/tax';
    // #dbg
    function tax(price: number) {
      return price * RATE;
    }
    export const GET = async () => Response.json({ total: tax(4) });`,
  'app/api/edge/route.ts': `
    export const runtime = 'edge';
    export const GET = (request: Request) => new Response(/* #break */ request.method);`,
  'app/layout.tsx': `
    import localFont from 'next/font/local';
    const font = localFont({ src: './font.woff2', adjustFontFallback: false });
    export default function Layout({ children }: { children: React.ReactNode }) {
      return <html className={font.className}><body>{children}</body></html>;
    }`,
  'app/font.woff2': '',
  'app/page.tsx': `
    import { RATE } from '../lib/tax';
    import { Counter } from './counter';
    export default async function Page() {
      const price: number = 4;
      const unsendable = () => price;
      async function buy() {
        'use server';
        console.log('bought', price);
      }
      return <form action={buy}>{\`total \${unsendable() * RATE}\`}<Counter /></form>;
    }`,
  'app/counter.tsx': `
    'use client';
    import { useEffect, useState } from 'react';
    import { RATE } from '../lib/tax';
    export function Counter() {
      const [count, setCount] = useState(1);
      // #dbg
      const add = (step: number) => setCount(count + step * RATE);
      useEffect(() => console.log('shows', count), [count]);
      return <button type="button" onClick={() => add(3)}>{count}<style jsx>{\`button { order: \${count} }\`}</style></button>;
    }`,
  'pages/old.tsx': `
    import { hasRoot } from '../lib/disk';
    export async function getServerSideProps() {
      return { props: { found: /* #break */ hasRoot() } };
    }
    export default function Old({ found }: { found: boolean }) {
      return <p>{\`found \${found}\`}</p>;
    }`,
};

test.for(['--turbopack', '--webpack'])('Next.js with %s', async (bundler) => {
  const folder = next({
    ...FILES,
    'package.json': `{ "scripts": { "dev": "next dev ${bundler} -H 127.0.0.1 -p 0" } }`,
  });
  const app = await serve(folder, ['--break', 'app/page.tsx:10', '--', 'npm', 'run', 'dev'], /Ready in/);
  expect(
    await app.get('/api/total', 'eval RATE', 'locals', 'break 4 when price === RATE', 'inject 50'),
  ).toEqual({
    replies: [
      'app/api/total/route.ts:4 at price => 4',
      '= 2',
      'locals price=4',
      'breakpoints 2@4:3',
      'app/api/total/route.ts:4 at RATE => 2',
    ],
    body: '{"total":100}',
  });
  edit(folder, 'app/api/total/route.ts', 'tax(4) }', 'tax(2), edited: true }');
  expect((await app.getEdited('/api/total', /edited/, 'eval price + RATE')).replies.slice(0, 2)).toEqual([
    'app/api/total/route.ts:4 before line 4',
    '= 4',
  ]);
  expect(await app.get('/', 'eval price * RATE')).toEqual({
    replies: ['app/page.tsx:10 before line 10', '= 8'],
    body: expect.stringContaining('total 8'),
  });
  expect(await app.get('/old', 'eval hasRoot()')).toEqual({
    replies: ['pages/old.tsx:3 at hasRoot() => true', '= true'],
    body: expect.stringContaining('found true'),
  });
  expect(await app.get('/api/edge')).toEqual({
    replies: ["app/api/edge/route.ts:2 at request.method => 'GET'"],
    body: 'GET',
  });

  const page = await app.openPage('/', { 'app/page.tsx': [{ line: 10 }] });
  await page.printed('shows 1');
  await page.click();
  expect(await page.stopped()).toMatchObject({
    description: 'count => 1',
    line: 7,
    source: { path: page.path('app/counter.tsx') },
  });
  expect(valuesOf(await page.variables(await page.scope('Local')))).toEqual({ step: '3' });
  expect((await page.evaluate('step * RATE')).result).toBe('6');
  await page.evaluate('.inject 100');
  await page.stopped();
  await page.go();
  await page.printed('shows 106');
  await page.breakAt('app/counter.tsx', [{ line: 8, condition: 'count > RATE' }]);
  edit(folder, 'app/counter.tsx', "'shows'", "'now shows'");
  expect(await page.stopped()).toMatchObject({ line: 8, name: 'Counter' });
  await page.close();
});

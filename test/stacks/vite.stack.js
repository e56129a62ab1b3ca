// Vite's servers and the frameworks on them, with nothing of cidre's in their configuration.
import { expect, test } from 'vitest';
import { valuesOf } from '../support/editor.js';
import { edit } from '../support/project.js';
import { serve, stack } from './support.js';

const kit = stack(
  'sveltekit',
  '@sveltejs/kit@3.5.3 @sveltejs/vite-plugin-svelte@7.3.3 svelte@5.61.1 vite@8.4.4',
);
const nuxt = stack('nuxt', 'nuxt@4.7.1');
const astro = stack('astro', 'astro@7.5.1');
const router = stack(
  'react-router',
  '@react-router/dev@8.5.5 @react-router/node@8.5.5 react-router@8.5.5 isbot@^5 react@19.3.1 react-dom@19.3.1 vite@8.4.4',
);

const RATE = 'export const RATE: number = 2;';
const scripts = (dev, more) =>
  JSON.stringify({ type: 'module', scripts: { dev: `${dev} --host 127.0.0.1 --port 0` }, ...more });
const DEV = ['--', 'npm', 'run', 'dev'];

/** The page's button adds `step * RATE` to a count of 1, in a marked function. */
async function stopsInPage(app, file, line, count) {
  const page = await app.openPage('/');
  await page.printed('shows 1');
  await page.click();
  expect(await page.stopped()).toMatchObject({
    description: 'step => 3',
    name: 'add',
    line,
    source: { path: page.path(file) },
  });
  expect(valuesOf(await page.variables(await page.scope('Local')))).toMatchObject({ step: '3' });
  expect((await page.evaluate(`${count} + RATE`)).result).toBe('3');
  await page.evaluate('.inject 50');
  await page.stopped();
  await page.go();
  await page.printed('shows 101');
  await page.breakAt(file, [{ line: line + 1, condition: 'gain === 3 * RATE' }]);
  edit(page.folder, file, "'shows'", "'now shows'");
  await page.printed('now shows');
  await page.click();
  await page.stopped();
  await page.go();
  expect(await page.stopped()).toMatchObject({ line: line + 1, reason: 'breakpoint' });
  await page.close();
}

test('SvelteKit', async () => {
  const folder = kit({
    'package.json': scripts('vite dev'),
    'vite.config.js':
      "import { sveltekit } from '@sveltejs/kit/vite';\nexport default { plugins: [sveltekit()] };",
    'src/app.html':
      '<!doctype html><html><head>%sveltekit.head%</head><body><div>%sveltekit.body%</div></body></html>',
    'src/rate.ts': RATE,
    'src/routes/+page.server.ts': `
      import { RATE } from '../rate';
      export const load = () => ({ total: /* #break */ RATE * 4 });`,
    'src/routes/+page.svelte': `
      <script lang="ts">
        import { RATE } from '../rate';
        let { data } = $props();
        let count = $state(1);
        // #dbg
        function add(step: number) {
          const gain = step * RATE;
          count += gain;
        }
        function label(n: number) {
          return 'total ' + n;
        }
        $effect(() => console.log('shows', count));
      </script>
      <button onclick={() => add(3)}>{label(data.total)}</button>`,
  });
  const app = await serve(folder, ['--break', 'src/routes/+page.svelte:11 when n > RATE * 10', ...DEV]);
  expect(await app.get('/', 'eval RATE', 'inject 50', 'continue', 'eval n + count')).toEqual({
    replies: [
      'src/routes/+page.server.ts:2 at RATE * 4 => 8',
      '= 2',
      'src/routes/+page.server.ts:2 at { total: /* #break */ RATE * 4 } => { total: 50 }',
      'src/routes/+page.svelte:11 before line 11',
      '= 51',
    ],
    body: expect.stringContaining('total 50'),
  });
  edit(folder, 'src/routes/+page.server.ts', '* 4', '* 5');
  expect((await app.getEdited('/', /total 10/)).replies).toEqual([
    'src/routes/+page.server.ts:2 at RATE * 5 => 10',
  ]);
  await stopsInPage(app, 'src/routes/+page.svelte', 7, 'count');
});

test('Nuxt', async () => {
  const folder = nuxt({
    'package.json': scripts('nuxt dev'),
    'nuxt.config.ts':
      "export default { compatibilityDate: '2026-01-01', devtools: { enabled: false }, telemetry: false };",
    'app/rate.ts': RATE,
    'server/api/total.ts': `
      import { RATE } from '../../app/rate';
      // #dbg
      const tax = (price: number) => price * RATE;
      export default defineEventHandler(() => ({ total: tax(4) }));`,
    'app/app.vue': `
      <template><button @click="add(3)">{{ label(4) }}</button></template>
      <script setup lang="ts">
      import { RATE } from './rate';
      const count = ref(1);
      // #dbg
      function add(step: number) {
        const gain = step * RATE;
        count.value += gain;
      }
      function label(n: number) {
        return 'total ' + n * RATE;
      }
      onMounted(() => watchEffect(() => console.log('shows', count.value)));
      </script>`,
  });
  const app = await serve(folder, ['--break', 'app/app.vue:11', ...DEV], /Nitro server built/);
  expect(await app.getEdited('/', /total 8/, 'eval n * RATE')).toMatchObject({
    replies: ['app/app.vue:11 before line 11', '= 8'],
  });
  expect(await app.get('/api/total', 'eval RATE', 'inject 50')).toEqual({
    replies: ['server/api/total.ts:3 at price => 4', '= 2', 'server/api/total.ts:3 at RATE => 2'],
    body: expect.stringContaining('100'),
  });
  await stopsInPage(app, 'app/app.vue', 7, 'count.value');
});

test('Astro', async () => {
  const folder = astro({
    'package.json': scripts('astro dev'),
    'astro.config.mjs': 'export default { devToolbar: { enabled: false } };',
    'src/rate.ts': RATE,
    'src/pages/index.astro': `
      ---
      import { RATE } from '../rate';
      // #dbg
      function tax(price: number) {
        return price * RATE;
      }
      const total = tax(4);
      ---
      <button>total {total}</button>
      <script>
        import { RATE } from '../rate';
        const total = /* #break */ RATE * 7;
        console.log(total);
      </script>`,
  });
  const app = await serve(folder, ['--break', 'src/pages/index.astro:7', ...DEV]);
  expect(await app.get('/', 'continue', 'eval RATE', 'inject 50')).toEqual({
    replies: [
      'src/pages/index.astro:7 before line 7',
      'src/pages/index.astro:5 at price => 4',
      '= 2',
      'src/pages/index.astro:5 at RATE => 2',
    ],
    body: expect.stringContaining('total 100'),
  });
  edit(folder, 'src/pages/index.astro', 'tax(4)', 'tax(5)');
  expect((await app.getEdited('/', /total 10\b/)).replies).toContain('src/pages/index.astro:5 at price => 5');
  const page = await app.openPage('/');
  expect(await page.stopped()).toMatchObject({ description: 'RATE * 7 => 14', line: 12 });
  await page.close();
});

test("React Router, which cuts the server's code out of a route", async () => {
  const folder = router({
    'package.json': scripts('react-router dev', { dependencies: { isbot: '*', '@react-router/node': '*' } }),
    'vite.config.js':
      "import { reactRouter } from '@react-router/dev/vite';\nexport default { plugins: [reactRouter()] };",
    'app/routes.ts': 'export default [];',
    'app/rate.server.ts': RATE,
    'app/root.tsx': `
      import { useEffect } from 'react';
      import { Scripts } from 'react-router';
      import { RATE } from './rate.server';
      export const loader = () => /* #break */ RATE * 4;
      export default function App({ loaderData }: { loaderData: number }) {
        useEffect(() => console.log(/* #break */ loaderData + 1), []);
        return <html><body>{'total ' + loaderData}<Scripts /></body></html>;
      }`,
  });
  const app = await serve(folder, DEV);
  expect(await app.get('/', 'eval RATE')).toEqual({
    replies: ['app/root.tsx:4 at RATE * 4 => 8', '= 2'],
    body: expect.stringContaining('total 8'),
  });
  const page = await app.openPage('/');
  expect(await page.stopped()).toMatchObject({ description: 'loaderData + 1 => 9' });
  await page.close();
});

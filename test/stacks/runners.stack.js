// Test runners. In each, a stop is longer than the test's time limit.
import { test } from 'vitest';
import { dialogue } from '../support/dialogue.js';
import { QUIET, stack } from './support.js';

const VITESTS = {
  3: stack('vitest-3', 'vitest@=3.2.7 vue@3.5.48 @vitejs/plugin-vue@6.1.2'),
  4: stack('vitest-4', 'vitest@=4.1.12 vite@8.4.4 vue@3.5.48 @vitejs/plugin-vue@6.1.2'),
  5: stack('vitest-5', 'vitest@5.1.2 vite@8.4.4 vue@3.5.48 @vitejs/plugin-vue@6.1.2'),
};
const others = stack('runners', '@playwright/test@1.66.1 jest@30.5.2');

const converse = (folder, script) => dialogue(folder, script, { ignoresOutput: true, env: QUIET });
const LONG_STOP =
  "> eval Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 3500)\n    = 'timed-out'";
const LIMIT = 3000;

const total = (type) => `
  import { RATE } from './rate.js';
  // #dbg
  export function total(price${type}) {
    return price * RATE;
  }`;

const steps = (command) => `
    run ${command}
    at price => 4
    > eval RATE
    = 2
    ${LONG_STOP}
    > inject 50
    at RATE => 2
    > continue
    exit 0`;

test.for(Object.keys(VITESTS))('Vitest %s, and a Vue component in it', async (version) => {
  const folder = VITESTS[version]({
    'package.json': '{ "type": "module" }',
    'vite.config.js': "import vue from '@vitejs/plugin-vue';\nexport default { plugins: [vue()] };",
    'rate.js': 'export const RATE = 2;',
    'total.ts': total(': number'),
    'total.test.ts': `
      import { expect, test } from 'vitest';
      import { total } from './total';
      test('total', { timeout: ${LIMIT} }, () => expect(total(4)).toBe(100));`,
    'Price.vue': `
      <template><p>{{ label() }}</p></template>
      <script setup lang="ts">
      import { RATE } from './rate.js';
      const { price } = defineProps<{ price: number }>();
      // #dbg
      const tax = (price: number) => price * RATE;
      const label = () => tax(price);
      </script>`,
    'price.test.ts': `
      import { expect, test } from 'vitest';
      import { createSSRApp } from 'vue';
      import { renderToString } from 'vue/server-renderer';
      import Price from './Price.vue';
      test('price', { timeout: ${LIMIT} }, async () => expect(await renderToString(createSSRApp(Price, { price: 4 }))).toContain('100'));`,
  });
  await converse(folder, steps('-- npx vitest run total'));
  await converse(folder, steps('-- npx vitest run price'));
});

test.for(['commonjs', 'module'])("Playwright's runner, in a package of type %s", (type) => {
  const folder = others({
    'package.json': JSON.stringify({ type }),
    'rate.js': type === 'module' ? 'export const RATE = 2;' : 'exports.RATE = 2;',
    'total.ts': total(': number'),
    'total.spec.ts': `
      import { expect, test } from '@playwright/test';
      import { total } from './total';
      test('total', async () => {
        const got = total(4);
        await expect.poll(() => got).toBe(100);
      });`,
  });
  return converse(folder, steps(`-- npx playwright test --workers 1 --timeout ${LIMIT}`));
});

test('Jest in ES module mode, from a script that sets NODE_OPTIONS', () => {
  const folder = others({
    'package.json': JSON.stringify({
      type: 'module',
      scripts: { test: `NODE_OPTIONS=--experimental-vm-modules jest --testTimeout ${LIMIT}` },
      jest: { transform: {} },
    }),
    'rate.js': 'export const RATE = 2;',
    'total.js': total(''),
    'total.test.js': "import { total } from './total.js';\ntest('total', () => expect(total(4)).toBe(100));",
  });
  return converse(folder, steps('-- npm test'));
});

import { expect, test } from 'vitest';
import { node, project, ROOT } from './support/project.js';

test('the check on the layout refuses each kind of fault', async () => {
  const folder = project({
    'runtime/a.ts': "import fs from 'node:fs';\nexport class Twice {}",
    'terminal/b.ts': "import { Cdp } from '../target/cdp.js';\nimport type { C } from './c.js';",
    'terminal/c.ts': "import './b.js';\nexport interface Twice {}\ntry {\n} catch {\n}",
    ...Object.fromEntries(Array.from({ length: 21 }, (_, n) => [`cli/${n}.ts`, ''])),
  });
  const { code, stderr } = await node(ROOT, ['scripts/check-layout.mjs', folder]);
  expect(code).toBe(1);
  expect(stderr.trimEnd().split('\n')).toEqual([
    expect.stringContaining('terminal/c.ts: an error is discarded'),
    'runtime/a.ts: runtime may not import node:fs',
    'terminal/b.ts: terminal may not import ../target/cdp.js',
    'terminal/b.ts: imports in a circle: terminal/b.ts > terminal/c.ts > terminal/b.ts',
    'cli: 21 files; give a feature a subfolder',
    'terminal/c.ts: Twice has another meaning in runtime/a.ts',
  ]);
});

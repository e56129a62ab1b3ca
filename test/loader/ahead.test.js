// Compiling along the imports while Node starts.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { cidre, edit, project } from '../support/project.js';

test.for(['module', 'commonjs'])(
  'a %s project is compiled before it loads, and then only what changes',
  async (type) => {
    const folder = project({
      'package.json': JSON.stringify({ type }),
      'main.ts': "import { a } from './a';\nimport { T } from './types';\nconsole.log(a as T);",
      'a.ts': "export { b as a } from './b';\nexport const later = () => import('./lazy');",
      'b.ts': 'export const b = 1;',
      'c.ts': 'export const b = 2;',
      'types.ts': 'export type T = number;',
      'lazy.ts': 'export {};',
    });
    const log = path.join(folder, 'log.txt');
    const start = async () => {
      fs.writeFileSync(log, '');
      const env = { CIDRE_LOG: log, CIDRE_CACHE_DIR: path.join(folder, '.cache') };
      const { stdout } = await cidre(folder, ['main.ts'], { env });
      const logged = (topic) =>
        Array.from(
          fs.readFileSync(log, 'utf8').matchAll(new RegExp(`^\\S+ \\S+ ${topic} (.*)`, 'gm')),
          ([, file]) => path.basename(file),
        );
      return { stdout, ahead: logged('ahead'), inProgram: logged('compile') };
    };
    expect(await start()).toEqual({ stdout: '1\n', ahead: ['main.ts', 'a.ts', 'b.ts'], inProgram: [] });
    expect(await start()).toEqual({ stdout: '1\n', ahead: [], inProgram: [] });
    edit(folder, 'a.ts', './b', './c');
    expect(await start()).toEqual({ stdout: '2\n', ahead: ['a.ts', 'c.ts'], inProgram: [] });
  },
);

// What is usual on a Mac and can be made on any Unix.
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'vitest';
import { dialogue } from '../support/dialogue.js';
import { IS_WINDOWS, project } from '../support/project.js';

const DECOMPOSED = 'cafe\u0301';

test.skipIf(IS_WINDOWS)(
  'a linked project, a decomposed name, and a temporary folder too long for a socket',
  async () => {
    const long = `private/${DECOMPOSED.repeat(20)}`;
    const folder = project({
      [`private/app/${DECOMPOSED}.mjs`]: 'const n = 1;\nconsole.log(n);',
      [`${long}/.keep`]: '',
    });
    fs.symlinkSync('private', path.join(folder, 'var'));
    for (const temporary of ['var', long])
      await dialogue(
        path.join(folder, 'var/app'),
        `run --break ${DECOMPOSED}.mjs:2 ${DECOMPOSED}.mjs\nbefore line 2\n> next\nat n => 1\n> continue\nstdout 1\nexit 0`,
        { env: { TMPDIR: path.join(folder, temporary) } },
      );
  },
);

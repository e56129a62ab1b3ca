import fs from 'node:fs';
import path from 'node:path';
import { test } from 'vitest';
import { dialogue } from '../support/dialogue.js';
import { fixture, ROOT } from '../support/project.js';

const names = fs
  .readdirSync(path.join(ROOT, 'test/fixtures/dialogues'))
  .filter((name) => name.endsWith('.txt'));

test.for(names)('%s', async (name) => {
  const folder = fixture('dialogues');
  await dialogue(folder, fs.readFileSync(path.join(folder, name), 'utf8'));
});

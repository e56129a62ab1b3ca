// Keeps the docs in step with the source.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { OPTIONS, SUBCOMMANDS } from '../dist/cli/options.js';
import { COMMANDS } from '../dist/debugger/commands/commands.js';
import { usage } from '../dist/debugger/commands/table.js';
import { LIVE_COMMANDS } from '../dist/live/commands/commands.js';
import { node, project, ROOT } from './support/project.js';

const read = (name) => fs.readFileSync(path.join(ROOT, name), 'utf8');
const reference = read('docs/reference.md');

test('the reference lists each command as the table in the source does', () => {
  const [table] = /(?<=## Commands\n\n)(\|.*\n)+/.exec(reference);
  const rows = table
    .trim()
    .split('\n')
    .slice(2)
    .map((row) =>
      row
        .split('|')
        .slice(1, -1)
        .map((cell) => cell.trim().replaceAll('`', '')),
    );
  expect(rows).toEqual(COMMANDS.map((command) => [command.key ?? '', usage(command), command.summary]));
});

test('the page on live programs lists each dot command as the table in the source does', () => {
  const rows = [...read('docs/live.md').matchAll(/^\| `\.(.+?)` +\| (.+?) +\|$/gm)];
  expect(rows.map(([, line, summary]) => [line.replaceAll('\\', ''), summary])).toEqual(
    LIVE_COMMANDS.map((command) => [usage(command), command.summary]),
  );
});

test('the reference names each subcommand and option', () => {
  for (const { usage: line } of Object.values(SUBCOMMANDS)) expect(reference).toContain(`cidre ${line}`);
  for (const name of Object.keys(OPTIONS)) expect(reference).toContain(`\`--${name}`);
});

test('each link in the docs leads to a file', () => {
  const pages = [
    'README.md',
    ...fs
      .readdirSync(path.join(ROOT, 'docs'))
      .filter((name) => name.endsWith('.md'))
      .map((name) => `docs/${name}`),
  ];
  const targets = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, link]) =>
      path.join(path.dirname(page), link),
    ),
  );
  expect(targets.length).toBeGreaterThan(5);
  expect(targets.filter((target) => !fs.existsSync(path.join(ROOT, target)))).toEqual([]);
});

test('the check on imports refuses one that goes the wrong way', async () => {
  const folder = project({
    'runtime/a.ts': "import fs from 'node:fs';",
    'terminal/b.ts': "import { Cdp } from '../target/cdp.js';",
  });
  const { code, stderr } = await node(ROOT, ['scripts/check-layout.mjs', folder]);
  expect(code).toBe(1);
  expect(stderr).toMatch(/runtime may not import node:fs\n.*terminal may not import/);
});

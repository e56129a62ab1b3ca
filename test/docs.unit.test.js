// Keeps the docs in step with the source.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { OPTIONS, SUBCOMMANDS } from '../src/cli/options.ts';
import { COMMANDS } from '../src/debugger/commands/commands.ts';
import { usage } from '../src/debugger/commands/table.ts';
import { LIVE_COMMANDS } from '../src/live/commands/commands.ts';
import { ROOT } from './support/project.js';
import { DIRECTIVE_NAMES } from '../src/runtime/directives.ts';

const read = (name) => fs.readFileSync(path.join(ROOT, name), 'utf8');
const reference = read('docs/reference/commands.md');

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
  const rows = [...read('docs/tasks/live.md').matchAll(/^\| `\.(.+?)` +\| (.+?) +\|$/gm)];
  expect(rows.map(([, line, summary]) => [line.replaceAll('\\', ''), summary])).toEqual(
    LIVE_COMMANDS.map((command) => [usage(command), command.summary]),
  );
});

test('the reference names each subcommand and option', () => {
  for (const { usage: line } of Object.values(SUBCOMMANDS)) expect(reference).toContain(`cidre ${line}`);
  for (const name of Object.keys(OPTIONS)) expect(reference).toContain(`\`--${name}`);
});

test('each link in the docs leads to a file, and to a heading in it', () => {
  const inDocs = fs
    .readdirSync(path.join(ROOT, 'docs'), { recursive: true })
    .filter((name) => name.endsWith('.md'));
  const headings = (page) =>
    Array.from(read(page).matchAll(/^#+ (.*)/gm), ([, text]) =>
      text
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const links = ['README.md', 'CONTRIBUTING.md', ...inDocs.map((name) => path.join('docs', name))].flatMap(
    (page) =>
      Array.from(read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g), ([, file, heading]) => ({
        page,
        file: file ? path.join(path.dirname(page), file) : page,
        heading,
      })),
  );
  const isBroken = ({ file, heading }) =>
    !fs.existsSync(path.join(ROOT, file)) || (heading && !headings(file).includes(heading));
  expect(links.length).toBeGreaterThan(5);
  expect(links.filter(isBroken)).toEqual([]);
});

test('the reference explains each directive', () => {
  const reference = read('docs/reference/commands.md');
  expect(DIRECTIVE_NAMES.filter((name) => !reference.includes(`#${name}\``))).toEqual([]);
});

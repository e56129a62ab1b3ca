// The history file is a stored format: every later release must read what this one writes.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { History, historyFile } from '../../../src/terminal/repl/history.ts';
import { project } from '../../support/project.js';

/** Written by the first release. Never change it. */
const VERSION_1 = `{"format":"cidre-history","version":1}
{"code":"1 + 1"}
{"code":"function f() {\\n  return '値';\\n}"}
`;
const ENTRIES = ["function f() {\n  return '値';\n}", '1 + 1'];

function open(text) {
  const file = path.join(project(text === undefined ? {} : { history: Buffer.from(text) }), 'history');
  const warnings = [];
  const history = new History(file, (message) => warnings.push(message));
  return { file, history, warnings, stored: () => fs.readFileSync(file, 'utf8') };
}

const entriesOf = (file) => new History(file, expect.fail).entries;

test('version 1 is read, and is what is written', () => {
  expect(open(VERSION_1).history.entries).toEqual(ENTRIES);
  const { history, stored, file } = open();
  for (const code of ENTRIES.toReversed()) history.add(code);
  expect(stored()).toBe(VERSION_1);
  if (process.platform !== 'win32') expect(fs.statSync(file).mode & 0o777).toBe(0o600);
});

test.each([
  ['a byte-order mark and CRLF', `\ufeff${VERSION_1.replaceAll('\n', '\r\n')}`],
  ['damaged lines', VERSION_1.replace('{"code":"f', 'null\n{"code":7}\n{"cod\n\0\0{"code":"f')],
  ['a damaged header', VERSION_1.slice(9)],
  ['a torn last line', `${VERSION_1}{"code":"lo`],
  ['unknown fields', VERSION_1.replace('"1 + 1"', '"1 + 1","at":3')],
])('%s: nothing else is lost', (_name, text) => {
  const { history, file } = open(text);
  history.add('next');
  expect(entriesOf(file)).toEqual(['next', ...ENTRIES]);
});

test.each([
  [VERSION_1.replace('"version":1', '"version":2'), /version 2, from a newer cidre/],
  ['ls -l\n', /not cidre's history/],
])('a file that is not for this release is left as it is', (text, message) => {
  const { history, stored, warnings } = open(text);
  history.add('next');
  expect(history.entries).toEqual(['next']);
  expect(stored()).toBe(text);
  expect(warnings).toEqual([expect.stringMatching(message)]);
});

test('repeats are recalled once; huge entries and those behind a space are not stored', () => {
  const { history, file } = open();
  for (const code of ['a', 'b', 'a', ' secret', 'x'.repeat(70_000)]) history.add(code);
  expect(history.entries).toHaveLength(4);
  expect(entriesOf(file)).toEqual(['a', 'b']);
});

test('the file is in the state folder, unless it is moved or turned off', () => {
  const state = path.resolve('state');
  const inState = path.join(state, 'cidre', 'history.jsonl');
  expect(historyFile({ XDG_STATE_HOME: state }, 'linux')).toBe(inState);
  expect(historyFile({ LOCALAPPDATA: state }, 'win32')).toBe(inState);
  expect(historyFile({ XDG_STATE_HOME: 'relative' }, 'linux')).toContain(path.join('.local', 'state'));
  expect(historyFile({}, 'darwin')).toContain('Application Support');
  expect(historyFile({ CIDRE_HISTORY: 'mine' })).toBe(path.resolve('mine'));
  expect(historyFile({ CIDRE_HISTORY: 'off' })).toBeUndefined();
});

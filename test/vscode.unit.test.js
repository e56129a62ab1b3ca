// The parts of the VS Code extension that need no VS Code. editors/vscode/test drives the rest.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { CallValues } from '../editors/vscode/src/call-values.ts';
import { findNode } from '../editors/vscode/src/find-node.ts';
import { label } from '../editors/vscode/src/label.ts';
import { project } from './support/project.js';

function visitor(values = new CallValues()) {
  return (call, line, column, endColumn, value) =>
    values
      .visit({ call, line, column, endLine: line, endColumn, value, expression: value && 'x' })
      .map((earlier) => earlier.value);
}

test('an enclosing expression replaces only the value that ends where it does', () => {
  const visit = visitor();
  visit(1, 1, 1, 2, 'a');
  visit(1, 1, 5, 6, 'b');
  expect(visit(1, 1, 1, 6, 'a + b')).toEqual(['a']);
});

test('a statement stop in a loop drops the values from that statement on', () => {
  const visit = visitor();
  visit(1, 1, 5, 9, 'list');
  visit(1, 2, 3, 4, 'first turn');
  expect(visit(1, 2, 3, 20)).toEqual(['list']);
});

test('skipping into a later turn of a loop drops every value, and skipping ahead drops none', () => {
  const values = new CallValues();
  const visit = visitor(values);
  visit(1, 1, 1, 2, 'first turn');
  values.skip();
  expect(visit(1, 2, 1, 2, 'ahead')).toEqual(['first turn']);
  values.skip();
  expect(visit(1, 2, 1, 2, 'second turn')).toEqual([]);
});

test('calls keep their values apart, and code without probes has none', () => {
  const visit = visitor();
  visit(1, 1, 1, 2, 'outer');
  expect(visit(2, 2, 1, 2, 'inner')).toEqual([]);
  expect(visit(undefined, 3, 1, 1)).toEqual([]);
  expect(visit(1, 3, 1, 2, 'back')).toEqual(['outer']);
});

test('the past shows no earlier values, and leaves those of the present as they were', () => {
  const values = new CallValues();
  const visit = visitor(values);
  const past = (line) =>
    values.visit({
      call: -1,
      past: 1,
      line,
      column: 1,
      endLine: line,
      endColumn: 2,
      expression: 'x',
      value: 'old',
    });
  visit(1, 1, 1, 2, 'first');
  visit(1, 2, 1, 2, 'second');
  past(1);
  expect(past(2)).toEqual([]);
  expect(visit(1, 2, 1, 2, 'second')).toEqual(['first']);
});

test('a label is one line of bounded length that cannot reorder the code', () => {
  const plain = (value, length) => label(value, length).replaceAll('\u00a0', ' ');
  expect(plain('a\nb\u202ec', 80)).toBe('=> a\\u000ab\\u202ec');
  expect(plain('🍎🍎🍎🍎', 3)).toBe('=> 🍎🍎…');
});

test('the Node on PATH is found by its absolute path', async () => {
  expect(await findNode('node')).toBe(process.execPath);
});

test.skipIf(process.platform === 'win32').each([
  ['{"path":"/old","versions":{"node":"20.18.3"}}', '/old is 20.18.3'],
  ['{"path":"/code","versions":{"node":"22.1.0","electron":"37.0.0"}}', '/code is Electron'],
  ['something else', 'does not run as Node'],
])('a Node that answers %s is refused', async (answer, reason) => {
  const fake = path.join(project({ node: `#!/bin/sh\necho '${answer}'\n` }), 'node');
  fs.chmodSync(fake, 0o755);
  await expect(findNode(fake)).rejects.toThrow(reason);
});

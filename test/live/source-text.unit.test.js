import { expect, test } from 'vitest';
import { formAt, isIncomplete } from '../../src/live/snippet.ts';
import { docAbove, signatureAt } from '../../src/runtime/files/source-text.ts';

test.for([
  ['function f() {', true],
  ['const a: Array<', true],
  ['`a', true],
  ['1 +', true],
  ['try {}', true],
  ['{ a: 1,', true],
  ['// #dbg', true],
  ['/* #break */ f()', false],
  ['// note', false],
  ['{ a: 1, b: 2 }', false],
  ['1 +* 2', false],
  ['"open', false],
  ['f())', false],
])('whether %j needs more lines', async ([code, expected]) => {
  expect(await isIncomplete(code)).toBe(expected);
});

test('the form at a place comes with the comments that belong to it', async () => {
  const text = 'a(); // #dbg\n\n// Far.\n\n/** Near. */\n// #dbg\nexport function f() {\n  b();\n}\n';
  const form = (line, column) => formAt(text, { file: 'a.js', line, column });
  expect(await form(8, 3)).toEqual({
    code: '/** Near. */\n// #dbg\nexport function f() {\n  b();\n}',
    position: { file: 'a.js', text, line: 5, column: 1 },
  });
  expect((await form(1, 1)).code).toBe('a(); // #dbg');
  await expect(form(3, 1)).rejects.toThrow('no top-level form on line 3');
});

test.for([
  ['x => x', '(x)'],
  ['async (a, b = ")") => {}', '(a, b = ")")'],
  [
    'function f<T extends { a: 1 }>(\n  a: T, // why\n  g: () => void,\n): Promise<T> {}',
    '<T extends { a: 1 }>(a: T, g: () => void): Promise<T>',
  ],
  ['m(a = b < c): { n: number } {}', '(a = b < c): { n: number }'],
  ['class A extends B {}', '()'],
])('the signature of %j', ([text, expected]) => {
  expect(signatureAt(text, 0)).toBe(expected);
});

test('a doc comment is the one directly above', () => {
  const doc = (text) => docAbove(text, text.length);
  expect([doc('// a\n// b\n'), doc('/** a */\n// #dbg\n'), doc('// a\n\n'), doc('x; /* a */\n')]).toEqual([
    'a\nb',
    'a',
    undefined,
    undefined,
  ]);
});

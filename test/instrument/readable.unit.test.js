import vm from 'node:vm';
import { expect, test } from 'vitest';
import { compile } from '../../src/instrument/compile.ts';
import { readableCode } from '../../src/instrument/readable.ts';

test('laying code out changes neither its templates nor its patterns nor its result', () => {
  const source = `function label(first, second) {
    return \`(\${Math.max(first * second, first + second)},
      \${[first, second].map((each) => /[(,]/.test(each) + '),')})\`;
  }
  label(2, 3);`;
  const readable = readableCode(compile(source, { filename: 'a.js' }).code, 'a.js');
  expect(vm.runInNewContext(readable)).toBe(vm.runInNewContext(source));
  const probesInLines = readable.split('\n').map((line) => line.split('.value').length - 1);
  expect(Math.max(...probesInLines)).toBe(1);
});

test('a form on the only line of its file comes without the start and the end of the file', () => {
  const { code } = compile('function f(a) { return a; }', { filename: 'a.js' });
  expect(readableCode(code, 'a.js', [1, 1])).toMatch(/^function f\(a\) \{\n[^]*\n\}$/);
});

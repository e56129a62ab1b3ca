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
  expect(Math.max(...readable.split('\n').map(({ length }) => length))).toBeLessThan(120);
});

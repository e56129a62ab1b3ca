import { expect, test, vi } from 'vitest';
import { compile } from '../../src/instrument/compile.ts';
import { Splice } from '../../src/instrument/splice.ts';

test("an exception inside cidre is cidre's, and what Babel refuses is the file's", ({ onTestFinished }) => {
  const failure = (source) => {
    try {
      return compile(source, { filename: 'a.ts', format: 'module' });
    } catch (error) {
      return error;
    }
  };
  expect(failure('export = 1;')).toMatchObject({ fault: 'syntax' });
  const broken = vi.spyOn(Splice.prototype, 'insert').mockImplementation(() => null.x);
  onTestFinished(() => broken.mockRestore());
  expect(failure('f(1);')).toMatchObject({
    fault: 'internal',
    message: expect.stringMatching(/TypeError.*a fault in cidre/),
  });
});

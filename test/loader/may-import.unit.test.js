import { expect, test } from 'vitest';
import { mayImport } from '../../src/loader/hooks/may-import.js';

test.for([
  ["import('a')", true],
  ["/* a */ import('a')", true],
  ["const url = '//a'; import('a')", true],
  ["/* a */\nclass A {\n  * all() { yield import('a') }\n}", true],
  [`${' '.repeat(300)}f('${'/'.repeat(300)}', import('a'))`, true],
  ["// import('a')\nmodule.register('b')", true],
  ["/**\n * import { a } from 'a';\n */", false],
  ['f();\n  // We register it.', false],
])('%j may import: %s', ([code, expected]) => expect(mayImport(code)).toBe(expected));

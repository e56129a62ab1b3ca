import { expect, test } from 'vitest';
import { respelled } from '../../src/project/file-identity.ts';

test.for([
  ['the case on disk', 'c:\\APP\\Lib\\M.js', 'C:\\app\\lib\\m.js', 'C:\\app\\lib\\m.js'],
  ['a mapped drive', 'n:\\Lib\\M.js', '\\\\server\\share\\lib\\m.js', 'N:\\lib\\m.js'],
  ["a Mac's decomposed accent", '/Users/a/CAF\u00c9.js', '/Users/a/cafe\u0301.js', '/Users/a/cafe\u0301.js'],
  ["a Mac's linked temporary folder", '/var/T/A.js', '/private/var/T/a.js', '/var/T/a.js'],
])('a name is respelled for %s', ([, given, onDisk, expected]) => {
  expect(respelled(given, onDisk, given.startsWith('/') ? '/' : '\\')).toBe(expected);
});

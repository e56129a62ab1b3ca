// The REPL's prompt on its own: keys in, rows out.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CodePrompt } from '../../../src/terminal/repl/code-prompt.ts';
import { rowWidth } from '../../../src/terminal/drawing/rows.ts';

const NAMES = ['getElementById', 'getEntries', 'total', 'toTal', 'subtotal'];
const isFuzzyMatch = (word, name) => new RegExp([...word].join('.*')).test(name);

/** `<name>` is a named key. */
async function typed(keys, history = []) {
  const prompt = new CodePrompt({
    history,
    isPasting: () => false,
    isIncomplete: async (text) => text.split('{').length > text.split('}').length,
    async complete(before) {
      const { 0: word, index } = /\w*$/.exec(before);
      const names = NAMES.filter((name) => isFuzzyMatch(word, name));
      return {
        start: index,
        candidates: names.map((name) => ({ name, kind: 'function', signature: '(a)' })),
      };
    },
  });
  for (const [text, name] of keys.matchAll(/<([\w-]+)>|[^]/gu))
    await prompt.press(name ? { name } : { name: text, text });
  return prompt;
}

const textOf = (rows) =>
  rows.map((row) =>
    row
      .map(({ text }) => text)
      .join('')
      .trimEnd(),
  );

test.each([
  ['ac<left>b<home>_<end>d', '_abcd'],
  ['a👩‍👩‍👧b<left><backspace>', 'ab'],
  ['one.two<ctrl-w><ctrl-a><ctrl-y>', 'twoone.'],
  ['one two<meta-b><ctrl-u><ctrl-e>!', 'two!'],
  ['one two<ctrl-_>', 'one '],
  ['f({<enter>a<enter>})', 'f({\n  a\n})'],
  ['{`<enter>a', '{`\na'],
  ['日本語<ctrl-o>ab<up>X<down>Y', '日X本語\nabY'],
  ['a<meta-enter>b<home><backspace>', 'ab'],
  ['x.gEB<tab>', 'x.getElementById'],
  ['tot<tab>', 'total'],
  ['ge<tab>', 'getE'],
  ['ge<tab><tab><tab><enter>(', 'getEntries('],
  ['gE<tab><tab><escape>', 'gE'],
])('%s', async (keys, text) => expect((await typed(keys)).take()).toBe(text));

test.each([
  ['<up><up>', 'b\nTwo'],
  ['<up><up><up><up>', 'a two'],
  ['a<up><up>', 'a two'],
  ['a<up><down>', 'a'],
  ['<ctrl-r>two<escape>', 'b\nTwo'],
  ['<ctrl-r>two<ctrl-r><ctrl-r><end>!', 'a two!'],
  ['kept<ctrl-r>two<ctrl-g>', 'kept'],
  ['kept<ctrl-r>(<enter>', 'kept'],
])('history: %s', async (keys, text) =>
  expect((await typed(keys, ['a one', 'b\nTwo', 'a two'])).take()).toBe(text),
);

test('candidates show their kind and signature', async () => {
  expect(textOf((await typed('gE<tab>')).rows('user', 40, 10))).toEqual([
    'user> gE',
    'function getElementById(a)',
    'function getEntries(a)',
    '2 completions',
  ]);
});

test('any text fits any window, shows its cursor, and holds no control character', async () => {
  const key = fc.constantFrom('a', '語', '😀', '\x1b', '\t', '"', '<ctrl-o>', '<up>', '<left>', '<tab>');
  const keys = fc.array(key, { maxLength: 60, size: 'max' });
  const fits = async (all, width, height) => {
    const rows = (await typed(all.join(''))).rows('src/long/name.js', width, height);
    expect(rows.length).toBeLessThanOrEqual(height);
    expect(rows.flat().some(({ style }) => style === 'selected')).toBe(true);
    expect(textOf(rows).join('')).not.toMatch(/\p{Cc}/u);
    for (const row of rows) expect(rowWidth(row)).toBeLessThanOrEqual(width);
  };
  await fc.assert(
    fc.asyncProperty(keys, fc.integer({ min: 6, max: 40 }), fc.integer({ min: 1, max: 9 }), fits),
  );
});

import { describe, expect, test } from 'vitest';
import { BUILT_IN } from '../../src/nrepl/ops/index.ts';
import { inOrder } from '../../src/nrepl/order.ts';
import { parametersOf } from '../../src/nrepl/parameters.ts';
import fs from 'node:fs';

const manual = fs.readFileSync(new URL('../../docs/reference/nrepl.md', import.meta.url), 'utf8');

describe('descriptors', () => {
  const order = (...layers) =>
    inOrder(layers.map((layer) => ({ handles: {}, ...layer }))).map(({ name }) => name);

  test('give the order', () => {
    expect(
      order(
        { name: 'a', requires: ['op'] },
        { name: 'b', handles: { op: {} } },
        { name: 'c', expects: ['b'] },
        { name: 'd' },
      ),
    ).toEqual(['c', 'b', 'a', 'd']);
    expect(() => order({ name: 'a', requires: ['b'], expects: ['b'] }, { name: 'b' })).toThrow(
      '"a" must follow "b" must follow "a"',
    );
    expect(() => order({ name: 'a', expects: ['x'] })).toThrow(
      '"a" expects "x", which is no op or middleware',
    );
    expect(() => order({ name: 'a', handles: { x: {} } }, { name: 'b', handles: { x: {} } })).toThrow(
      'both handle "x"',
    );
  });

  test("give the manual's table of ops", () => {
    const names = (spec = {}) =>
      Object.keys(spec)
        .map((name) => `\`${name}\``)
        .join(', ');
    const rows = BUILT_IN.flatMap(({ handles }) =>
      Object.entries(handles)
        .filter(([, { isAlias }]) => !isAlias)
        .map(([name, { doc, requires }]) =>
          `| \`${name}\`${handles[`cider/${name}`] ? ' †' : ''} | ${doc} | ${names(requires)} |`.replace(
            / +/g,
            ' ',
          ),
        ),
    );
    const [table] = /^\| Op .*\n(\|.*\n)+/m.exec(manual);
    expect(table.replace(/ +/g, ' ').trim().split('\n').slice(2)).toEqual(rows);
  });
});

test('eldoc splits a signature at its own commas', () => {
  expect(parametersOf("<T, U>(a: Map<T, U>, f: (x, y) => T, { b, c } = {}, d = ',)'): [T, U]")).toEqual([
    'a: Map<T, U>',
    'f: (x, y) => T',
    '{ b, c } = {}',
    "d = ',)'",
  ]);
  expect(parametersOf('(): void')).toEqual([]);
});

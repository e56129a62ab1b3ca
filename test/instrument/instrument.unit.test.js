import vm from 'node:vm';
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import { describe, expect, test } from 'vitest';
import { instrument } from '../../src/index.ts';

const stopsIn = (source, filename = 'a.js') =>
  instrument(source, { filename })
    .sites.filter(({ kind }) => kind === 'expression')
    .sort((a, b) => a.endColumn - b.endColumn || b.column - a.column)
    .map(({ text }) => text);

describe('what is interesting', () => {
  test.for([
    ['total + price(item)', ['total', 'item', 'price(item)', 'total + price(item)']],
    ['this.order.total; a?.b', ['this.order.total', 'a?.b']],
    ['a[i].b', ['a', 'i', 'a[i]', 'a[i].b']],
    ['rows.filter(f).map(g)', ['f', 'rows.filter(f)', 'g', 'rows.filter(f).map(g)']],
    ['x = [-1, { a: `b` }]; y = () => {}; z = class {}', []],
    ['f(undefined, Math); (Math) => Math', ['f(undefined, Math)', 'Math']],
    ['a.b[i] = c; [d, { e }] = f; delete g.h', ['i', 'c', 'f', 'delete g.h']],
    ['a += 1; b++; `${c}`; d ? 1 : 2', ['a += 1', 'b++', 'c', '`${c}`', 'd', 'd ? 1 : 2']],
    ['let a; typeof a; typeof b', ['a', 'typeof a', 'typeof b']],
    ['a?.b(c).d(e)', ['c', 'e', 'a?.b(c).d(e)']],
    ['new A(b); t`${c}`; import(d)', ['b', 'new A(b)', 'c', 't`${c}`', 'd', 'import(d)']],
  ])('%s', ([source, expected]) => expect(stopsIn(source)).toEqual(expected));

  test('types and parentheses add no stop', () => {
    const source =
      'type T = typeof a; declare const b: T; ((a as T)!.c satisfies T) + <T>d; enum E { F = 1 << 2 }';
    expect(stopsIn(source, 'a.ts')).toEqual(['(a as T)!.c', 'd', '((a as T)!.c satisfies T) + <T>d']);
  });
});

describe('instrument', () => {
  test('gives code that runs in a realm with no runtime, a function at a time too', () => {
    const source =
      'enum Unit { Step = 2 }\n// #dbg\nfunction sum(xs: number[]) { let n = 0; for (const x of xs) n += x; return n; }\nsum([1, Unit.Step]);';
    const { code } = instrument(source, { filename: 'a.ts', all: true });
    const context = vm.createContext();
    expect(vm.runInContext(code, context)).toBe(3);
    expect(vm.runInNewContext(`'use strict'; (${context.sum})([4, 5])`)).toBe(9);
  });

  test.for(['a.js', 'a.ts'])('maps %s back to the source', (filename) => {
    const { code, map } = instrument('const a = 1;\nfirst(a + 1, second(a));', { filename });
    const lines = code.split('\n');
    const line = lines.findIndex((text) => text.includes('second('));
    const position = originalPositionFor(new TraceMap(map), {
      line: line + 1,
      column: lines[line].indexOf('second('),
    });
    expect(position).toMatchObject({ source: filename, line: 2, column: 13 });
  });

  test('leaves instrumented code as it is', () => {
    const { code } = instrument('// #dbg\nf(x);', { filename: 'a.js' });
    expect(instrument(code, { filename: 'a.js' }).code).toBe(code);
  });

  test('names the place of an error', () => {
    expect(() => instrument('\nlet a = = 1', { filename: 'a.js' })).toThrow(/^a\.js:2:9: /);
    expect(() => instrument('x')).toThrow('options.filename');
  });
});

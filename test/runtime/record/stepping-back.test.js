// Stepping back through the record.
import { expect, test } from 'vitest';
import { dialogue } from '../../support/dialogue.js';
import { cidre, project } from '../../support/project.js';

const CART = {
  'app.ts': `
    class Item { constructor(public price: number) {} }
    function cost(item: Item, count: number) {
      let sum = item.price * count;
      item.price = -1;
      sum += 1;
      return sum;
    }
    const item = new Item(Number('4'));
    const total = [2].map((n) => cost(item, n));
    debugger;`,
};

test('the past has its place, calls, locals and values as they were', async () => {
  const events = await dialogue(
    CART,
    `
    run --record app.ts
    before line 10
    > back
    at [2].map((n) => cost(item, n)) => [ 9 ]
    > b
    at cost(item, n) => 9
    > b
    at sum => 9
    > b
    at sum += 1 => 9
    > b
    at item.price * count => 8
    > locals
    locals count=2
    > eval [item, item.price + $value]
    = [ Item { price: 4 }, 12 ]
    > eval sum
    error sum was not recorded
    > eval count = 3
    error past
    > inject 1
    error past
    > inspect item
    children price=4
    > stack
    frames cost (anonymous) (top level)
    > frame 1
    frame (anonymous)
    > locals
    locals n=2
    > next-statement
    before line 4
    > locals
    locals sum=8
    > finish
    at cost(item, n) => 9
    > next
    at [2].map((n) => cost(item, n)) => [ 9 ]
    > next
    before line 10
    > eval item
    = Item { price: -1 }
    > stack
    frames (top level)
    > back
    at [2].map((n) => cost(item, n)) => [ 9 ]
    exit 0`,
  );
  const stops = events.filter(({ event }) => event === 'stopped');
  expect(stops.slice(0, 3).map(({ past }) => past)).toEqual([undefined, 1, 2]);
  expect(stops[2].note).toBe('in the past, 2 values back');
  expect(stops.at(-2).past).toBeUndefined();
  expect(events.find(({ frames }) => frames).frames.map(({ line, column }) => `${line}:${column}`)).toEqual([
    '3:13',
    '9:30',
    '9:15',
  ]);
});

test('the ring keeps the last N values, and says where it starts', async () => {
  const events = await dialogue(
    { 'app.js': 'for (let i = 0; i < 5000; i++);\nconst n = 7;\n/* #break */ -n;' },
    `
    run --record=3 app.js
    at -n => -7
    > back
    at n => 7
    > back
    at i < 5000 => false
    > back
    error start of the record
    > reverse-continue
    error start of the record
    > history
    values false
    > continue
    at -n => -7
    > inject 1
    exit 0`,
  );
  expect(events.find(({ past }) => past === 2).note).toContain('at the start of the record');
});

test('reverse-continue goes to earlier runs of marks, and to breakpoints, new ones too', () =>
  dialogue(
    {
      'app.js':
        '// #dbg\nconst f = (n) => n + 1;\nlet a = 0;\nfor (const k of [1, 2]) {\n  a = f(k);\n}\ndebugger;',
    },
    `
    run --record app.js
    at n => 1
    > inject 10
    at n + 1 => 11
    > c
    at n => 2
    > c
    before line 7
    > B
    at n => 2
    > history
    values 10 2
    > break 5
    breakpoints 1@5:3
    > B
    at k => 2
    > B
    at n => 10
    > continue
    at k => 2
    > here 2:18
    at n + 1 => 3
    > delete 1
    breakpoints
    > B
    at n => 2
    > B
    at n => 10
    > B
    at k => 1
    > continue-all
    exit 0`,
  ));

test.for(['js', 'mjs'])('from an uncaught error, back and origin lead to the cause: %s', (type) =>
  dialogue(
    {
      [`app.${type}`]: `
        const find = (id) => new Map().get(id);
        const make = (id) => ({ id, owner: find(id) });
        async function main() {
          const order = make(7);
          await null;
          const copy = order;
          const { owner } = copy;
          return owner.name;
        }
        main();`,
    },
    `
    run --record app.${type}
    threw TypeError: Cannot read properties of undefined (reading 'name') at line 8
    > origin owner
    at new Map().get(id) => undefined
    > stack
    frames find make main (top level)
    > origin
    error earliest
    > continue
    threw TypeError: Cannot read properties of undefined (reading 'name') at line 8
    > back
    at copy => { id: 7, owner: undefined }
    > origin
    at { id, owner: find(id) } => { id: 7, owner: undefined }
    exit 1`,
  ),
);

test('the past prints as the present does, and runs no getter or trap', () =>
  dialogue(
    {
      'app.js': `
        let reads = 0;
        const cycle = { get loud() { reads++; }, trap: new Proxy({}, { ownKeys() { reads++; return []; } }) };
        cycle.self = cycle;
        const values = [cycle, new Map([['k', new Set([1])]]), Array(40).fill(0), 'é'.repeat(300), new Date(0), new RangeError('no'), Math.max,
          Object.create(null), 10n ** 60n, Promise.resolve(), new Uint8Array(2), Object.fromEntries(Array.from({ length: 300 }, (_, i) => ['k' + i, 0])), 0];
        for (const value of values) /* #break when value === values.at(-1) */ value;`,
    },
    `
    run --record app.js
    at value => 0
    > eval reads
    = 0
    > history
    values ${[
      '<ref *1> { loud: [Getter], trap: Proxy <not known>, self: [Circular *1] }',
      "Map(1) { 'k' => Set(1) { 1 } }",
      `[ ${Array(40).fill(0).join(', ')} ]`,
      `'${'é'.repeat(200)}'... 100 more characters`,
      '1970-01-01T00:00:00.000Z [RangeError: no] [Function: max] [Object: null prototype] {}',
      `1${'0'.repeat(60)}n Promise <not known> Uint8Array(2) [ 0, 0 ]`,
      `{ ${Array.from({ length: 27 }, (_, i) => `k${i}: 0`).join(', ')}, ... 273 more } 0`,
    ].join(' ')}
    exit 0`,
  ));

test("the past of an array runs neither an element's getter nor one that a hole inherits", () =>
  dialogue(
    {
      'app.js': `
        let reads = 0;
        const loud = { get() { return ++reads; }, configurable: true }, list = [1];
        Object.defineProperty(Array.prototype, 1, loud);
        Object.defineProperty(list, 2, loud);
        delete Array.prototype[1];
        debugger;`,
    },
    `
    run --record app.js
    before line 6
    > eval reads
    = 0
    > back
    at delete Array.prototype[1] => true
    > eval list
    = [ 1, <1 empty item>, [Getter] ]
    exit 0`,
  ));

test('a failed test can be stepped back from', async () => {
  const folder = project({
    'package.json': '{}',
    'a.test.js':
      "const assert = require('assert');\nconst tip = (n) => n * 3;\nrequire('node:test')('a', () => assert.equal(tip(2), 4));",
  });
  const { stderr } = await cidre(folder, ['test', '--debug', '--record', '--commands', '-'], {
    input: 'b\nb\nlocals\n',
  });
  expect(stderr).toMatch(/tip\(2\) => 6\n.*\n.*n \* 3 => 6\n.*in the past.*\nn = 2/);
});

test('without a record, and with a wrong size, the message says what to do', async () => {
  await dialogue({ 'app.js': 'debugger;' }, 'run app.js\nbefore line 1\n> back\nerror --record\nexit 0');
  for (const size of ['0', 'many', '99999999999'])
    expect(await cidre(project({ 'app.js': '' }), [`--record=${size}`, 'app.js'])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('values'),
    });
});

test('locals show what a method, an assignment or a callee has done to an object', () =>
  dialogue(
    {
      'app.js': `
        function fill(target) { target.n = 2; }
        function main() {
          const list = [], box = { n: 0 };
          list.push(1, 2);
          const last = list.pop();
          fill(box);
          -last;
          list.length = 0;
          debugger;
        }
        main();`,
    },
    `
    run --record app.js
    before line 9
    > back
    at -last => -2
    > eval [list, box]
    = [ [ 1 ], { n: 2 } ]
    > back
    at last => 2
    > back
    at fill(box) => undefined
    > back
    at box => { n: 0 }
    > eval box
    = { n: 0 }
    exit 0`,
  ));

test('the origin of a literal is the statement that bound or passed it', () =>
  dialogue(
    {
      'app.js': `
        const box = { n: 0 };
        function use(first, word) {
          debugger;
        }
        box.n = 1;
        use([box][0], 'hi');`,
    },
    `
    run --record app.js
    before line 3
    > origin word
    before line 6
    > next
    at box => { n: 1 }
    > origin
    before line 1
    exit 0`,
  ));

test("in the past, objects are whole, and only the program's own code cannot run", () =>
  dialogue(
    {
      'app.js': `
        class Box { #n = 1; set(n) { this.#n = n; } get twice() { return 2; } }
        const s = 'x'.repeat(300), a = Array(100).fill(7), o = { a: { b: { c: { d: 1 } } } }, d = new Date(0), f = () => 1;
        const box = new Box(), big = new Set(Array(50).keys()), wide = { ...a }, bytes = new Uint8Array(2);
        /* #break */ Math.abs(1);
        a.fill(8); o.a.b.c.d = 2; d.setTime(5); big.clear(); delete wide[0]; bytes[1] = 9; box.set(2);
        debugger;`,
    },
    `
    run --record app.js
    at Math.abs(1) => 1
    > continue
    before line 6
    > reverse-continue
    at Math.abs(1) => 1
    > eval [a[99], a.includes(8), (s + 1).length, o.a.b.c.d, d.getTime(), big.has(49), Object.keys(wide).length, bytes[1], box]
    = [ 7, false, 301, 1, 0, true, 100, 0, Box { #n: 1 } ]
    > eval box.twice
    error cannot run in the past
    > eval f()
    error cannot run in the past
    > eval a.push(1)
    error the past cannot be changed
    exit 0`,
  ));

test("locals show a closure's write, but not that of a deeper call to its own variable", () =>
  dialogue(
    {
      'app.js': `
        function main(depth) {
          let i = 0;
          const add = (n) => { i += n; };
          add(depth);
          if (depth === 1) main(5); else return;
          debugger;
        }
        main(1);`,
    },
    `
    run --record app.js
    before line 6
    > back
    at main(5) => undefined
    > eval [i, depth]
    = [ 1, 1 ]
    exit 0`,
  ));

test.for([
  ['a variable', 'const left = stock.apples - 2;', 'stock.apples - 2 => 1'],
  ['a missing property', 'const left = stock.pears;', 'stock.pears => undefined'],
  [
    'an argument and a result',
    'const id = (a, b) => b, left = id(banner + 0, stock.apples % 2);',
    'stock.apples % 2 => 1',
  ],
  [
    'a property',
    'stock.left = 4 - stock.apples; -(-banner); const { left } = stock;',
    '4 - stock.apples => 1',
  ],
  ['a choice', 'const low = stock.apples >> 1, left = none ?? (banner ? low : 0);', 'stock.apples >> 1 => 1'],
  ['an await', 'const get = async () => 3 / stock.apples, left = await get();', '3 / stock.apples => 1'],
  ['an update', 'let left = 0; left += banner;', 'left += banner => 1'],
  [
    'an array',
    'const list = []; list.push(0, stock.apples - 2); -(-banner); const left = list.at(-1);',
    'stock.apples - 2 => 1',
  ],
  [
    'a Map',
    'const by = new Map(); by.set(banner, stock.pears); const left = by.get(banner);',
    'stock.pears => undefined',
  ],
  [
    'a loop',
    'const list = [stock.apples - 2]; let left; for (const n of list) left = n;',
    'stock.apples - 2 => 1',
  ],
  ['map', 'const left = [1, 4, 1].map((n) => n - stock.apples)[1];', 'n - stock.apples => 1'],
  [
    'filter',
    'const all = [0, stock.apples - 2]; const [left] = all.filter(Boolean);',
    'stock.apples - 2 => 1',
  ],
  [
    'a loop over a Map',
    'const by = new Map(); by.set(7, stock.apples - 2); let left; for (const [, n] of by) left = n;',
    'stock.apples - 2 => 1',
  ],
  [
    'Promise.all',
    'const get = async (n) => n - 2; const [, left] = await Promise.all([banner, get(3)]);',
    'n - 2 => 1',
  ],
  [
    'Promise.all and map',
    'const [, left] = await Promise.all([0, 4].map(async (n) => (await n) - 3));',
    '(await n) - 3 => 1',
  ],
  ['other code, if it is rare', 'const left = Math.abs(stock.apples * 111);', 'stock.apples * 111 => 333'],
])('the origin of a primitive is followed through %s, past equal values', ([, code, origin]) =>
  dialogue(
    { 'app.mjs': `const banner = ['x'].length, none = [][0], stock = { apples: 3 };\n${code}\ndebugger;` },
    `run --record app.mjs\nbefore line 3\n> origin left\nat ${origin}\nexit 0`,
  ),
);

test('from where a primitive was made, origin goes on to the earliest equal one, and says so', async () => {
  const events = await dialogue(
    { 'app.js': "const banner = ['x'].length;\n/* #break */ 2 - banner;" },
    "run --record app.js\nat 2 - banner => 1\n> origin\nat ['x'].length => 1\nexit 0",
  );
  expect(events.findLast(({ note }) => note).note).toContain('an equal value that may be unrelated');
});

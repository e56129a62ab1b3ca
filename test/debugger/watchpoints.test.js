// Stopping where a property or a variable changes.
import { expect, test } from 'vitest';
import { dialogue } from '../support/dialogue.js';

const LIBRARY = { 'node_modules/lib/index.js': 'exports.reset = (target) => { target.n = -1; };' };

test.for([[''], ['--record']])('a property stops whoever changes it, and only then %s', async ([flag]) => {
  const events = await dialogue(
    {
      ...LIBRARY,
      'app.js': `
        const box = { n: 0 }, other = { n: 0 };
        const set = (target, n) => { target.n = n; };
        debugger;
        set(other, 1); set(box, 0);
        set(box, 2);
        Object.assign(box, { n: 3 });
        require('lib').reset(box);
        delete box.n;
        box.n = 9;`,
    },
    `
    run ${flag} app.js
    before line 3
    > watchpoint box.n
    breakpoints 1@box.n
    > continue
    changed box.n 0 => 2
    before line 2
    > stack
    frames set (top level)
    > continue
    changed box.n 2 => 3
    at Object.assign(box, { n: 3 }) => { n: 3 }
    > continue
    changed box.n 3 => -1
    at require('lib').reset(box) => undefined
    > continue
    changed box.n -1 => undefined
    at delete box.n => true
    > delete 1
    breakpoints
    > continue
    exit 0`,
  );
  expect(events.find(({ change }) => change)).toMatchObject({ reason: 'breakpoint', breakpoint: 1 });
});

test("a local is watched in its own call, and a module's variable in any", () =>
  dialogue(
    {
      'app.mjs': `
        let calls = 0;
        function sum(depth) {
          let total = 0;
          if (depth === 0) { debugger; sum(1); }
          total = depth + 5;
          return total;
        }
        sum(0);
        setTimeout(() => { calls++; });`,
    },
    `
    run app.mjs
    before line 4
    > watchpoint total
    breakpoints 1@total
    > watchpoint calls
    breakpoints 2@calls
    > continue
    changed total 0 => 5
    before line 5
    > continue
    changed calls 0 => 1
    at calls++ => 0
    > continue
    exit 0`,
  ));

test('private fields, lengths and sizes can be watched', () =>
  dialogue(
    {
      'app.js': `
        class Stack {
          #top = 0;
          list = [];
          seen = new Set();
          push(n) {
            debugger;
            this.#top = n;
            this.list.push(n);
            this.seen.add(n);
          }
        }
        new Stack().push(4);`,
    },
    `
    run app.js
    before line 6
    > watchpoint this.#top
    breakpoints 1@this.#top
    > watchpoint this.list.length
    breakpoints 2@this.list.length
    > watchpoint this.seen.size
    breakpoints 3@this.seen.size
    > continue
    changed this.#top 0 => 4
    before line 7
    > continue
    changed this.list.length 0 => 1
    at this.list.push(n) => 1
    > continue
    changed this.seen.size 0 => 1
    at this.seen.add(n) => Set(1) { 4 }
    exit 0`,
  ));

test('with a record, reverse-continue finds the changes before the watchpoint was set', () =>
  dialogue(
    {
      ...LIBRARY,
      'app.js': `
        const box = { n: 0 };
        let count = 0;
        box.n = 1;
        count += 2;
        require('lib').reset(box);
        box.other = 1;
        debugger;`,
    },
    `
    run --record app.js
    before line 7
    > watchpoint box.n
    breakpoints 1@box.n
    > watchpoint count
    breakpoints 2@count
    > reverse-continue
    changed box.n 1 => -1
    at require('lib').reset(box) => undefined
    > reverse-continue
    changed count 0 => 2
    before line 4
    > reverse-continue
    changed box.n 0 => 1
    before line 3
    > continue
    changed count 0 => 2
    before line 4
    exit 0`,
  ));

test('what cannot be watched is refused with the reason, and a restart drops watchpoints', () =>
  dialogue(
    { 'app.js': 'const box = { n: 1, get twice() { return 2; } }, spy = new Proxy(box, {});\ndebugger;' },
    `
    run app.js
    before line 2
    > watchpoint box.n
    breakpoints 1@box.n
    > watchpoint box.n + 1
    error not a variable or a property
    > watchpoint box.twice
    error watch what the getter reads
    > watchpoint spy.n
    error it belongs to a proxy
    > watchpoint box.n.digits
    error does not belong to an object
    > watchpoint missing
    error missing cannot be watched
    > breakpoints
    breakpoints 1@box.n
    > restart
    restarted
    before line 2
    > breakpoints
    breakpoints
    exit 0`,
  ));

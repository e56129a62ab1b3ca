// The record's throws and its tree of calls.
import { expect, test } from 'vitest';
import { dialogue } from '../../support/dialogue.js';
import { IS_WINE } from '../../support/project.js';

test('a caught throw is listed once, and is a stop with its locals and its error', async () => {
  const events = await dialogue(
    {
      'app.js': `
        function check(n) {
          if (n < 0) throw new RangeError('negative');
          return n.to.fixed;
        }
        const pass = (n) => { try { return check(n); } finally { n = 0; } };
        for (const n of [-2, 3])
          try { pass(n); } catch {}
        debugger;`,
    },
    `
    run --record app.js
    before line 8
    > throws
    throws 2: RangeError: negative; 3: TypeError: Cannot read properties of undefined (reading 'fixed')
    > back-to-throw
    threw TypeError: Cannot read properties of undefined (reading 'fixed') at line 3
    > locals
    locals n=3
    > back-to-throw
    threw RangeError: negative at line 2
    > eval [$value.message, /at check/.test($value.stack), n]
    = [ 'negative', true, -2 ]
    > stack
    frames check pass (top level)
    > back-to-throw
    error no earlier throw
    > back-to-throw 3
    error throws lists 1 to 2
    > back-to-throw 2
    threw TypeError: Cannot read properties of undefined (reading 'fixed') at line 3
    exit 0`,
  );
  expect(events.findLast(({ event }) => event === 'stopped')).toMatchObject({
    reason: 'exception',
    past: expect.any(Number),
  });
});

test('a throw in a dependency is at the call to it, and a rejection is at its await', () =>
  dialogue(
    {
      'node_modules/db/index.js':
        "exports.open = () => { throw new Error('shut'); };\nexports.query = async () => { throw new Error('lost'); };",
      'app.js': `
        const db = require('db');
        async function main(id) {
          try { db.open(id); } catch {}
          try { await db.query(id); } catch {}
          debugger;
        }
        main(7);`,
    },
    `
    run --record app.js
    before line 5
    > throws
    throws 3: Error: shut; 4: Error: lost
    > back-to-throw
    threw Error: lost at line 4
    > eval id
    = 7
    exit 0`,
  ));

test('an error with a lazy message shows what explains it, and finish goes on to its handler', () =>
  dialogue(
    {
      'app.js': `
        const lazy = Object.defineProperties(new Error(), { message: { get: Date.now }, issues: { value: [1] } });
        function fail({ id }) { throw lazy; }
        Promise.resolve({ id: 7 }).then(fail).catch((error) => error.issues);
        setTimeout(() => { debugger; });`,
    },
    `
    run --record app.js
    before line 4
    > back-to-throw
    threw Error: [ 1 ] at line 2
    > calls
    calls (top level); *fail(id = 7) threw Error: [ 1 ]; (anonymous)([Error] { [issues]: [ 1 ] }) => [ 1 ]; (anonymous)()
    > finish
    at error.issues => [ 1 ]
    exit 0`,
  ));

test('a record without a throw says so', () =>
  dialogue(
    { 'app.js': 'debugger;' },
    'run --record app.js\nbefore line 1\n> throws\nthrows\n> back-to-throw\nerror no throw\nexit 0',
  ));

test('the tree has arguments and outcomes, and each call can be gone to', async () => {
  const events = await dialogue(
    {
      'app.js': `
        function check(n) {
          if (n < 0) throw new RangeError('negative');
          return n;
        }
        const parse = (text) => check(JSON.parse(text));
        for (const text of ['1', '-2'])
          try { parse(text); } catch {}
        debugger;`,
    },
    `
    run --record app.js
    before line 8
    > calls
    calls *(top level); .parse('1') => 1; ..check(1) => 1; .parse('-2') threw RangeError: negative; ..check(-2) threw RangeError: negative
    > calls 5
    before line 2
    > locals
    locals n=-2
    > calls 6
    error calls lists 1 to 5
    > calls
    calls (top level); .parse('1') => 1; ..check(1) => 1; .parse('-2') threw RangeError: negative; ..*check(-2) threw RangeError: negative
    exit 0`,
  );
  expect(events.find(({ calls }) => calls).calls[2]).toMatchObject({ number: 3, file: 'app.js', line: 1 });
});

test('arguments and results are as they were, and an async call has its settled value', () =>
  dialogue(
    {
      'app.mjs': `
        async function fill(list) { await null; list.push(1); return list; }
        const list = await fill([]);
        list.push(2);
        debugger;`,
    },
    'run --record app.mjs\nbefore line 4\n> calls\ncalls *(top level); .fill([]) => [ 1 ]\nexit 0',
  ));

test('of many calls, the nearest are shown and the rest are counted', async () => {
  const events = await dialogue(
    { 'app.js': 'const id = (n) => n;\nfor (let i = 0; i < 100; i++) id(i);\ndebugger;' },
    `
    run --record app.js
    before line 3
    > calls
    calls *(top level); ${Array.from({ length: 12 }, (_, at) => `.id(${88 + at}) => ${88 + at}`).join('; ')}
    exit 0`,
  );
  expect(events.find(({ calls }) => calls).calls[1].omittedBefore).toBe(88);
});

// Wine refuses the socket options of `fetch`.
test.skipIf(IS_WINE)(
  'origin follows a value through several requests, past an equal one in another',
  async () => {
    const events = await dialogue(
      {
        'app.mjs': `
        import http from 'node:http';
        const carts = new Map();
        class Cart { #total = 0; add(price) { this.#total = price; } get total() { return this.#total; } }
        const routes = {
          open: (user) => carts.set(user, new Cart()),
          add: async (user, text) => carts.get(user).add(parseInt(await text) * 100),
          pay: (user) => { const due = carts.get(user).total; debugger; },
        };
        const server = http.createServer(async (request, response) => {
          const [, route, user, text] = request.url.split('/');
          await routes[route](user, text);
          response.end();
        });
        await new Promise((done) => server.listen(0, '127.0.0.1', done));
        for (const url of ['open/al', 'open/bo', 'add/bo/7', 'add/al/7.5', 'add/bo/7.9', 'pay/al'])
          await fetch('http://127.0.0.1:' + server.address().port + '/' + url);
        process.exit();`,
      },
      `
    run --record app.mjs
    before line 7
    > origin due
    at parseInt(await text) * 100 => 700
    > eval [user, text]
    = [ 'al', '7.5' ]
    exit 0`,
    );
    expect(events.findLast(({ note }) => note).note).toMatch(/^in the past, \d+ values back$/);
  },
);

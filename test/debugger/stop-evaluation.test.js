// Evaluating at a stop: await, names that last, the module's own names, and errors that come late.
import { describe, expect, test } from 'vitest';
import { dialogue, machine } from '../support/dialogue.js';
import { project } from '../support/project.js';

const SHOP = `
  const find = (id) => new Promise((done) => setImmediate(done, { id }));
  async function fail() { await null; throw new Error('no such table'); }
  // #dbg
  const marked = async (n) => n * 2;
  async function show(id) {
    let note = 'before';
    const row = /* #break */ await find(id);
    console.log(row, note);
  }
  show(7);`;

describe('await', () => {
  test.for(['a.js', 'a.mjs', 'a.ts'])('in %s the same stop comes back, as often as asked', (name) =>
    dialogue(
      { [name]: SHOP },
      `
      run ${name}
      at await find(id) => { id: 7 }
      > eval await find(id + 1)
      = { id: 8 }
      > eval await fail()
      error no such table
      > eval await marked($value.id)
      = 14
      > eval note = (await find('after')).id
      = 'after'
      > locals
      locals id=7 note='after'
      > next
      at row => { id: 7 }
      stdout { id: 7 } after
      exit 0`,
    ),
  );

  test('inject takes the awaited value', () =>
    dialogue(
      { 'a.js': SHOP },
      `
      run a.js
      at await find(id) => { id: 7 }
      > inject await find(9)
      at row => { id: 9 }
      stdout { id: 9 } before
      exit 0`,
    ));

  test('one that never settles can be interrupted, and leaves the stop as it was', async () => {
    const folder = project({ 'a.js': `${SHOP}\n  const timer = setInterval(() => {}, 1e6);` });
    const { next, ask } = machine(folder, ['a.js']);
    await next('stopped');
    await ask('eval await new Promise(() => setImmediate(console.log, "waiting"))', 'output');
    expect((await ask('pause', 'error')).message).toContain('interrupted');
    expect((await ask('eval [id, $value, clearInterval(timer)]', 'result')).value).toBe(
      '[ 7, { id: 7 }, undefined ]',
    );
    expect((await ask('continue', 'output')).text).toBe('{ id: 7 } before\n');
    expect(await next('exited')).toMatchObject({ code: 0 });
  });

  test.for([
    ['a throw', "JSON.parse(key + '{')", 'SyntaxError: Unexpected token \'k\', "k7{" is not valid JSON'],
    ['a rejection', "await require('store').get(key)", 'Error: no k7'],
  ])('the stop for %s waits too, before anyone catches the error', ([, code, error]) =>
    dialogue(
      {
        'node_modules/store/index.js':
          "exports.get = (key) => Promise.resolve().then(() => Promise.reject(new Error('no ' + key)));",
        'a.js': `
          const find = (id) => new Promise((done) => setImmediate(done, { id }));
          async function load(id) {
            const key = 'k' + id;
            return ${code};
          }
          async function own(id) {
            try { const key = 'k' + id; ${code}; } catch { return id + 1; }
          }
          load(7).catch(() => console.log('caught')).then(() => own(7)).then(console.log);`,
      },
      `
      run --catch project a.js
      threw ${error} at line 4
      > eval await find(key)
      = { id: 'k7' }
      > eval [await find(id), $value instanceof Error]
      = [ { id: 7 }, true ]
      > continue
      stdout caught
      threw ${error} at line 7
      > eval await find(key)
      = { id: 'k7' }
      > next
      at id => 7
      stdout 8
      exit 0`,
    ),
  );

  test('a form under #break! recovers with an awaited value', () =>
    dialogue(
      { 'a.js': SHOP.replace('#break */ await find(id)', '#break! */ await fail()') },
      `
      run a.js
      threw Error: no such table at line 7
      > eval await find(id)
      = { id: 7 }
      > inject await find(9)
      at row => { id: 9 }
      stdout { id: 9 } before
      exit 0`,
    ));

  test('an endless evaluation after it is still ended', () =>
    dialogue(
      { 'a.js': SHOP },
      `
      run a.js
      at await find(id) => { id: 7 }
      > eval await 1
      = 1
      > eval for (;;);
      error stopped after 5 s
      stdout { id: 7 } before
      exit 0`,
    ));

  test('one that nothing can settle does not end the program', () =>
    dialogue(
      { 'a.js': SHOP },
      `
      run a.js
      at await find(id) => { id: 7 }
      > eval await new Promise(() => {})
      error the program has no work left
      > eval id
      = 7
      stdout { id: 7 } before
      exit 0`,
    ));

  test('outside an async function, the result comes once the program runs on', async () => {
    const events = await dialogue(
      { 'a.js': 'const n = 2;\ndebugger;' },
      `
      run a.js
      before line 2
      > eval await Promise.resolve(n + 1)
      error the program must run on
      = 3
      exit 0`,
    );
    expect(events.at(-2).expression).toBe('await Promise.resolve(n + 1)');
  });
});

test.for([
  ['a rejection', 'void Promise.reject(new Error("late"))'],
  ['a throw in a timer', 'void setTimeout(() => { throw new Error("late"); })'],
  ["a rejection in the program's own function", 'void fail()'],
])("%s is reported as the evaluation's, and the program goes on", ([, code]) =>
  dialogue(
    {
      'a.js': `
        async function fail() { await null; throw new Error('late'); }
        debugger;
        setTimeout(() => setTimeout(console.log, 0, 'alive'));`,
    },
    `
    run a.js
    before line 2
    > eval ${code}
    = undefined
    > continue
    error has thrown Error: late
    stdout alive
    exit 0`,
  ),
);

test("the program's own rejection still ends it after an evaluation", () =>
  dialogue(
    { 'a.js': `debugger;\nsetTimeout(async () => {\n  throw new Error('mine');\n});` },
    `
    run a.js
    before line 1
    > eval void Promise.resolve().then(() => 1)
    = undefined
    > continue
    threw Error: mine at line 3
    exit 1`,
  ));

test("an evaluation's timer is not put off by the time that the stop has already lasted", () =>
  dialogue(
    { 'a.js': `setTimeout(console.log, 1500, 'program');\ndebugger;` },
    `
    run a.js
    before line 2
    > eval Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1600)
    = 'timed-out'
    > eval void setTimeout(console.log, 1, 'evaluation')
    = undefined
    stdout evaluation
    stdout program
    exit 0`,
  ));

test('declarations and results last from stop to stop, unseen by the program', () =>
  dialogue(
    {
      'a.js': `for (const n of [1, 2]) {\n  debugger;\n}\nconsole.log(typeof first, typeof twice, typeof $1);`,
    },
    `
    run a.js
    before line 2
    > eval const first = n
    = undefined
    > eval function twice(x) { return x * 2; }
    = undefined
    > continue
    before line 2
    > eval twice(first + n)
    = 6
    > eval 'next'
    = 'next'
    > eval [$1, $2, $_]
    = [ 'next', 6, 'next' ]
    stdout undefined undefined undefined
    exit 0`,
  ));

test.for(['cjs', 'mjs'])("a module's own names work in %s", (extension) =>
  dialogue(
    { 'lib/rate.cjs': 'exports.rate = 5;', [`lib/a.${extension}`]: '(async () => {\n  debugger;\n})();' },
    `
    run lib/a.${extension}
    before line 2
    > eval require('./rate.cjs').rate + (await import('./rate.cjs')).rate
    = 10
    > eval [__dirname.slice(-3), import.meta.url.slice(-5)]
    = [ 'lib', 'a.${extension}' ]
    exit 0`,
  ),
);

test('an arrow has its this, and a variable that V8 has dropped is explained', () =>
  dialogue(
    {
      'a.js': `
        class Cart {
          name = 'mine';
          later(unused) {
            setImmediate(() => {
              return 1;
            });
          }
        }
        new Cart().later(1);`,
    },
    `
    run --entry a.js
    before line 1
    > break 5
    breakpoints 1@5:7
    > continue
    before line 5
    > eval this.name
    = 'mine'
    > eval unused
    error the call that had it is not on the stack
    > restart
    restarted
    before line 1
    > continue
    before line 5
    > eval unused
    = 1
    exit 0`,
  ));

test('a long string is shown cut, and stays whole as a result', async () => {
  const { next, ask } = machine(project({ 'a.js': `const text = 'ab'.repeat(15e6);\ndebugger;` }), ['a.js']);
  await next('stopped');
  expect((await ask('eval text', 'result')).value).toMatch(/^'(ab){20}.{0,300}$/);
  expect((await ask('eval $1 === text', 'result')).value).toBe('true');
});

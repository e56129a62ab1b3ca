import { describe, expect, test } from 'vitest';
import { dialogue, machine } from '../support/dialogue.js';
import { project } from '../support/project.js';

const main = (source, script, options) => dialogue({ 'main.js': source }, script, options);

describe('recursion', () => {
  const factorial = `
    function fact(n) {
      if (n < 2) return 1;
      return n * fact(n - 1);
    }
    fact(4);`;

  test('next steps over a recursive call of an unmarked function', () =>
    main(
      factorial,
      `
      run --break 'main.js:3 when n === 3' main.js
      before line 3
      > here 3:19
      at n - 1 => 2
      > next
      at fact(n - 1) => 2
      > next
      at n * fact(n - 1) => 6
      > next
      at fact(n - 1) => 6
      > eval n
      = 4
      exit 0`,
    ));

  test('finish returns one level at a time', () =>
    main(
      factorial,
      `
      run --break 'main.js:2 when n === 1' main.js
      before line 2
      > stack
      frames fact fact fact fact (top level)
      > finish
      at fact(n - 1) => 1
      > finish
      at fact(n - 1) => 2
      > finish
      at fact(n - 1) => 6
      > finish
      at fact(4) => 24
      exit 0`,
    ));

  test('continue skips every run in progress, and stops at each new one', () =>
    main(
      factorial,
      `
      run --dbg main.js:fact main.js
      at n => 4
      > continue
      at n => 3
      > force-out
      at n < 2 => false
      > force-here 3:10
      at n * fact(n - 1) => 2
      > continue
      exit 0`,
    ));
});

describe('callbacks', () => {
  test('next leaves an unmarked callback for its caller', () =>
    main(
      `
      const doubled = [1, 2, 3].map((n) => {
        return n * 2;
      });`,
      `
      run --break 'main.js:2 when n === 1' main.js
      before line 2
      > next
      at n => 1
      > next
      at n * 2 => 2
      > next
      at [1, 2, 3].map((n) => { return n * 2; }) => [ 2, 4, 6 ]
      exit 0`,
    ));

  test('a callback belongs to the run that made it; called later, it is a run of its own', () =>
    main(
      `
      // #dbg
      function setUp(list) {
        list.forEach((x) => x);
        return (late) => late;
      }
      const handler = setUp([1, 2]);
      handler('a');
      handler('b');`,
      `
      run main.js
      at x => 1
      > continue
      at late => 'a'
      > continue
      at late => 'b'
      > continue
      exit 0`,
    ));

  test('a closure remembers the condition of its own iteration', () =>
    main(
      `
      const later = [];
      for (const name of ['a', 'b', 'c']) {
        // #dbg when name === 'b'
        later.push(() => name);
      }
      later.forEach((f) => f());`,
      `
      run main.js
      at later.push(() => name) => 2
      > continue
      at name => 'b'
      > continue
      exit 0`,
    ));

  test('each call of a method of a marked class is a run, and so is a field', () =>
    main(
      `
      const start = 5;
      // #dbg
      class Counter {
        #count = start;
        add(n) { return this.#count += n; }
      }
      const counter = new Counter();
      counter.add(1);
      counter.add(2);`,
      `
      run main.js
      at start => 5
      > continue
      at n => 1
      > next
      at this.#count += n => 6
      > continue
      at n => 2
      > eval this.#count
      = 6
      exit 0`,
    ));

  test('a step off the end of a timer callback lets the program run to its next mark', () =>
    main(
      `
      let ticks = 0;
      function tick() {
        if (++ticks < 3) setTimeout(tick);
      }
      setTimeout(() => /* #break */ ticks);
      setTimeout(tick);
      process.on('exit', () => /* #break */ ticks);`,
      `
      run main.js
      at ticks => 0
      > next
      at ticks => 3
      exit 0`,
    ));
});

describe('generators', () => {
  const source = `
    function* evens() {
      for (let n = 0; n < 4; n += 2) {
        const reply = yield n;
      }
      return 'done';
    }
    function drive(first, second) {
      first.next(), second.next(), second.next('b'), first.next('a'), first.next();
    }
    drive(evens(), evens());`;

  test('next stays in the same generator across yield, and finish leaves it at one', () =>
    main(
      source,
      `
      run --break main.js:3 main.js
      before line 3
      > delete 1
      breakpoints
      > next
      at n => 0
      > next
      at yield n => 'a'
      > next
      at n += 2 => 2
      > finish
      at first.next('a') => { value: 2, done: false }
      exit 0`,
    ));

  test('in enters a generator where it has yielded, and out leaves it at the next yield', () =>
    main(
      `
      function* colours() {
        const first = yield 'red';
        yield first.length;
      }
      const it = colours();
      it.next();
      it.next('ab');`,
      `
      run --break main.js:7 main.js
      before line 7
      > in
      at yield 'red' => 'ab'
      > out
      at it.next('ab') => { value: 2, done: false }
      exit 0`,
    ));

  test('finish leaves an async generator for the loop that consumes it', () =>
    main(
      `
      async function* rows() {
        await null;
        debugger;
        yield 1;
      }
      async function show() {
        for await (const row of rows()) console.log(row);
      }
      show();`,
      `
      run main.js
      before line 3
      > finish
      at row => 1
      stdout 1
      exit 0`,
    ));

  test('a delegating generator is the caller of the inner one', () =>
    main(
      `
      function* inner() { yield 1; return /* #break */ 7; }
      function* outer() { const got = yield* inner(); }
      [...outer()];`,
      `
      run main.js
      at 7 => 7
      > next
      at yield* inner() => 7
      exit 0`,
    ));
});

describe('await', () => {
  const source = `
    async function fetchRow(id) {
      await null;
      return id * 10;
    }
    async function load(id) {
      const row = await fetchRow(id);
      return row + 1;
    }
    Promise.all([load(1), load(2), load(3)]);`;

  test('finish reaches the very call that awaits this one, among calls in lockstep', () =>
    main(
      source,
      `
      run --break 'main.js:3 when id === 2' main.js
      before line 3
      > stack
      frames fetchRow load
      > finish
      at await fetchRow(id) => 20
      > locals
      locals id=2
      exit 0`,
    ));

  test('in enters an async function', () =>
    main(
      source,
      `
      run --break 'main.js:6 when id === 3' main.js
      before line 6
      > in
      at await null => null
      > next
      at id => 3
      exit 0`,
    ));

  test('next over await passes the stops of an older run of the same mark', () =>
    main(
      `
      // #dbg
      async function work(name) {
        await name;
        return name;
      }
      work('first');
      work('second');`,
      `
      run main.js
      at name => 'first'
      > next
      at name => 'second'
      > next
      at await name => 'second'
      > next
      at name => 'second'
      exit 0`,
    ));

  test('a rejected await goes on in the same call’s catch', () =>
    main(
      `
      async function attempt(id) {
        try {
          await Promise.reject(id);
        } catch (reason) {
          return reason;
        }
      }
      attempt(1), attempt(2);`,
      `
      run --break 'main.js:3 when id === 2' main.js
      before line 3
      > next-statement
      passed await Promise.reject(id) threw 2
      before line 5
      > eval reason
      = 2
      exit 0`,
    ));

  test('for await stays in its call', () =>
    main(
      `
      async function* rows(tag) { yield tag + 1; yield tag + 2; }
      async function read(tag) {
        for await (const row of rows(tag)) {
          row;
        }
      }
      read('a'), read('b');`,
      `
      run --break 'main.js:4 when row === "b1"' main.js
      before line 4
      > next
      at row => 'b1'
      > next
      at row => 'b2'
      exit 0`,
    ));
});

describe('exceptions', () => {
  test('a step follows a throw to the catch of a caller', () =>
    main(
      `
      function check(n) {
        throw new RangeError(/* #break */ n);
      }
      function middle() { return check(5) + 1; }
      try {
        middle();
      } catch (error) {
        error.name;
      }`,
      `
      run main.js
      at n => 5
      > next
      at new RangeError(/* #break */ n) => [RangeError: 5]
      > next
      passed throw new RangeError(/* #break */ n); threw RangeError: 5
      at error.name => 'RangeError'
      exit 0`,
    ));

  test('a step follows a throw out of unmarked functions, which report no exit', () =>
    main(
      `
      function check(n) {
        throw n;
      }
      const middle = (n) => check(n) + 1;
      function outer() {
        try { middle(5); } catch (error) { return error; }
      }
      outer();
      setTimeout(() => { try { JSON.parse('1', check); } catch {} });
      setTimeout(() => /* #break */ 7);`,
      `
      run --break main.js:2 main.js
      before line 2
      > finish
      passed throw n; threw 5
      at error => 5
      > finish
      at outer() => 5
      > continue
      before line 2
      > trace
      trace n => ''
      trace throw throw n; => ''
      at 7 => 7
      exit 0`,
    ));

  test('a run that throws is finished, so its callback is a run of its own', () =>
    main(
      `
      let kept;
      const keep = (f) => { kept = f; throw 1; };
      try {
        // #dbg
        const value = keep((x) => x, kept);
      } catch {}
      kept('later');`,
      `
      run main.js
      at kept => undefined
      > continue
      at x => 'later'
      exit 0`,
    ));

  const failing = `
    function parse(text) {
      const size = text.length;
      return text.missing.field;
    }
  `;
  test.for([
    ['CommonJS', 'main.cjs', "parse('abc');"],
    ['a module’s top level', 'main.mjs', "parse('abc');"],
    ['top-level await', 'main.mjs', "await 0; parse('abc');"],
    ['a timer', 'main.cjs', "setTimeout(parse, 0, 'abc');"],
    ['an unhandled rejection', 'main.cjs', "(async () => { await 0; parse('abc'); })();"],
  ])('an uncaught error stops at the throw with its locals: %s', ([, name, call]) =>
    dialogue(
      { [name]: failing + call },
      `
      run ${name}
      threw TypeError: Cannot read properties of undefined (reading 'field') at line 3
      > locals
      locals text='abc' size=3
      > eval size + text + $value.name
      = '3abcTypeError'
      > stack
      frames parse
      > continue
      exit 1`,
    ),
  );

  test('an error from Node’s own code stops at the call', () =>
    dialogue(
      { 'main.mjs': "import fs from 'node:fs';\nconst name = 'absent';\nfs.readFileSync(name);" },
      `
      run main.mjs
      threw Error: ENOENT: no such file or directory, open 'absent' at line 3
      > eval name
      = 'absent'
      exit 1`,
    ));

  test('an error that is handled later is no stop', () =>
    main(
      `
      async function fail() { throw new Error('handled'); }
      const early = fail();
      early.catch(() => console.log('caught'));
      Promise.reject(1).catch(() => {});
      try { null.x; } catch {}`,
      `
      run main.js
      stdout caught
      exit 0`,
    ));

  test('after many caught errors, an uncaught one still stops at its place', () =>
    dialogue(
      { 'main.mjs': 'for (let i = 0; i < 5000; i++) try { throw i; } catch {}\nthrow new Error("last");' },
      `
      run main.mjs
      threw Error: last at line 2
      exit 1`,
    ));
});

describe('statements', () => {
  test('entry, debugger and the statements that hold no expression', () =>
    main(
      `
      let state = 0;
      for (;;) {
        debugger;
        state = 1;
        break;
      }
      state;`,
      `
      run --entry main.js
      before line 1
      > next
      before line 3
      > next
      before line 4
      > next
      before line 5
      > next
      at state => 1
      exit 0`,
    ));

  test('continue-all passes debugger statements and uncaught errors', () =>
    main(
      'debugger;\ndebugger;\nnull.x;',
      `
      run main.js
      before line 1
      > continue-all
      exit 1`,
    ));

  test('in from a statement skips the arguments, and is next where only built-ins are called', () =>
    main(
      `
      const add = (a, b) => a + b;
      const x = 2;
      add(Math.abs(x), x);
      Math.max(x, x);`,
      `
      run --break main.js:3 --break main.js:4 main.js
      before line 3
      > in
      at a => 2
      > continue
      before line 4
      > in
      at x => 2
      > in
      at x => 2
      > in
      at Math.max(x, x) => 2
      exit 0`,
    ));

  test('here reaches a file that has not loaded yet', () =>
    dialogue(
      { 'main.js': "require('./lib.js')(4);", 'lib.js': 'module.exports = (n) => {\n  return n + 1;\n};' },
      `
      run --entry main.js
      before line 1
      > here lib.js:9
      error lib.js:9: there is nothing to stop at here
      > here nowhere.js:1
      error nowhere.js: no such file
      > here lib.js:2:10
      at n + 1 => 5
      exit 0`,
    ));
});

describe('code without probes', () => {
  const files = {
    'main.js': `
      const { twice } = require('dep');
      const result = twice((n) => n + 1, 5);
      result;`,
    'node_modules/dep/index.js': `
      exports.twice = function twice(f, x) {
        const once = f(x);
        return f(once);
      };`,
  };

  test('in steps a dependency by statement, and comes back to expressions', async () => {
    const events = await dialogue(
      files,
      `
      run --break main.js:2 main.js
      before line 2
      > in
      before line 2
      > locals
      locals x=5
      > in
      at n => 5
      > finish
      before line 3
      > eval once
      = 6
      > trace
      error trace needs instrumented code
      > finish
      at twice((n) => n + 1, 5) => 7
      > next
      at result => 7
      exit 0`,
    );
    expect(events[1]).toMatchObject({
      file: 'node_modules/dep/index.js',
      function: 'twice',
      note: expect.stringContaining('by statement'),
    });
  });

  test('a breakpoint set there during the run stops, with its condition', () =>
    dialogue(
      files,
      `
      run --entry main.js
      before line 1
      > break node_modules/dep/index.js:3 when once === 6
      breakpoints 1@3:3
      > continue
      before line 3
      > stack
      frames twice (top level)
      exit 0`,
    ));

  test('finish returns into an unmarked project file under --scope marked', () =>
    dialogue(
      {
        'main.js': "const got = require('./lib.js')(1);\nconsole.log(got);",
        'lib.js': 'module.exports = (n) => /* #break */ n;',
      },
      `
      run --scope marked main.js
      at n => 1
      > finish
      before line 2
      > next
      stdout 1
      before line 2
      exit 0`,
    ));
});

describe('pause', () => {
  test.for([
    ['a busy loop', 'let n = 0;\nconsole.log("running");\nwhile (n >= 0) n++;'],
    ['a loop with nothing to probe', 'let n = 1;\nconsole.log("running");\nfor (;;) {}'],
    ['a timer', 'let n = 1;\nconsole.log("running");\nsetInterval(() => n++, 200);'],
  ])('stops %s', async ([, source]) => {
    const session = machine(project({ 'main.js': source }), ['main.js']);
    await session.next('output');
    expect(await session.ask('pause', 'stopped')).toMatchObject({ reason: 'pause', file: 'main.js' });
    expect(await session.ask('eval typeof n', 'result')).toMatchObject({ value: "'number'" });
    expect(await session.ask('pause', 'error')).toMatchObject({ message: 'the program is paused already' });
    expect(await session.ask('quit', 'exited')).toMatchObject({ code: 130 });
  });
});

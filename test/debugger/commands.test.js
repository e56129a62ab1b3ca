import { describe, expect, test } from 'vitest';
import { dialogue } from '../support/dialogue.js';

const main = (source, script) => dialogue({ 'main.js': source }, script);

const loop = `
  function visit(i) {
    const square = i * i;
    return square + 1;
  }
  for (let i = 0; i < 5; i++) visit(i);`;

describe('breakpoints', () => {
  test('set, listed and deleted during the run', () =>
    main(
      loop,
      `
      run --entry main.js
      before line 5
      > break 2 when i > 1
      breakpoints 1@2:3
      > break main.js:3:10 when $value === 17
      breakpoints 2@3:10
      > breakpoints
      breakpoints 1@2:3 2@3:10
      > continue
      before line 2
      > locals
      locals i=2
      > delete 1
      breakpoints 2@3:10
      > delete 1
      error there is no breakpoint 1
      > continue
      at square + 1 => 17
      > continue
      exit 0`,
    ));

  test('one that is compiled in can be deleted', () =>
    main(
      loop,
      `
      run --break 'main.js:2:18 when $value > 0' main.js
      at i * i => 1
      > continue
      at i * i => 4
      > delete 1
      breakpoints
      > continue
      exit 0`,
    ));

  test('a line with no statement moves to the next, and a link of a chain stops before its call', () =>
    main(
      `
      const rows = [3, 1];

      const text = rows
        .toSorted()
        .join();`,
      `
      run --break main.js:2 --break main.js:4 main.js
      before line 3
      > continue
      before line 4
      exit 0`,
    ));

  test('a breakpoint interrupts finish, and not force-out', () =>
    main(
      `
      const inner = () => 1;
      function outer() {
        inner();
      }
      outer(), outer();`,
      `
      run --break main.js:3 --break main.js:1:21 main.js
      before line 3
      > finish
      before line 1
      > continue
      before line 3
      > force-out
      at outer() => undefined
      exit 0`,
    ));

  test.for([
    ['a breakpoint', "--break 'main.js:2 when nope'", '', 'before line 2'],
    ['#break', '', '/* #break when nope */', 'at 1 + n => 2'],
    ['#dbg', '', '/* #dbg when nope */', 'at n => 1'],
    ['#trace', '', '/* #trace when nope */', 'trace n => 1\nat n => 1'],
  ])('a condition of %s that throws stops and says why', ([, option, directive, stop]) =>
    main(
      `const n = 1;\nconst m = ${directive} 1 + n;`,
      `run ${option} main.js\n${stop}\nerror ReferenceError: nope is not defined\n> quit\nexit 130`,
    ),
  );

  test('a condition that calls marked code does not stop in it', () =>
    main(
      `
      // #dbg
      const isBig = (n) => n > 1;
      for (const n of [1, 2]) /* #break when isBig(n) */ -n;`,
      `
      run main.js
      at -n => -2
      > eval isBig(5)
      = true
      > continue
      exit 0`,
    ));
});

describe('eval', () => {
  test('locals follow an assignment, and frames can be selected', () =>
    main(
      loop,
      `
      run --break 'main.js:3 when i === 2' main.js
      before line 3
      > eval i = 7
      = 7
      > locals
      locals i=7 square=4
      > frame 1
      frame (top level)
      > eval i
      = 2
      > frame 2
      error there is no frame 2
      > eval { total: (i as number) + 1 }
      = { total: 3 }
      > eval await 1
      error the program must run on
      = 1
      exit 0`,
    ));

  test('an endless evaluation is stopped, and the program stays paused', () =>
    main(
      'const n = /* #break */ 1;\nconsole.log(n);',
      `
      run main.js
      at 1 => 1
      > eval for (;;);
      error the evaluation was stopped
      > inject 2
      at n => 2
      stdout 2
      exit 0`,
    ));

  test('in optimised code, an assignment either works or says that it did not', async () => {
    const source = `
      function hot(i) {
        let x = i + 1;
        /* #break when i === 2999999 */ x;
        return x;
      }
      let last;
      for (let i = 0; i < 3e6; i++) last = hot(i);
      console.log(last);`;
    const refused = 'error x could not be changed\nstdout 3000000';
    const script = (outcome) =>
      `run main.js\nat x => 3000000\n> locals\nlocals i=2999999 x=3000000\n> eval x = 5\n${outcome}\nexit 0`;
    await main(source, script(refused)).catch(() => main(source, script('= 5\nstdout 5')));
  });

  test('inject replaces an iterated value, a receiver and a shorthand property', () =>
    main(
      `
      const list = [1], name = 'a', pick = () => 'low';
      for (const x of /* #break */ list) console.log(x, (/* #break */ pick()).toUpperCase(), { /* #break */ name });`,
      `
      run main.js
      at list => [ 1 ]
      > inject [9]
      at x => 9
      > continue
      at pick() => 'low'
      > inject 'high'
      at (/* #break */ pick()).toUpperCase() => 'HIGH'
      > continue
      at name => 'a'
      > inject 'b'
      at { /* #break */ name } => { name: 'b' }
      stdout 9 HIGH { name: 'b' }
      exit 0`,
    ));
});

test('inspect lists the parts of a value without running getters', () =>
  main(
    `
    class Box { #secret = 1; open = [2]; get loud() { console.log('ran'); } }
    const box = new Box(), pairs = new Map([['k', 1]]);
    /* #break */ box;`,
    `
    run main.js
    at box => Box { #secret: 1, open: [ 2 ] }
    > inspect
    children #secret=1 open=[ 2 ] loud=[Getter]
    > inspect pairs
    children 0='k' => 1 size=[Getter]
    exit 0`,
  ));

test('keys work as words do, and a bad command leaves the program paused', () =>
  main(
    '// #dbg\n[1].at(process.argv.length - 2);',
    `
    run main.js
    at process.argv.length => 2
    > bogus
    error unknown command "bogus"
    > next 3
    error next takes no argument
    > inject
    error write inject EXPR
    > here x
    error is not a place
    > inject (
    error SyntaxError
    > n
    at process.argv.length - 2 => 0
    > e $value + 1
    = 1
    > N
    exit 0`,
  ));

test('inject is refused at a statement stop', () =>
  main(
    'debugger;',
    `
    run main.js
    before line 1
    > inject 1
    error there is no value to replace here
    exit 0`,
  ));

test('help lists the commands', async () => {
  const events = await main('debugger;', 'run main.js\nbefore line 1\n> help\n= undefined\nexit 0');
  expect(events[1].commands).toContainEqual(
    expect.objectContaining({ word: 'inject', key: 'j', argument: 'EXPR' }),
  );
});

describe('traces', () => {
  test('in unmarked code, trace prints the rest of this call, in order with the output', () =>
    main(
      `
      function say(word) {
        console.log(word);
        console.log(word + '!');
      }
      say('a'), say('b');`,
      `
      run --break 'main.js:2 when word === "a"' main.js
      before line 2
      > trace
      trace word => 'a'
      stdout a
      trace console.log(word) => undefined
      trace word => 'a'
      trace word + '!' => 'a!'
      stdout a!
      trace console.log(word + '!') => undefined
      stdout b
      stdout b!
      exit 0`,
    ));

  test('#trace prints calls, results and throws, up to the very end', () =>
    main(
      `
      // #trace
      function half(n) {
        if (n === 1) throw 'odd';
        return n / 2;
      }
      try { half(1); } catch {}
      process.on('exit', () => half(4));
      process.exit(3);`,
      `
      run main.js
      trace call half(1)
      trace n => 1
      trace n === 1 => true
      trace throw throw 'odd'; => 'odd'
      trace throw half(1) => 'odd'
      trace call half(4)
      trace n => 4
      trace n === 1 => false
      trace n => 4
      trace n / 2 => 2
      trace return half(4) => 2
      exit 3`,
    ));

  test('a long trace loses no line', async () => {
    const count = 12_000;
    const lines = Array.from({ length: count }, (_, i) => `trace i => ${i}`).join('\n');
    await main(`for (let i = 0; i < ${count}; i++) /* #trace */ i;`, `run main.js\n${lines}\nexit 0`);
  });
});

test('a stop carries its reason, range, function and coordinate', async () => {
  const [stop] = await main(
    'function area(w, h) {\n  return /* #break */ w * h;\n}\narea(2, 3);',
    'run main.js\nat w * h => 6\nexit 0',
  );
  expect(stop).toEqual({
    event: 'stopped',
    reason: 'directive',
    file: 'main.js',
    line: 2,
    column: 23,
    endLine: 2,
    endColumn: 28,
    function: 'area',
    coordinate: [0, 3, 0, 0],
    expression: 'w * h',
    value: '6',
  });
});

test('output larger than a pipe comes whole before the next stop', async () => {
  const line = 'x'.repeat(1 << 20);
  await main(
    `console.log('x'.repeat(${line.length}));\ndebugger;`,
    `run main.js\nstdout ${line}\nbefore line 2\nexit 0`,
  );
});

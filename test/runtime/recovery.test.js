// `#break!` and `#dbg!`: stopping at a throw, and recovering from it.
import { expect, test } from 'vitest';
import { dialogue } from '../support/dialogue.js';
import { cidre, project } from '../support/project.js';

const PRELUDE = `const oops = new Error('oops'), log = [];
const bad = () => { throw oops; }, later = async () => { await 0; bad(); }, note = (x) => (log.push(x), x);`;

/** The code starts on line 3. */
const run = (code, script, name = 'app.mjs') =>
  dialogue({ [name]: `${PRELUDE}\n${code}` }, `run ${name}\n${script.trim().replace(/^ +/gm, '')}`);

test('inject recovers, and what ran before the throw does not run again', () =>
  run(
    'function f(a) { const b = note(a) + (/* #break! */ 1 + bad()) * 2, c = note(b); return c; }\nconsole.log(f(1), /* #break! */ note(5), log);',
    `threw Error: oops at line 3
    > locals
    locals a=1
    > eval $value === oops
    = true
    > inject 10
    at (/* #break! */ 1 + bad()) * 2 => 20
    > continue
    stdout 21 5 [ 1, 21, 5 ]
    exit 0`,
  ));

test('a switch recovers in its head, and still compares its cases', () =>
  run(
    'const one = 1, two = 2;\n// #dbg!\nswitch (bad()) { case one: console.log("one"); break; case note(two): console.log("two"); }',
    `threw Error: oops at line 5
    > inject 2
    at one => 1
    > continue
    stdout two
    exit 0`,
  ));

test('going on rethrows the same error, which is shown once for each mark', () =>
  run(
    '// #dbg!\nconst down = (n) => (n ? down(n - 1) : bad());\ntry { /* #break! */ down(2); } catch (error) { console.log(error === oops); }\ntry { down(0) } catch {}',
    `threw Error: oops at line 4
    > continue
    threw Error: oops at line 5
    > continue
    stdout true
    threw Error: oops at line 4
    > continue
    exit 0`,
  ));

test('#dbg! stops at the innermost expression; await, yield, this and super keep their meaning', async () => {
  const events = await run(
    `class A { base() { return 100 } }
    class B extends A { k = 1000;
      // #dbg!
      async *m() { const x = this.k + super.base() + (yield 1) + await later() + arguments[0]; yield x; } }
    const it = new B().m(1); await it.next(); console.log((await it.next(20)).value);`,
    `threw Error: oops at line 6
    > inject 3
    at this.k + super.base() + (yield 1) + await later() => 1123
    > continue
    stdout 1124
    exit 0`,
  );
  expect(events[0]).toMatchObject({ reason: 'exception', expression: 'await later()' });
});

test.for([
  ['an if', 'let r; /* #break! */ if (bad()) r = "then"; else r = "else";', 'true', 'then'],
  [
    'a switch in a loop',
    'let r = 0; for (const n of [1]) { /* #break! */ switch (bad()) { case 2: r = 2; continue; } r = 3; }',
    '2',
    '2',
  ],
  [
    'a for-of',
    'let r = 0; out: for (const n of /* #break! */ bad()) { r += n; continue out; }',
    '[1, 2]',
    '3',
  ],
  ['a while', 'let r = 0; while (/* #break! */ r < 2 || bad()) r++;', 'false', '2'],
  ['an export with a pattern', '/* #break! */ export const { r = 1 } = bad();', '{ r: 4 }', '4'],
  ['a field', 'const { r } = new (class { r = /* #break! */ bad(); })();', '5', '5'],
  [
    'a whole function, as its result',
    '/* #break! */ function f() { try { bad(); } catch {} const n = bad(); return n + 1; } const r = f();',
    '6',
    '6',
  ],
  ['a throw statement', '/* #dbg! */ function f() { throw oops; } const r = f();', '7', '7'],
])('recovering in %s', async ([, code, value, expected]) => {
  const folder = project({ 'app.mjs': `${PRELUDE}\n${code}\nconsole.log(String(r));` });
  const { stdout, stderr } = await cidre(folder, ['app.mjs'], { input: `inject ${value}\ncontinue\n` });
  expect([stdout, stderr.match(/threw/g)?.length]).toEqual([`${expected}\n`, 1]);
});

test('TypeScript, a condition, and a place that cannot be recovered from', () =>
  run(
    `for (const n of [1, 2]) try { const v: number = /* #break! when n === 2 */ bad(); } catch {}
    try { for (let i = 0; /* #break! */ bad(); i++); } catch { console.log('caught'); }`,
    `threw Error: oops at line 3
    > eval n
    = 2
    > continue
    threw Error: oops at line 4
    > inject false
    error cannot go on from here
    > continue
    stdout caught
    exit 0`,
    'app.ts',
  ));

test('under trace, a throw is printed and nothing else is', async () => {
  const folder = project({ 'app.js': `${PRELUDE}\ntry { /* #dbg! */ note(1) + bad(); } catch {}` });
  expect((await cidre(folder, ['trace', 'app.js'])).stderr).toMatch(
    /^app.js:3:29 +bad\(\) threw Error: oops\n$/,
  );
});

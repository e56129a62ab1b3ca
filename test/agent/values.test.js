// What a value shows at a stop, in the REPL, in a trace, in the record and in a test's report.
import { expect, test } from 'vitest';
import { dialogue } from '../support/dialogue.js';
import { cidre, project } from '../support/project.js';
import { RUNNERS, testedProject, testEvents } from '../support/tested-project.js';

const MONEY = `class Money { #cents; constructor(cents) { this.#cents = cents; } toString() { return this.#cents / 100 + ' EUR'; } }`;

test('a stop shows private fields and own text while probes are armed, and has no effect', () =>
  dialogue(
    {
      'main.js': `${MONEY}
        let calls = 0;
        Error.prepareStackTrace = () => calls++;
        class Counted { get #next() { return calls++; } toString() { return String(this.#next); } }
        class Throws { toString() { throw new Error('no'); } }
        class Spins { toString() { for (;;); } }
        class Wallet extends Money { #cents = 1; open = true; [Symbol.for('nodejs.util.inspect.custom')](_, __, show) { return 'has ' + show([1]); } }
        const odd = [new Counted(), new Throws(), new Spins(), new Spins()];
        debugger;`,
    },
    `
    run --record main.js
    before line 9
    > eval ({ price: new Money(250) })
    = { price: Money(2.5 EUR) { #cents: 250 } }
    > eval new Wallet(5)
    = Wallet(has [ 1 ]) { #cents: 5, #cents: 1, open: true }
    > eval odd
    = [ Counted {}, Throws {}, Spins {}, Spins {} ]
    > eval calls
    = 0
    > continue
    exit 0`,
  ));

test('the record and a trace show what built-ins hold, and only the record asks a class', async () => {
  const files = {
    'main.js': `${MONEY}
      const all = [new URL('http://a.test/'), new URLSearchParams('a=1&a=2'), new Money(1)];
      debugger;`,
  };
  const text = "[ URL { href: 'http://a.test/' }, URLSearchParams { 'a' => '1', 'a' => '2' }, Money {} ]";
  const input = 'back\neval $value\ncontinue\ncontinue\n';
  files['main.js'] = files['main.js'].replace('debugger', 'all.valueOf();\ndebugger');
  const [past, trace] = await Promise.all([
    cidre(project(files), ['debug', '--json', '--record', 'main.js'], { input }),
    cidre(project({ 'main.js': files['main.js'].replace('all.valueOf', '// #trace\nall.valueOf') }), [
      'trace',
      'main.js',
    ]),
  ]);
  expect(past.stdout).toContain(text.replace('Money {}', 'Money(0.01 EUR) { #cents: 1 }'));
  expect(trace.stdout + trace.stderr).toContain(text);
});

test('the REPL shows and opens private fields', async () => {
  const input = `${MONEY}\n[new Money(250)]\n.inspect new Money(5)\n`;
  const { stdout } = await cidre(project({}), ['repl'], { input });
  expect(stdout).toContain('[ Money(2.5 EUR) { #cents: 250 } ]');
  expect(stdout).toMatch(/: Money\n +#cents: 5\n/);
});

test.each(RUNNERS)('a failed assertion under %s tells two instances apart', async (runner) => {
  const folder = testedProject(runner, {
    'test/a.test.js': `${MONEY}\ntest('a', () => { const [a, b] = [new Money(1), new Money(2)]; assert.equal(a, b); });`,
  });
  const [error] = (await testEvents(folder)).tests[0].errors;
  const texts = ['Money(0.01 EUR) { #cents: 1 }', 'Money(0.02 EUR) { #cents: 2 }'];
  expect(error.values.map(({ value }) => value)).toEqual(texts);
  if (runner === 'node') expect([error.actual, error.expected]).toEqual(texts);
});

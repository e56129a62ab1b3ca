// A step over a call arms only the stepped call, and must still end wherever that call's work goes.
import { describe, test } from 'vitest';
import { dialogue } from '../support/dialogue.js';

const main = (source, script) => dialogue({ 'main.js': source }, script);
const IS_ARMED = "typeof globalThis['$cdr' + 'On'] === 'function'";

test('the called code runs unarmed, and so does the rest of the run', () =>
  main(
    `
    const isArmed = () => ${IS_ARMED};
    function work() {
      debugger;
      console.log(isArmed());
      return 1;
    }
    work();
    console.log(isArmed());`,
    `
    run main.js
    before line 3
    > next
    at isArmed() => false
    > continue
    stdout false
    stdout false
    exit 0`,
  ));

test('a mark and a breakpoint inside the called code still stop', () =>
  main(
    `
    const marked = (n) => /* #break */ n + 1;
    function plain(n) {
      return n * 2;
    }
    debugger;
    plain(marked(1));`,
    `
    run --break main.js:3 main.js
    before line 5
    > next
    at n + 1 => 2
    > next
    at marked(1) => 2
    > next
    before line 3
    exit 0`,
  ));

test('a getter and a callback of the stepped function are passed', () =>
  main(
    `
    const box = { get size() { return [1, 2].length; } };
    function work() {
      debugger;
      const sizes = [1].map((n) => n + box.size);
      return box.size;
    }
    work();`,
    `
    run main.js
    before line 3
    > next
    at [1].map((n) => n + box.size) => [ 3 ]
    > next
    at box.size => 2
    > next
    at work() => 2
    exit 0`,
  ));

describe('an error that ends the stepped call', () => {
  const program = (failure) => `
    const down = (n) => down(n + 1) + 1;
    const helper = (n) => n + 1;
    function fail() { ${failure} }
    function work() {
      debugger;
      fail();
    }
    function outer() {
      try {
        work();
      } finally {
        helper(1);
      }
    }
    try {
      outer();
    } catch {
      helper(2);
    }`;

  test("leads to its callers' finally and catch, and not into what those call", () =>
    main(
      program("throw new Error('no');"),
      `
      run main.js
      before line 5
      > next
      passed throw new Error('no'); threw Error: no
      at helper(1) => 2
      > next
      at helper(2) => 3
      exit 0`,
    ));

  test('is followed to the catch even if it is a stack overflow, of which V8 tells nothing', () =>
    main(
      program('down(0);').replace('finally', 'catch'),
      `
      run main.js
      before line 5
      > next
      at helper(1) => 2
      exit 0`,
    ));
});

test('an error that is caught inside the called code leaves the step where it was', () =>
  main(
    `
    function tolerant(n) {
      try {
        return n > 0 ? tolerant(n - 1) : null.size;
      } catch {
        return n;
      }
    }
    debugger;
    tolerant(2) + tolerant(1);`,
    `
    run main.js
    before line 8
    > next
    passed null.size threw TypeError: Cannot read properties of null (reading 'size')
    at tolerant(2) => 0
    > continue
    exit 0`,
  ));

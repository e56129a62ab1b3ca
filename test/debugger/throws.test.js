// Throws: those that a step passes, those in a trace, where errors stop, and what a crash shows.
import { describe, expect, test } from 'vitest';
import { dialogue, machine } from '../support/dialogue.js';
import { cidre, project } from '../support/project.js';

const STORE = {
  'node_modules/store/index.js': `
    exports.get = async (key) => { await null; throw new Error('no ' + key); };
    exports.check = (key) => { throw new Error('bad ' + key); };
    exports.probe = () => { try { throw new Error('its own'); } catch {} };
    exports.serve = async (handler) => { try { await handler('7'); } catch { console.log('500'); } };`,
};

const SWALLOWS = `
  const fail = (text) => { throw new Error(text); };
  // #dbg
  function load(text) {
    try {
      return [fail(text)];
    } catch {
      return null;
    }
  }
  load('a');`;

describe('a step', () => {
  test("reports the caught throw that it has passed, at the project's innermost form", () =>
    dialogue(
      { 'a.js': SWALLOWS },
      `
      run a.js
      at text => 'a'
      > next
      passed throw new Error(text); threw Error: a
      before line 7
      > next
      at load('a') => null
      exit 0`,
    ));

  test('reports a rejection at its await', () =>
    dialogue(
      {
        ...STORE,
        'a.js': `
          async function load(key) {
            try {
              debugger;
              await require('store').get(key);
            } catch {
              console.log('caught');
            }
          }
          load('k');`,
      },
      `
      run a.js
      before line 3
      > next-statement
      before line 4
      > next-statement
      passed await require('store').get(key) threw Error: no k
      before line 6
      stdout caught
      exit 0`,
    ));

  test('takes a call of reject for no throw', () =>
    dialogue(
      {
        'a.mjs':
          "// #dbg\nconst load = async () => {\n  try { await Promise.reject('no'); } catch { return; }\n};\nawait load();",
      },
      `
      run a.mjs
      at Promise.reject('no') => Promise { <rejected> 'no' }
      > next
      passed await Promise.reject('no') threw 'no'
      before line 3
      exit 0`,
    ));

  test('does not report what a dependency throws and catches by itself', () =>
    dialogue(
      { ...STORE, 'a.js': `const { probe } = require('store');\ndebugger;\nprobe();\nprobe();` },
      `
      run a.js
      before line 2
      > next-statement
      before line 3
      > next-statement
      before line 4
      exit 0`,
    ));
});

describe('a trace', () => {
  test('names the innermost expression that threw, with no debugger', async () => {
    const { stderr, code } = await cidre(project({ 'a.js': SWALLOWS }), ['trace', 'a.js']);
    expect(stderr).toMatch(/^a\.js:5:13 +\| fail\(text\) threw Error: a$/m);
    expect(stderr.match(/threw/g)).toHaveLength(1);
    expect(code).toBe(0);
  });

  test('shows it under the debugger too', () =>
    dialogue(
      { 'a.js': SWALLOWS },
      `
      run a.js
      at text => 'a'
      > trace
      trace throw fail(text) => Error: a
      exit 0`,
    ));
});

describe('catch', () => {
  const SERVICE = {
    ...STORE,
    'a.js': `
      const store = require('store');
      async function find(id) {
        const key = 'user-' + id;
        return await store.get(key);
      }
      function check(id) {
        store.probe();
        store.check(id);
      }
      store.serve(async (id) => await find(id)).then(() => store.serve((id) => check(id)));`,
  };

  test("project stops once for each error, in the project's innermost frame, whoever catches it", () =>
    dialogue(
      SERVICE,
      `
      run --catch project a.js
      threw Error: no user-7 at line 4
      > locals
      locals key='user-7'
      > continue
      stdout 500
      threw Error: bad 7 at line 8
      > eval [id, $value.message]
      = [ '7', 'bad 7' ]
      > continue
      stdout 500
      exit 0`,
    ));

  test.for(["await require('store').get(id)", "await null, JSON.parse('{')"])(
    'project shows the variables of the callers that await: %s',
    async (code) => {
      const source = `
        async function find(id) { ${code}; }
        async function show(page) { const user = 'u' + page; await find(page + 1); }
        Promise.all([show(1), show(5)]).catch(() => {});`;
      const { next, ask } = machine(project({ ...STORE, 'a.js': source }), ['--catch', 'project', 'a.js']);
      await next('stopped');
      await ask('continue', 'stopped');
      await ask('up', 'result');
      expect((await ask('locals', 'result')).locals).toEqual({ page: '5', user: "'u5'" });
      expect((await ask('eval await user', 'result')).value).toBe("'u5'");
    },
  );

  test('a condition sees the error, and the mode can change at a stop', () =>
    dialogue(
      SERVICE,
      `
      run --entry a.js
      before line 1
      > catch
      catch uncaught
      > catch sometimes
      error uncaught, project, all
      > catch all when /own/.test($value.message)
      catch all
      > continue
      stdout 500
      threw Error: its own at line 3
      > continue
      stdout 500
      exit 0`,
    ));

  test('a condition that throws stops, and says so', async () => {
    const { next } = machine(project(SERVICE), ['--catch', 'project when nope.x', 'a.js']);
    expect((await next('stopped')).note).toBe('the condition threw ReferenceError: nope is not defined');
  });

  test('an error shows its message or what it holds, however it was made', () =>
    dialogue(
      {
        'a.js': `
          function DbError(message) { Object.defineProperty(this, 'message', { value: message }); Error.captureStackTrace(this); }
          Object.setPrototypeOf(DbError.prototype, Error.prototype);
          class Invalid extends Error { issues = ['too short']; get message() { return this.issues.join(); } }
          try { throw new Invalid(); } catch {}`,
      },
      `
      run --catch project a.js
      threw Invalid: [ 'too short' ] at line 4
      > eval [new DbError('locked'), { message: 'a', stack: 'b' }]
      = [ [DbError: locked], { message: 'a', stack: 'b' } ]
      exit 0`,
    ));

  test('none, from the configuration, lets a crash pass', () =>
    dialogue({ 'a.js': 'throw 1;', 'cidre.config.json': '{ "catch": "none" }' }, 'run a.js\nexit 1'));

  test('a skipped file stops neither a step nor a caught error, but its callback does', () =>
    dialogue(
      {
        'lib/each.js': `module.exports = (f) => {\n  try { JSON.parse('{'); } catch {}\n  return f(1);\n};`,
        'a.js': `const each = require('./lib/each.js');\ndebugger;\neach((n) => n + 1);`,
      },
      `
      run --catch all --skip-files lib/** a.js
      before line 2
      > next-statement
      before line 3
      > in
      at n => 1
      exit 0`,
    ));
});

describe('a crash', () => {
  test("selects the project's frame when a dependency rejects, and has the awaiting callers", async () => {
    const folder = project({
      ...STORE,
      'a.js': `
        async function find(id) {
          return await require('store').get(id);
        }
        async function show(page) {
          await find(page + 1);
        }
        show(1);`,
    });
    const { next, ask } = machine(folder, ['a.js']);
    expect(await next('stopped')).toMatchObject({ exception: 'Error: no 2', selected: 1 });
    expect((await ask('locals', 'result')).locals).toEqual({ id: '2' });
    expect((await ask('stack', 'result')).frames).toMatchObject([
      { dependency: true },
      { function: 'find', line: 2 },
      { function: 'show', line: 5 },
    ]);
    await ask('up', 'result');
    expect((await ask('eval page', 'result')).value).toBe('1');
  });

  test.for(["'closed'", '{ status: 404 }'])('a rejection with %s, which is no error, stops too', (reason) =>
    dialogue(
      { 'a.js': `async function find(id) {\n  await null;\n  throw ${reason};\n}\nfind(2);` },
      `run a.js\nthrew ${reason} at line 3\n> eval id\n= 2\nexit 1`,
    ),
  );

  test('a stack overflow shows the calls that repeat', async () => {
    const source = 'function ping(n) { return pong(n); }\nfunction pong(n) { return ping(n); }\nping(1);';
    const { next, ask } = machine(project({ 'a.js': source }), ['a.js']);
    expect((await next('stopped')).exception).toContain('Maximum call stack');
    const { frames } = await ask('stack', 'result');
    expect(frames.map((frame) => frame.function).join(' ')).toContain('ping pong ping pong');
  });
});

// Generated programs do the same, in the same order, plain, idle, traced, recorded and with no runtime at all.
import { setImmediate as nextTurn } from 'node:timers/promises';
import vm from 'node:vm';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { nodeIntrospection } from '../../dist/agent/values/introspection.js';
import { instrument } from '../../dist/index.js';
import { compile } from '../../dist/instrument/compile.js';
import { readDirective } from '../../dist/instrument/marks/read-directive.js';
import { Runtime } from '../../dist/runtime/runtime.js';

/** `spy` logs all that is done to it, so any extra read or a changed order shows. */
const PRELUDE = `
  Function.prototype.toString = () => 'code';
  var log = [], a = 1, b = 'b', none = null, list = [1, 2];
  var id = (x) => (log.push('id ' + typeof x), x);
  var obj = { n: 3, self() { log.push('self ' + (this === obj)); return this; }, get loud() { log.push('get'); return list; } };
  var spy = new Proxy(function () {}, {
    get: (_, key) => (log.push('get ' + String(key)), key === Symbol.toPrimitive ? () => 5 : key === 'then' || typeof key === 'symbol' ? undefined : spy),
    set: (_, key) => log.push('set ' + String(key)),
    apply: (_, self, args) => (log.push('call ' + (self === spy) + args.length), spy),
  });
  var show = (x) => log.push(typeof x === 'function' && x !== spy ? 'function ' + x.name : Object(x) === x ? typeof x : String(x));`;

const fill = (templates, ...parts) =>
  fc
    .tuple(fc.constantFrom(...templates), ...parts)
    .map(([template, ...texts]) => template.replace(/#(\d)/g, (_, n) => texts[n]));

const { statement } = fc.letrec((tie) => {
  const [e, s] = [tie('expression'), tie('statement')];
  const leaf = fc.constantFrom(
    'a',
    'b',
    'none',
    'list',
    'obj',
    'spy',
    'id',
    'obj.n',
    'obj.loud',
    'spy.x.y',
    '2',
    "'s'",
    'a++',
    'this',
    'typeof absent',
    '(() => a)',
  );
  const forms = [
    '(#0 + #1)',
    '(#0 && #1)',
    '(#0 ?? #1)',
    '(#0 ? #1 : #2)',
    '(#0, #1)',
    '(!#0)',
    '`${#0}-${#1}`',
    '[#0, #1]',
    '({ k: #0, a })',
    'id(#0)',
    'id(#0).self(#1)',
    'id(#0)[id(b)](#1)',
    'id(#0)?.self(#1).n',
    'id(#0)(#1)',
    'id(#0).n',
    'spy[#0]',
    'spy`${#0}`',
    'new spy(#0)',
    '(a = #0)',
    '(obj.n += #0)',
    '(spy[#0] ||= #1)',
    '(delete spy[#0])',
    '[...id(#0)]',
    'id(...#0)',
    '(await #0)',
    '(yield #0)',
    '(function () { return id(a); }).call(#0)',
    'new (class { f = id(b); #p = a; })().f',
    '(/* #dbg */ id(#0))',
    '(/* #break when $value */ id(#0))',
    '(/* #break! */ id(#0)(#1))',
    '(/* #dbg! */ [#0, #1])',
  ];
  const statements = [
    '#2 #3',
    'if (#0) { #2 } else { #3 }',
    'for (const x of id(#0)) { #2 }',
    'for await (const x of list) { #2 if (#0) break; }',
    'try { #2 throw #0; } catch (e) { #3 } finally { show(#1); }',
    'do { #2 if (#0) continue; #3 } while (!list);',
    'switch (#0) { case #1: { #2 } default: { #3 } }',
    '{ const { n, k = #1 } = id(#0); show(k); }',
    '{ const [p] = id(#0); show(p); }',
    '{ /* #trace */ const v = #0; show(v); }',
    '{ /* #dbg! */ { const { n: u = 1 } = id(#0), w = #1; #2 show(w); } }',
    '/* #light */ for (let i = 0, j; i < 2; i++) { j = #0; #2 }',
    '/* #dbg! */ { out: for (const x of list) { if (#0) continue out; show(#1); } }',
    '/* #dbg! */ { #2 #3 }',
    '/* #dbg! */ { switch (#0) { case #1: break; default: #2 } }',
    '{ /* #break! */ function* f(p = a, { q } = obj) { show(p); return id(q); } show(yield* f(#0)); }',
    '/* #dbg! */ { class K { static s = id(a); [id(b)]() {} static { show(b); } } show(K); #2 }',
    '/* #dbg! */ for (let i = #0, n = 0; n < 2; n++) #2',
    '/* #dbg! */ { const [] = list, {} = id(#0); }',
    'if (#0) return #1;',
    '{ const inner = async function* () { #2 return #0; }; show(yield* inner()); }',
  ];
  return {
    expression: fc.oneof({ maxDepth: 3, depthIdentifier: 'e', withCrossShrink: true }, leaf, {
      arbitrary: fill(forms, e, e, e),
      weight: 3,
    }),
    statement: fc.oneof(
      { maxDepth: 2, depthIdentifier: 's', withCrossShrink: true },
      fill(['show(#0);'], e),
      { arbitrary: fill(statements, e, e, s, s), weight: 3 },
    ),
  };
});

/** A ticker runs beside the statements, so an extra microtask would show too. */
const program = fc.array(statement, { minLength: 1, maxLength: 4 }).map(
  (statements) => `${PRELUDE}
  async function* main() {
    ${statements.map((text) => `try { ${text} } catch (error) { log.push('threw ' + (error === spy || error?.message)); }`).join('\n')}
  }
  (async () => { for await (const x of main.call(obj)) show(x); })().catch(() => log.push('rejected'));
  (async () => { for (let i = 0; i < 40; i++) log.push(await i); })();`,
);

async function effects(code, hasRuntime) {
  const context = vm.createContext(vm.constants.DONT_CONTEXTIFY);
  if (hasRuntime)
    new Runtime({ ...nodeIntrospection(globalThis), write() {}, recordSize: 50 }).install(context);
  vm.runInContext(code, context);
  await nextTurn();
  return [...context.log];
}

test('generated programs behave the same', () =>
  fc.assert(
    fc.asyncProperty(program, async (source) => {
      const plain = await effects(source, false);
      // Each link, argument and operand on a line of its own gets a point.
      const spread = source.replace(/ ?(\??\.(?=[a-z])(?<!\.\.)|&&|\|\|)/g, '\n$1');
      const withPoints = instrument(spread, { filename: 'a.js', sourceType: 'script' }).code;
      expect(await effects(withPoints, true)).toEqual(await effects(spread, false));
      const [idle, traced] = [false, true].map(
        (all) => instrument(source, { filename: 'a.js', sourceType: 'script', all }).code,
      );
      expect(await effects(idle, true)).toEqual(plain);
      expect(await effects(traced, true)).toEqual(plain);
      const alone = compile(source, {
        filename: 'a.js',
        sourceType: 'script',
        traced: true,
        withoutDebugger: true,
      });
      expect(await effects(alone.code, true)).toEqual(plain);
      const recorded = compile(source, { filename: 'a.js', sourceType: 'script', recorded: true }).code;
      expect(await effects(recorded, true)).toEqual(plain);
      // Without a runtime, the check of an iterable reads its iterator method a second time.
      const seen = (log) => log.filter((entry) => !String(entry).startsWith('get Symbol('));
      expect(seen(await effects(idle, false))).toEqual(seen(plain));
    }),
    { seed: Number(process.env.SEED ?? 7), numRuns: Number(process.env.RUNS ?? 150) },
  ));

const comment = fc
  .array(
    fc.oneof(
      fc.constantFrom(
        '#',
        '#dbg',
        '#BREAK',
        '#trace',
        ' ',
        ' when ',
        '*',
        '!',
        '\n',
        'a',
        '(',
        ')',
        '"',
        '//',
        '`',
        '\u2028',
        'await ',
      ),
      fc.string({ unit: 'binary', maxLength: 2 }),
    ),
  )
  .map((parts) => parts.join('').replaceAll('*/', '* /'));

test('any comment is a directive, a warning, an error with a place, or nothing; and never broken code', () =>
  fc.assert(
    fc.property(fc.constantFrom('', '#dbg when ', '#break when '), comment, (start, rest) => {
      const text = `${start}${rest} `;
      const source = `let a;\n/*${text}*/ a + 1;`;
      if (readDirective(text, 'a.js').error)
        return void expect(() => instrument(source, { filename: 'a.js' })).toThrow(/^a\.js:2:1: /);
      expect(() => new vm.Script(instrument(source, { filename: 'a.js' }).code)).not.toThrow();
    }),
    { seed: 3, numRuns: 1000 },
  ));

test.for([
  ['#dbg', { directive: { kind: 'dbg' } }],
  ['** #BREAK  when a > 1 // why **', { directive: { kind: 'break', condition: 'a > 1' } }],
  ['*\n * #trace when a &&\n *   b\n ', { directive: { kind: 'trace', condition: 'a && b' } }],
  [' #dbg the total is wrong', { directive: { kind: 'dbg' } }],
  [' #dbg if a', { directive: { kind: 'dbg' }, warning: expect.stringContaining('starts with "when"') }],
  [' #DBG! when a', { directive: { kind: 'dbg!', condition: 'a' } }],
  [' #ligth', { warning: expect.stringContaining('did you mean #light') }],
  [' #debug', { warning: expect.stringContaining('did you mean #dbg') }],
  [' # break', { warning: expect.stringContaining('did you mean #break') }],
  [' #dbg when', { error: '#dbg when needs a condition' }],
  ...['#region', '#__PURE__', '# sourceMappingURL=a', '#traceback', '#right', ' see #dbg'].map((text) => [
    text,
    {},
  ]),
])('the comment %j', ([text, reading]) => expect(readDirective(text, 'a.js')).toEqual(reading));

// Users' middleware.
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { connect, sharedServer } from '../support/nrepl.js';
import { project, ROOT } from '../support/project.js';
import { loadMiddleware } from '../../dist/nrepl/user-middleware.js';

const manual = fs.readFileSync(path.join(ROOT, 'docs/reference/nrepl.md'), 'utf8');

describe("users' middleware", () => {
  const server = sharedServer(
    {
      'manual.mjs': /```js\n(\/\/ tools\.mjs[^]*?)```/.exec(manual)[1],
      'faulty.mjs': `
        const op = (handle) => ({ doc: 'Fails', handle });
        export default {
          name: 'faulty',
          expects: ['eval'],
          handles: {
            throws: op(() => { throw new TypeError('outer', { cause: new RangeError('inner') }); }),
            rejects: op(() => Promise.reject(null)),
            silent: op(async ({ reply }) => reply({ out: 'something' })),
            unsendable: op(() => ({ value() {} })),
            evaluates: op(({ evaluate }) => evaluate('missing')),
            stray: op(() => { Promise.reject(new Error('astray')); return {}; }),
            flood: op(({ reply }) => { for (let n = 0; n < 128; n++) reply({ out: 'x'.repeat(2 ** 20) }); return {}; }),
            count: op(({ state }) => ({ count: state.set('n', (state.get('n') ?? 0) + 1).get('n') })),
          },
          wrap({ message }, next) {
            if (message.op === 'swallowed') return;
            if (message.spoil) return next(message, () => { throw new Error('spoilt'); });
            next(message.op === 'six' ? { ...message, op: 'eval', code: '2 * 3' } : message);
          },
        };
      `,
    },
    ['--middleware', 'manual.mjs', '--middleware', 'faulty.mjs'],
  );

  test('adds ops, wraps others, and keeps state for each session', async () => {
    const { ask, evaluate } = await connect(server);
    expect((await ask('memory', { kind: 'rss' })).bytes).toBeGreaterThan(0);
    expect((await ask('describe', { 'verbose?': 1 })).ops.memory.optional).toHaveProperty('kind');
    expect((await ask('memory', { kind: 1 })).status).toContain('unknown-kind-type');
    expect(await evaluate('1')).toMatchObject({ value: '1', ms: expect.any(Number) });
    expect(await ask('six')).toMatchObject({ value: '6', status: ['done'] });
    const other = await connect(server);
    expect(
      [await ask('count'), await other.ask('count'), await ask('count')].map(({ count }) => count),
    ).toEqual([1, 1, 2]);
  });

  test('a client that does not read its replies is closed', async () => {
    const socket = net.connect(server.address.port, '127.0.0.1').on('error', () => {});
    onTestFinished(() => socket.destroy());
    socket.write('d2:op5:floode');
    await server.printed('stderr', /closed a connection: the client does not read/);
  });

  test('cannot leave a request unanswered, or end the server', async () => {
    const { ask, evaluate } = await connect(server);
    expect(await ask('throws')).toEqual({
      err: 'TypeError: outer\nCaused by: RangeError: inner\n',
      ex: 'TypeError',
      'root-ex': 'RangeError',
      status: ['error', 'throws-error', 'done'],
    });
    for (const [op, cause] of Object.entries({
      rejects: 'null',
      silent: 'without a reply that says done',
      swallowed: 'without a reply that says done',
      unsendable: 'cannot hold a function',
      evaluates: 'ReferenceError: missing is not defined',
    }))
      expect(await ask(op)).toMatchObject({
        err: expect.stringContaining(cause),
        status: ['error', `${op}-error`, 'done'],
      });
    expect(await evaluate('1', { spoil: 1 })).toMatchObject({ err: 'spoilt\n', status: ['error', 'done'] });
    await ask('stray');
    await server.printed('stderr', /astray/);
    expect((await evaluate('2')).value).toBe('2');
  });
});

test.each([
  ['export const a = 1;', 'its default export must be a middleware'],
  ['export default { wrap() {} };', 'needs a "name"'],
  ["export default { name: 'a', requires: 'eval', wrap() {} };", 'must be an array of names'],
  ["export default { name: 'a', handles: { b: { doc: '' } } };", 'needs a function "handle"'],
  [
    "export default { name: 'a', handles: { b: { doc: '', requires: { c: 1 }, handle() {} } } };",
    '"c" of the op "b"',
  ],
])('a descriptor is checked: %s', async (source, message) => {
  await expect(loadMiddleware(path.join(project({ 'a.mjs': source }), 'a.mjs'))).rejects.toThrow(message);
});

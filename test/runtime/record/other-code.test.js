// The past of objects that code without probes has had.
import { test } from 'vitest';
import { dialogue } from '../../support/dialogue.js';

const FRAMEWORK = {
  'node_modules/web/index.js': `
    class Request { constructor(raw) { this.raw = raw; } get url() { return this.raw.url; } get now() { return Date.now(); } }
    exports.log = () => {};
    exports.serve = (handle, wraps, done) => {
      const server = require('http').createServer((raw, response) => {
        const request = Object.assign(wraps ? new Request(raw) : raw, { params: { id: 7 } });
        try { handle(request); } catch {}
        request.params = raw.url = undefined;
        response.end();
      });
      server.listen(0, '127.0.0.1', () => fetch('http://127.0.0.1:' + server.address().port + '/a').then(done));
    };`,
};

test.for([false, true])(
  'a request is known in its handler, whatever the framework does later; wrapped: %s',
  (wraps) =>
    dialogue(
      {
        ...FRAMEWORK,
        'app.js': `
        const web = require('web');
        web.serve((request) => {
          web.log(Math.abs(-1));
          request.params.id.trim();
        }, ${wraps}, () => { debugger; process.exit(); });`,
      },
      `
    run --record app.js
    before line 5
    > back-to-throw
    threw TypeError: request.params.id.trim is not a function at line 4
    > eval [request.url, request.params]
    = [ '/a', { id: 7 } ]
    > eval request.now
    ${wraps ? 'error cannot run in the past' : '= undefined'}
    > back
    at web.log(Math.abs(-1)) => undefined
    > eval [request.url, request.params]
    = [ '/a', { id: 7 } ]
    exit 0`,
    ),
);

test('a URL and headers are as they were before a setter or a method, and can be asked', () =>
  dialogue(
    {
      'app.js': `
        const url = new URL('http://a.test/a?x=1'), headers = new Headers({ a: '1' });
        try { null.x; } catch {}
        url.pathname = '/later';
        headers.set('a', '2');
        debugger;`,
    },
    `
    run --record app.js
    before line 5
    > back-to-throw
    threw TypeError: Cannot read properties of null (reading 'x') at line 2
    > eval [url, url.pathname, url.searchParams.get('x'), headers.get('a')]
    = [ URL { href: 'http://a.test/a?x=1' }, '/a', '1', '1' ]
    > eval headers.set('a', '3')
    error the past cannot be changed
    exit 0`,
  ));

test('passing the global object on does not make every object unknown', () =>
  dialogue(
    {
      ...FRAMEWORK,
      'app.js': `
        const box = { n: 0 };
        try { null.x; } catch {}
        require('web').log(globalThis);
        box.n = 1;
        debugger;`,
    },
    `
    run --record app.js
    before line 5
    > back-to-throw
    threw TypeError: Cannot read properties of null (reading 'x') at line 2
    > eval box
    = { n: 0 }
    exit 0`,
  ));

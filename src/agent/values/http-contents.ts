// Node's HTTP requests and responses.
import type { ContentReader, Contents } from '../../runtime/values/introspection.js';
import { fieldsOf } from './content-readers.js';
import type { Internals } from './internals.js';

const INTERNAL_KEYS = new RegExp(
  '^(_.*|socket|socketPath|client|agent|parser|req|res|next|route|httpVersion.*|httpValidation|complete|raw(Headers|Trailers)|' +
    'joinDuplicateHeaders|aborted|upgrade.*|url|method|status(Code|Message)|output(Data|Size)|writable|destroyed|' +
    'chunkedEncoding|shouldKeepAlive|max(Requests|Header).*|useChunkedEncodingByDefault|sendDate|strictContentLength|' +
    'finished|insecureHTTPParser|timeoutCb|reusedSocket|protocol)$',
);

function message(parts: Record<string, unknown>): Contents {
  return { fields: fieldsOf(parts), internalKeys: INTERNAL_KEYS };
}

function headerTable(pairs: [string, string][]): object {
  const table = new Map<string, string>();
  for (const [written, value] of pairs) {
    const name = written.toLowerCase();
    table.set(name, table.has(name) ? `${table.get(name)}, ${value}` : value);
  }
  return Object.fromEntries(table);
}

function outgoingHeaders(inside: Internals, outgoing: object): object {
  const sent = inside.own(outgoing, '_header');
  // Headers that were given to `writeHead` are only in this text.
  if (typeof sent === 'string')
    return headerTable(
      [...sent.matchAll(/\r\n([^:\r]+): ([^\r]*)/g)].map(([, name, value]) => [name!, value!]),
    );
  const entries = inside.entries(inside.hidden(outgoing, 'kOutHeaders')) ?? [];
  return Object.fromEntries(entries.map(([name, header]) => [name, inside.own(header, 1)]));
}

export function httpReaders(inside: Internals): Record<string, ContentReader> {
  const outgoing = (object: object, heading: object): Contents | undefined => {
    if (!inside.own(object, 'outputData')) return undefined;
    return message({
      ...heading,
      headersSent: !!inside.own(object, '_header') || undefined,
      writableEnded: inside.own(object, 'finished') || undefined,
      headers: outgoingHeaders(inside, object),
    });
  };
  return {
    IncomingMessage(incoming) {
      const raw = inside.pairs(inside.own(incoming, 'rawHeaders'));
      if (!raw) return undefined;
      const part = (name: string): unknown => inside.own(incoming, name) || undefined;
      return message({
        method: part('method'),
        url: part('url'),
        statusCode: part('statusCode'),
        statusMessage: part('statusMessage'),
        // Node makes `headers` when it is first read, and the program may have changed it since.
        headers: part('headers') ?? inside.hidden(incoming, 'kHeaders') ?? headerTable(raw),
      });
    },
    ServerResponse: (response) =>
      outgoing(response, {
        statusCode: inside.inherited(response, 'statusCode'),
        statusMessage: inside.inherited(response, 'statusMessage'),
      }),
    ClientRequest: (request) =>
      outgoing(request, {
        method: inside.own(request, 'method'),
        host: inside.own(request, 'host'),
        path: inside.own(request, 'path') ?? inside.hidden(request, 'kPath'),
      }),
    Http2ServerRequest(request) {
      const headers = inside.hidden(request, 'headers');
      if (!headers) return undefined;
      return message({ method: inside.own(headers, ':method'), url: inside.own(headers, ':path'), headers });
    },
    Http2ServerResponse(response) {
      const statusCode = inside.own(inside.hidden(response, 'state'), 'statusCode');
      return statusCode ? message({ statusCode, headers: inside.hidden(response, 'headers') }) : undefined;
    },
  };
}

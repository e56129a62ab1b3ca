// The web's classes, as Node implements them.
import type { ContentReader, Contents, Field } from '../../runtime/values/introspection.js';
import { descriptorOf } from '../../runtime/values/reflect.js';
import { fieldsOf, urlContents } from './content-readers.js';
import type { Internals } from './internals.js';
import { builtIn } from './node-modules.js';

const collection = (entries: Field[] | undefined): Contents | undefined => entries && { fields: [], entries };

function formEncoded(text: string): string {
  return encodeURIComponent(text)
    .replace(/[!'()~]/g, (char) => `%${char.charCodeAt(0).toString(16).toUpperCase()}`)
    .replaceAll('%20', '+');
}

function hrefOf(inside: Internals, url: unknown): string | undefined {
  const href = inside.own(inside.hidden(url, 'context'), 'href');
  if (typeof href !== 'string') return undefined;
  // Node brings the text up to date with `searchParams` only when it is next read.
  if (!inside.hidden(url, 'searchParamsModified')) return href;
  const pairs = inside.pairs(inside.hidden(inside.hidden(url, 'searchParams'), 'searchParams')) ?? [];
  const query = pairs.map((pair) => pair.map(formEncoded).join('=')).join('&');
  return href.replace(/^([^?#]*)[^#]*/, (_, start: string) => (query ? `${start}?${query}` : start));
}

/** Of a request or a response. The body is never read: it is the text that it was made of, or its stream. */
function fetchContents(
  inside: Internals,
  message: object,
  heading: (state: unknown, url: string | undefined) => object,
): Contents | undefined {
  const state = inside.hidden(message, 'state');
  const urls = inside.elements(inside.own(state, 'urlList'));
  if (!urls) return undefined;
  const body = inside.own(state, 'body');
  const stream = inside.own(body, 'stream');
  return {
    fields: fieldsOf({
      ...heading(state, hrefOf(inside, urls.at(-1))),
      headers: inside.hidden(message, 'headers'),
      bodyUsed: inside.own(inside.hidden(stream, 'kState'), 'disturbed') || undefined,
      body: inside.own(body, 'source') ?? stream,
    }),
  };
}

/** Its data is out of reach, so its getters are taken before the program can patch them. */
function exceptionReader(): ContentReader {
  let prototype: object | null = null;
  try {
    // Asking for the global would turn Node's lazy getter into a value.
    builtIn!('node:buffer').atob('!');
  } catch (error) {
    prototype = Reflect.getPrototypeOf(error as object);
  }
  const getters = ['name', 'message'].map(
    (name) => [name, prototype && descriptorOf(prototype, name)?.get] as const,
  );
  return (error) => ({ fields: getters.map(([name, get]) => [name, Reflect.apply(get!, error, [])]) });
}

export function webReaders(inside: Internals): Record<string, ContentReader> {
  const blob = (object: object, name?: unknown): Contents | undefined => {
    const size = inside.hidden(object, 'kLength');
    if (typeof size !== 'number') return undefined;
    return { fields: fieldsOf({ name, size, type: inside.hidden(object, 'kType') }) };
  };
  const webStream = (stream: object, holder: string): Contents | undefined => {
    const data = inside.hidden(stream, 'kState');
    const state = inside.own(data, 'state');
    if (typeof state !== 'string') return undefined;
    return {
      fields: fieldsOf({ state, locked: !!inside.own(data, holder), error: inside.own(data, 'storedError') }),
    };
  };
  return {
    URL(url) {
      const href = hrefOf(inside, url);
      return href === undefined ? undefined : urlContents(href);
    },
    URLSearchParams: (params) => collection(inside.pairs(inside.hidden(params, 'searchParams'))),
    Headers(headers) {
      const list = inside.hidden(headers, 'headersList') ?? inside.hidden(headers, 'headers list');
      const table = inside.entries(inside.own(list, 'headersMap') ?? inside.hidden(list, 'headers map'));
      const cookies = inside.elements(inside.own(list, 'cookies'));
      return collection(
        table?.flatMap(([name, header]) => {
          const values = name === 'set-cookie' && cookies ? cookies : [inside.own(header, 'value')];
          return values.map((value): Field => [name as string, value]);
        }),
      );
    },
    FormData(form) {
      const entries = inside
        .elements(inside.hidden(form, 'state'))
        ?.map((entry) => [inside.own(entry, 'name'), inside.own(entry, 'value')]);
      return entries?.every(([name]) => typeof name === 'string')
        ? collection(entries as Field[])
        : undefined;
    },
    Request: (request) =>
      fetchContents(inside, request, (state, url) => ({ method: inside.own(state, 'method'), url })),
    Response: (response) =>
      fetchContents(inside, response, (state, url) => ({
        status: inside.own(state, 'status'),
        statusText: inside.own(state, 'statusText') || undefined,
        url,
      })),
    Blob: (object) => blob(object),
    File: (file) =>
      blob(file, inside.own(inside.hidden(file, 'state'), 'name') ?? inside.hidden(file, 'name')),
    AbortSignal(signal) {
      const aborted = inside.hidden(signal, 'kAborted');
      if (typeof aborted !== 'boolean') return undefined;
      return { fields: fieldsOf({ aborted, reason: inside.hidden(signal, 'kReason') }) };
    },
    // Node makes the signal when it is first asked for.
    AbortController(controller) {
      const signal = inside.hidden(controller, 'signal');
      return signal ? { fields: [['signal', signal]] } : undefined;
    },
    DOMException: exceptionReader(),
    ReadableStream: (stream) => webStream(stream, 'reader'),
    WritableStream: (stream) => webStream(stream, 'writer'),
  };
}

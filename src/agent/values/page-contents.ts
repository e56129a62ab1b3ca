// What the web's classes hold in a page. The browser's own getters are taken before the page can patch them.
import type { ContentReader, Field, Introspection } from '../../runtime/values/introspection.js';
import { descriptorOf, ownValue } from '../../runtime/values/reflect.js';
import { contentFinder, fieldsOf, urlContents } from './content-readers.js';

/** A name that ends in `?` is left out while its value is falsy. */
const FIELDS: Record<string, string[]> = {
  Request: ['method', 'url', 'headers', 'bodyUsed?'],
  Response: ['status', 'statusText?', 'url?', 'headers', 'bodyUsed?'],
  Blob: ['size', 'type'],
  File: ['name', 'size', 'type'],
  AbortController: ['signal'],
  AbortSignal: ['aborted', 'reason?'],
  DOMException: ['name', 'message'],
  ReadableStream: ['locked'],
  WritableStream: ['locked'],
  WebSocket: ['url', 'readyState'],
};
const COLLECTIONS = ['URLSearchParams', 'Headers', 'FormData'];

const { toString: functionText } = Function.prototype;
const { apply, getPrototypeOf } = Reflect;

type Native = (object: object, ...args: unknown[]) => unknown;

/** Undefined if the page had replaced it before cidre attached. */
function nativeMember(prototype: object | null, name: string): Native | undefined {
  if (!prototype) return undefined;
  const descriptor = descriptorOf(prototype, name);
  if (!descriptor) return nativeMember(getPrototypeOf(prototype), name);
  const member: unknown = descriptor.get ?? descriptor.value;
  const isNative =
    typeof member === 'function' &&
    /^function [\w ]+\(\) \{\s+\[native code\]/.test(apply(functionText, member, []));
  return isNative ? (object, ...args) => apply(member, object, args) : undefined;
}

function fieldReader(prototype: object, names: string[]): ContentReader {
  const getters = names.map((written) => {
    const name = written.replace('?', '');
    return { name, isOptional: name !== written, get: nativeMember(prototype, name) };
  });
  return (object) => {
    const parts = getters.map(({ name, isOptional, get }) => [
      name,
      isOptional ? get?.(object) || undefined : get?.(object),
    ]);
    return { fields: fieldsOf(Object.fromEntries(parts)) };
  };
}

function collectionReader(prototype: object): ContentReader | undefined {
  const forEach = nativeMember(prototype, 'forEach');
  if (!forEach) return undefined;
  return (object) => {
    const entries: Field[] = [];
    forEach(object, (value: unknown, name: string) => entries.push([name, value]));
    return { fields: [], entries };
  };
}

function urlReader(prototype: object): ContentReader | undefined {
  const href = nativeMember(prototype, 'href');
  return href && ((url) => urlContents(href(url) as string));
}

export function pageContents(host: Introspection): Introspection['contentReaderOf'] {
  const readers = new Map<object, ContentReader | undefined>();
  const add = (name: string, readerOf: (prototype: object) => ContentReader | undefined): void => {
    const owner = ownValue(globalThis, name, undefined);
    const prototype =
      typeof owner === 'function' && (ownValue(owner, 'prototype', undefined) as object | undefined);
    if (prototype) readers.set(prototype, readerOf(prototype));
  };
  add('URL', urlReader);
  for (const name of COLLECTIONS) add(name, collectionReader);
  for (const [name, fields] of Object.entries(FIELDS))
    add(name, (prototype) => fieldReader(prototype, fields));
  return contentFinder(host, (prototype) => readers.get(prototype));
}

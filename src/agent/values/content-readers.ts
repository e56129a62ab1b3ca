// What the tables of Node's and a page's classes share.
import type { ContentReader, Contents, Field, Introspection } from '../../runtime/values/introspection.js';
import { prototypeChain } from '../../runtime/values/reflect.js';

/** `readerAt` knows the prototypes of the platform's classes. The nearest one that fits the object reads it. */
export function contentFinder(
  host: Introspection,
  readerAt: (prototype: object) => ContentReader | undefined,
): Introspection['contentReaderOf'] {
  const known = new WeakMap<object, ContentReader | undefined>();
  const find = (prototype: object): ContentReader | undefined => {
    const candidates = [...prototypeChain(prototype, host)].flatMap((base) => {
      const read = readerAt(base);
      return read ? [{ base, read }] : [];
    });
    if (candidates.length === 0) return undefined;
    return (object) => {
      for (const { base, read } of candidates) {
        try {
          const contents = read(object);
          if (contents) return { ...contents, base };
        } catch {
          // It only inherits from the class.
        }
      }
      return undefined;
    };
  };
  return (prototype) => {
    if (!known.has(prototype)) known.set(prototype, find(prototype));
    return known.get(prototype);
  };
}

/** Leaves out what is undefined. */
export function fieldsOf(parts: Record<string, unknown>): Field[] {
  return Object.entries(parts).filter(([, value]) => value !== undefined);
}

const URL_PARTS = /^([^:]+:)(?:\/\/(?:[^/@]*@)?([^/?#]*))?([^?#]*)(?:(\?[^#]+)|\?)?(#.+)?/;

export function urlContents(href: string): Contents {
  return {
    fields: [['href', href]],
    details() {
      const [, protocol, host = '', pathname, search = '', hash = ''] = URL_PARTS.exec(href) ?? [];
      return fieldsOf({ protocol, host, pathname, search, hash });
    },
  };
}

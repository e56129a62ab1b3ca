// What Node's classes hold. A class is known by its name and by the data inside the object, so nothing has to be
// loaded to compare it with. Its methods are never called: they are JavaScript, and call what the program may patch.
import type { Introspection } from '../../runtime/values/introspection.js';
import { functionName, ownValue } from '../../runtime/values/reflect.js';
import { contentFinder } from './content-readers.js';
import { httpReaders } from './http-contents.js';
import { Internals } from './internals.js';
import type { PrivateFields } from './private-fields.js';
import { streamReaders } from './stream-contents.js';
import { webReaders } from './web-contents.js';

export function nodeContents(host: Introspection, privates: PrivateFields): Introspection['contentReaderOf'] {
  const inside = new Internals(host, privates);
  const readers = new Map(
    Object.entries({ ...webReaders(inside), ...httpReaders(inside), ...streamReaders(inside) }),
  );
  return contentFinder(host, (prototype) =>
    readers.get(functionName(ownValue(prototype, 'constructor', undefined), host)),
  );
}

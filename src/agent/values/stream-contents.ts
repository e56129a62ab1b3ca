// Node's streams and sockets.
import type { ContentReader, Contents } from '../../runtime/values/introspection.js';
import { descriptorOf } from '../../runtime/values/reflect.js';
import { fieldsOf } from './content-readers.js';
import type { Internals } from './internals.js';
import { builtIn } from './node-modules.js';

const STREAM_KEYS = /^(_.*|allowHalfOpen)$/;
const SOCKET_KEYS =
  /^(_.*|allowHalfOpen|connecting|server|parser|ssl|on|addListener|prependListener|setEncoding|destroySoon)$/;
const MAX_CHUNKS = 100;
const FLAGS = ['flowing', 'endEmitted', 'ending', 'destroyed', 'errored'];

const { toString: functionText } = Function.prototype;

/** A stream's state packs its flags into bits. The getters for those are taken before the program can patch them. */
function flagReader(inside: Internals): (state: unknown, flag: string) => unknown {
  const { Readable, Writable } = builtIn!('node:stream');
  const getters = new Map<unknown, Map<string, (() => unknown) | undefined>>();
  for (const owner of [inside.own(Readable, 'ReadableState'), inside.own(Writable, 'WritableState')]) {
    const prototype = inside.own(owner, 'prototype') as object | undefined;
    if (prototype)
      getters.set(prototype, new Map(FLAGS.map((flag) => [flag, descriptorOf(prototype, flag)?.get])));
  }
  return (state, flag) => {
    if (inside.own(state, 'length') === undefined) return undefined;
    const get = getters.get(Reflect.getPrototypeOf(state as object))?.get(flag);
    return (get ? Reflect.apply(get, state, []) : inside.own(state, flag)) || undefined;
  };
}

/** `remoteAddress` and its like would remember their answer, so this asks the system as they do. */
function endOf(
  inside: Internals,
  socket: object,
  method: 'getpeername' | 'getsockname',
): { address?: string; port?: number } {
  const outer = inside.hidden(socket, 'kHandle');
  const handle = inside.own(outer, '_parent') ?? outer;
  const ask = inside.inherited(handle, method);
  const end = Object.create(null) as object;
  if (
    typeof ask === 'function' &&
    Reflect.apply(functionText, ask, []) === `function ${method}() { [native code] }`
  )
    Reflect.apply(ask, handle, [end]);
  return end;
}

export function streamReaders(inside: Internals): Record<string, ContentReader> {
  const flag = flagReader(inside);
  const stream = (object: object, heading = {}, internalKeys = STREAM_KEYS): Contents | undefined => {
    const [reading, writing] = [inside.own(object, '_readableState'), inside.own(object, '_writableState')];
    if (!reading && !writing) return undefined;
    const start = inside.own(reading, 'bufferIndex');
    const chunks = inside.elements(
      inside.own(reading, 'buffer'),
      typeof start === 'number' ? start : 0,
      MAX_CHUNKS,
    );
    const fields = fieldsOf({
      ...heading,
      destroyed: flag(reading ?? writing, 'destroyed'),
      errored: flag(reading ?? writing, 'errored'),
      readableFlowing: flag(reading, 'flowing'),
      readableEnded: flag(reading, 'endEmitted'),
      readableLength: inside.own(reading, 'length'),
      writableEnded: flag(writing, 'ending'),
      writableLength: inside.own(writing, 'length'),
      buffered: chunks?.length ? chunks : undefined,
    });
    return { fields, internalKeys };
  };
  const file: ContentReader = (object) => {
    const path = inside.own(object, 'path');
    // A terminal's streams have the same names, and are sockets.
    return path ? stream(object, { path }) : undefined;
  };
  return {
    Readable: (object) => stream(object),
    Writable: (object) => stream(object),
    ReadStream: file,
    WriteStream: file,
    Socket(socket) {
      const remote = endOf(inside, socket, 'getpeername');
      const heading = {
        connecting: inside.own(socket, 'connecting') || undefined,
        remoteAddress: remote.address,
        remotePort: remote.port,
        localPort: endOf(inside, socket, 'getsockname').port,
      };
      return stream(socket, heading, SOCKET_KEYS);
    },
  };
}

// What the server can do, from the descriptors.
import { readFileSync } from 'node:fs';
import { ownFile } from '../../system/own-files.js';
import { type Layer, op } from '../middleware.js';
import type { Argument, OpDescriptor } from '../types.js';

/** The version of the reference implementation whose protocol this follows. Clients test it. */
const PROTOCOL_VERSION = '1.0.0';

function version(text: string): object {
  const [major, minor, incremental] = text.split('.').map((part) => Number.parseInt(part));
  return { major, minor, incremental, 'version-string': text };
}

function docs(spec: Record<string, Argument> = {}): object {
  return Object.fromEntries(
    Object.entries(spec).map(([name, each]) => [name, typeof each === 'string' ? each : each.doc]),
  );
}

function inFull({ doc, requires, optional, returns }: OpDescriptor): object {
  return { doc, requires: docs(requires), optional: docs(optional), returns: docs(returns) };
}

export const describe: Layer = {
  name: 'describe',
  handles: {
    describe: op({
      doc: 'List the ops, the middleware and the versions',
      optional: { 'verbose?': { type: 'flag', doc: 'Document each op' } },
      returns: {
        ops: 'The ops, by name',
        middleware: 'The names of the middleware, innermost first',
        versions: 'Those of the protocol, cidre and Node',
        aux: "current-ns is the session's module",
      },
      run({ 'verbose?': isVerbose }, { layers, session }) {
        const own = JSON.parse(readFileSync(ownFile('../package.json'), 'utf8')) as { version: string };
        const ops = layers.flatMap(({ handles }) => Object.entries(handles));
        return {
          ops: Object.fromEntries(ops.map(([name, handler]) => [name, isVerbose ? inFull(handler) : {}])),
          middleware: layers.map(({ name }) => name).toReversed(),
          versions: {
            nrepl: version(PROTOCOL_VERSION),
            cidre: version(own.version),
            node: version(process.versions.node),
          },
          aux: { 'current-ns': session.module },
        };
      },
    }),
  },
};

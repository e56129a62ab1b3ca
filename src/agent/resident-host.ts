// Gives the resident what only the agent can reach.
import Module from 'node:module';
import path from 'node:path';
import { ModuleGraph } from '../loader/module-graph.js';
import type { LoaderSettings } from '../loader/settings.js';
import type { FunctionLocation, ResidentHost } from '../resident/contract.js';
import type { Realm } from '../runtime/runtime.js';
import type { Link } from './link.js';
import { ownInspector } from './own-inspector.js';

type Importer = ReturnType<ResidentHost['importerAt']>;

/** Node's own, before the loader wraps it. */
const { _compile: compile } = Module.prototype as unknown as {
  _compile(code: string, file: string): Importer;
};

export function residentHost(
  realm: Realm,
  link: Link,
  { root, cwd }: LoaderSettings,
  life: Pick<ResidentHost, 'entry' | 'staysAlive'>,
): ResidentHost {
  const importers = new Map<string, Importer>();
  return {
    realm,
    root,
    cwd,
    ...life,
    graph: new ModuleGraph(),
    send: (message) => link.tellLive(message),
    importerAt(file) {
      // Under the file's own name, the debugger would take this for the file.
      const name = path.join(path.dirname(file), `[cidre]${path.extname(file).replace(/^\.[cm]/, '.')}`);
      if (!importers.has(name))
        importers.set(
          name,
          Reflect.apply(compile, new Module(name), ['return (s, o) => import(s, o)', name]),
        );
      return importers.get(name)!;
    },
    locate(fn) {
      const inspector = ownInspector(realm);
      const { internalProperties = [] } = inspector.briefly(() =>
        inspector.properties(inspector.remote(fn), true),
      );
      return internalProperties.find(({ name }) => name === '[[FunctionLocation]]')?.value?.value as
        FunctionLocation | undefined;
    },
  };
}

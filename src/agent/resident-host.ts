// Gives the resident what only the agent can reach.
import { ModuleGraph } from '../loader/module-graph.js';
import type { LoaderSettings } from '../project/settings.js';
import type { FunctionLocation, ResidentHost } from '../resident/contract.js';
import type { Realm } from '../runtime/runtime.js';
import { importers } from './evaluation-host.js';
import type { Link } from './link/link.js';
import { ownInspector } from './values/own-inspector.js';

export function residentHost(
  realm: Realm,
  link: Link,
  { root, cwd }: LoaderSettings,
  life: Pick<ResidentHost, 'entry' | 'staysAlive'>,
): ResidentHost {
  return {
    realm,
    root,
    cwd,
    ...life,
    graph: new ModuleGraph(),
    send: (message) => link.tellLive(message),
    importerAt: importers(process.getBuiltinModule),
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

// Puts the runtime into the realms that a test runner makes.
import { syncBuiltinESMExports } from 'node:module';
import vm from 'node:vm';
import { ARMED, RUNTIME } from '../runtime/contract.js';
import type { Declare, Realm, Runtime } from '../runtime/runtime.js';

/** A sandbox's global properties are slow to read, and the runner copies and clears them. Variables are neither. */
const DECLARE = `let ${RUNTIME}, ${ARMED}; (entryPoints) => { ${RUNTIME} = entryPoints; return { set(hit) { ${ARMED} = hit } } }`;

export function followTestSandboxes(runtime: Runtime): void {
  runtime.onSandboxes = () => {
    runtime.onSandboxes = undefined;
    const { createContext, isContext, runInContext } = vm;
    vm.createContext = (...args: Parameters<typeof createContext>) => {
      const isNew = typeof args[0] !== 'object' || !isContext(args[0]);
      const context = createContext(...args);
      if (isNew)
        runtime.install(runInContext('this', context) as Realm, runInContext(DECLARE, context) as Declare);
      return context;
    };
    syncBuiltinESMExports();
  };
}

/** Loads one of Node's modules without an import, which the runtime for pages and attached programs cannot have. */
export const builtIn: NodeJS.Process['getBuiltinModule'] | undefined = (
  globalThis as { process?: Partial<NodeJS.Process> }
).process?.getBuiltinModule;

export type NodeModules = NodeJS.Process['getBuiltinModule'];

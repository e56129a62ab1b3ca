// Jest puts its `testRunner` through the project's transforms, which leave a .cjs file and its imports alone.
export = async (...args: unknown[]): Promise<unknown> => (await import('./circus.js')).runFile(args);

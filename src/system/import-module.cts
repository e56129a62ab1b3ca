// Code that V8 has cached cannot call `import()`, so this file is left out of the bundles.
export = { importModule: (url: string): Promise<unknown> => import(url) };

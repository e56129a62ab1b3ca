// Which modules a refresh replaces, and in what order.
import type { LoadedModule } from '../../resident/contract.js';

export interface Replacement {
  /** Each after those that it imports. */
  inOrder: LoadedModule[];
  /** Modules that would have been replaced, had they not opted out. They go on with the old code. */
  kept: LoadedModule[];
}

/** The modules that these import, near or far, each before its importers. In a cycle, the first one asked for is last. */
export function withDependencies(starts: LoadedModule[], byFile: Map<string, LoadedModule>): LoadedModule[] {
  const [seen, order] = [new Set<LoadedModule>(), [] as LoadedModule[]];
  const visit = (module: LoadedModule | undefined): void => {
    if (!module || seen.has(module)) return;
    seen.add(module);
    for (const file of module.imports) visit(byFile.get(file));
    order.push(module);
  };
  starts.forEach(visit);
  return order;
}

/** `modules` are in the order in which they were first asked for. */
export function replacementFor(
  changed: LoadedModule[],
  modules: LoadedModule[],
  canReload: (module: LoadedModule) => boolean,
): Replacement {
  const importers = new Map<string, LoadedModule[]>(modules.map(({ file }) => [file, []]));
  for (const module of modules) for (const file of module.imports) importers.get(file)!.push(module);
  const reached = new Set(changed);
  for (const module of reached)
    if (canReload(module)) for (const importer of importers.get(module.file)!) reached.add(importer);
  const replaced = modules.filter((module) => reached.has(module) && canReload(module));
  return {
    inOrder: withDependencies(replaced, new Map(replaced.map((module) => [module.file, module]))),
    kept: [...reached].filter((module) => !canReload(module)),
  };
}

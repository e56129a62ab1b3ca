// Which tests a change affects, by the imports that are written in the files.
import { readFileSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import path from 'node:path';
import { isSourceFile } from '../instrument/dialect.js';
import { isDependency, realPath } from '../project/paths.js';
import { ProjectFiles } from '../project/project-files.js';
import { resolveFromTypeScript } from '../project/resolve-imports.js';
import { ignore } from '../system/log.js';
import { RUNNERS } from './runners/index.js';

/** A scan and not a parse: it works on a half-written file, and one import too many costs only a test's time. */
const IMPORT = /\b(?:from|import|(?:import|require|importActual|requireActual)\s*\()\s*(['"`])([^'"`\n]+)\1/g;
const AFFECTS_ALL = [
  /^(package\.json|cidre\.config\.json|tsconfig.*\.json)$/,
  ...RUNNERS.flatMap(({ configFiles, sharedFiles }) => [configFiles ?? [], sharedFiles ?? []].flat()),
];

export function importsOf(file: string): { specifier: string; line: number }[] {
  try {
    const source = readFileSync(file, 'utf8');
    let [line, counted] = [1, 0];
    return [...source.matchAll(IMPORT)].map((match) => {
      line += source.slice(counted, match.index).split('\n').length - 1;
      counted = match.index;
      return { specifier: match[2]!, line };
    });
  } catch (error) {
    // A file that has gone imports nothing.
    ignore(error);
    return [];
  }
}

const stemOf = (file: string): string => file.replace(/([\\/]index)?\.([cm]?[jt]sx?|json)$/, '');

function resolve(specifier: string, importer: string, project: ProjectFiles): string | undefined {
  if (isBuiltin(specifier)) return undefined;
  try {
    // Vite resolves for JavaScript as TypeScript does.
    return realPath(
      resolveFromTypeScript(specifier, `${importer}.ts`, project) ??
        createRequire(importer).resolve(specifier),
    );
  } catch (error) {
    // The file may just have been deleted.
    ignore(error);
    return specifier.startsWith('.') ? stemOf(path.resolve(path.dirname(importer), specifier)) : undefined;
  }
}

/** Each project file that `starts` lead to, themselves included, with the files that import it. */
export function importGraph(starts: string[]): Map<string, string[]> {
  const project = new ProjectFiles();
  const importers = new Map<string, string[]>(starts.map((file) => [file, []]));
  for (const file of importers.keys()) {
    for (const { specifier } of isSourceFile(file) ? importsOf(file) : []) {
      const imported = resolve(specifier, file, project);
      if (imported && !isDependency(imported) && !importers.get(imported)?.push(file))
        importers.set(imported, [file]);
    }
  }
  return importers;
}

export function affectedTests(tests: string[], changed: string[]): string[] {
  if (changed.some((file) => AFFECTS_ALL.some((pattern) => pattern.test(path.basename(file))))) return tests;
  const importers = importGraph(tests);
  const affected = new Set(changed.flatMap((file) => [file, stemOf(file)]));
  for (const file of affected) for (const importer of importers.get(file) ?? []) affected.add(importer);
  return tests.filter((file) => affected.has(file));
}

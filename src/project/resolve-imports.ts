// Imports as TypeScript projects write them: `./x.js` for x.ts, no extension, a folder, an alias.
import fs from 'node:fs';
import path from 'node:path';
import process from 'node:process';
import type * as PackageMaps from 'resolve-pkg-maps';
import { needsLowering } from '../instrument/dialect.js';
import { requireLibrary } from '../system/libraries.js';
import { ignore } from '../system/log.js';
import { folderWith, isDependency, realPath } from './paths.js';
import type { Manifest, ProjectFiles } from './project-files.js';

const { statSync } = fs;
const EXTENSIONS = ['.ts', '.tsx', '.js', '.jsx', '.json'];

function candidates(base: string): string[] {
  const swapped = /\.[cm]?jsx?$/.test(base)
    ? [base.replace(/js(x?)$/, 'ts$1'), base.replace(/\.jsx?$/, '.tsx')]
    : [];
  const indexes = EXTENSIONS.map((extension) => path.join(base, `index${extension}`));
  return [base, ...swapped, ...EXTENSIONS.map((extension) => base + extension), ...indexes];
}

function isFile(file: string): boolean {
  try {
    return statSync(file, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch (error) {
    // A part of the path is a file.
    ignore(error);
    return false;
  }
}

export function firstFile(paths: string[]): string | undefined {
  return paths.find(isFile);
}

function installed(name: string, folder: string, project: ProjectFiles): Manifest | undefined {
  const home = path.join('node_modules', name);
  const found = folderWith(path.join(home, 'package.json'), folder);
  return found ? project.manifest(path.join(found, home)) : undefined;
}

/** What a package's `imports` lead to, or with `customConditions`, its `exports`. */
function throughPackage(
  specifier: string,
  importer: string,
  project: ProjectFiles,
  given: Iterable<string>,
): string[] {
  const { customConditions, sourceOf } = project.typeScriptProject(importer);
  const own = project.manifest(path.dirname(importer));
  const [, name = '', rest = ''] = /^((?:@[^/]+\/)?[^/]+)\/?(.*)/.exec(specifier) ?? [];
  const isImport = specifier.startsWith('#');
  const isOwn = isImport || name === own?.name;
  const manifest = isOwn
    ? own
    : customConditions.length > 0
      ? installed(name, path.dirname(importer), project)
      : undefined;
  if (!manifest?.[isImport ? 'imports' : 'exports']) return [];
  const { resolveImports, resolveExports } = requireLibrary('resolve-pkg-maps') as typeof PackageMaps;
  const conditions = [...customConditions, ...given];
  try {
    const targets = isImport
      ? resolveImports(manifest.imports!, specifier, conditions)
      : resolveExports(manifest.exports!, rest, conditions);
    const files = targets
      .filter((target) => target.startsWith('./'))
      .map((target) => path.join(manifest.folder, target));
    return isOwn ? [...files.map(sourceOf), ...files] : files;
  } catch (error) {
    // Node says what is wrong with the specifier.
    return ignore(error) ?? [];
  }
}

/** Node tells a hook its conditions, but not `require`'s own resolver. */
export function requireConditions(): string[] {
  const flags = `${process.env.NODE_OPTIONS ?? ''} ${process.execArgv.join(' ')}`;
  const added = Array.from(
    flags.matchAll(/(?:^|\s)(?:-C|--conditions)[=\s]+"?([^\s"]+)/g),
    ([, name]) => name!,
  );
  return ['node', 'require', 'module-sync', ...added];
}

/** Undefined leaves the specifier to Node. Plain JavaScript resolves exactly as it does without cidre. */
export function resolveFromTypeScript(
  specifier: string,
  importer: string,
  project: ProjectFiles,
  conditions: Iterable<string> = ['node', 'import'],
): string | undefined {
  if (!needsLowering(importer)) return undefined;
  const isRelative = /^\.\.?([\\/]|$)/.test(specifier) || path.isAbsolute(specifier);
  if (!isRelative && (isDependency(importer) || /^\w+:/.test(specifier))) return undefined;
  const bases = isRelative
    ? [path.resolve(path.dirname(importer), specifier) + (specifier.endsWith('/') ? '/index' : '')]
    : [
        ...project.typeScriptProject(importer).aliases(specifier),
        ...throughPackage(specifier, importer, project, conditions),
      ];
  const file = firstFile(bases.flatMap(candidates));
  return file && !isRelative ? realPath(file) : file;
}

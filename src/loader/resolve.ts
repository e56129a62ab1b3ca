// Imports as TypeScript projects write them: `./x.js` for x.ts, no extension, a folder, an alias.
import fs from 'node:fs';
import path from 'node:path';
import { needsLowering } from '../instrument/dialect.js';
import { isDependency } from './paths.js';
import type { ProjectFiles } from './project-files.js';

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
  } catch {
    // A part of the path is a file.
    return false;
  }
}

export function firstFile(paths: string[]): string | undefined {
  return paths.find(isFile);
}

/** Undefined leaves the specifier to Node. Plain JavaScript resolves exactly as it does without cidre. */
export function resolveFromTypeScript(
  specifier: string,
  importer: string,
  project: ProjectFiles,
): string | undefined {
  if (!needsLowering(importer)) return undefined;
  const isRelative = /^\.\.?([\\/]|$)/.test(specifier) || path.isAbsolute(specifier);
  if (!isRelative && (isDependency(importer) || /^\w+:/.test(specifier))) return undefined;
  const bases = isRelative
    ? [path.resolve(path.dirname(importer), specifier) + (specifier.endsWith('/') ? '/index' : '')]
    : project.typeScriptProject(importer).aliases(specifier);
  return firstFile(bases.flatMap(candidates));
}

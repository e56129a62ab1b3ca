// Completes the specifier of an import.
import { readdir } from 'node:fs/promises';
import { builtinModules } from 'node:module';
import path from 'node:path';
import { isSourceFile } from '../../instrument/dialect.js';
import { matching, type NameCandidate } from '../../runtime/values/members.js';
import { ignore } from '../../system/log.js';

async function entriesOf(folder: string): Promise<NameCandidate[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch(
    (error: unknown) => ignore(error) ?? [],
  );
  return entries.flatMap((entry): NameCandidate[] => {
    const { name } = entry;
    if (name.startsWith('.') || name === 'node_modules') return [];
    if (isSourceFile(name) || name.endsWith('.json')) return [{ name, kind: 'file' }];
    return entry.isFile() ? [] : [{ name, kind: 'folder' }];
  });
}

function packageFolders(folder: string): string[] {
  const above = path.dirname(folder);
  return [path.join(folder, 'node_modules'), ...(above === folder ? [] : packageFolders(above))];
}

/** `typed` is the part after the last slash, which the candidates replace. */
export async function importCandidates(
  specifier: string,
  folder: string,
): Promise<{ typed: string; candidates: NameCandidate[] }> {
  const base = specifier.slice(0, specifier.lastIndexOf('/') + 1);
  const typed = specifier.slice(base.length);
  const isPath = /^\.{0,2}\//.test(base);
  const folders = isPath
    ? [path.resolve(folder, base)]
    : packageFolders(folder).map((each) => path.join(each, base));
  const isPackage = !base || /^@[^/]+\/$/.test(base);
  const onDisk = (await Promise.all(folders.map(entriesOf))).flat().map(({ name, kind }): NameCandidate => {
    if (kind === 'file') return { name, kind };
    return isPackage && !name.startsWith('@') ? { name, kind: 'module' } : { name: `${name}/`, kind };
  });
  const builtIn = builtinModules
    .filter((name) => !name.startsWith('_'))
    .flatMap((name) => (name.startsWith('node:') ? name : [`node:${name}`, name]))
    .filter((name) => name.startsWith(base))
    .map((name): NameCandidate => ({ name: name.slice(base.length), kind: 'module' }));
  return { typed, candidates: matching(typed, [...onDisk, ...builtIn]) };
}

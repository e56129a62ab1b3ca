// Lists the source files under a folder.
import { type Dirent, readdirSync } from 'node:fs';
import path from 'node:path';
import { holdsCode } from '../instrument/dialect.js';

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch (error) {
    // A database's volume, say, which holds no source.
    if ((error as NodeJS.ErrnoException).code === 'EACCES') return [];
    throw error;
  }
}

/** Hidden folders are left out. */
export function* sourceFiles(folder: string, withDependencies: boolean): Generator<string> {
  for (const entry of entriesOf(folder).sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const file = path.join(folder, entry.name);
    const isSkipped = entry.name.startsWith('.') || (entry.name === 'node_modules' && !withDependencies);
    if (entry.isDirectory() && !isSkipped) yield* sourceFiles(file, withDependencies);
    else if (entry.isFile() && holdsCode(file)) yield file;
  }
}

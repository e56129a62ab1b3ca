// Compiles along a program's imports while its Node starts. cidre's process does this in half the time that
// the program's would, since V8 has other settings there.
import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { isSourceFile } from '../../instrument/dialect.js';
import { isLarge } from '../../instrument/limits.js';
import { realPath } from '../../project/paths.js';
import { requireConditions, resolveFromTypeScript } from '../../project/resolve-imports.js';
import { Cache, cacheFolder, cacheKey } from '../../system/cache.js';
import { ignore, log } from '../../system/log.js';
import { textOnDisk } from '../built/sources.js';
import type { LoadContext } from '../loaded.js';
import type { Loader } from '../loader.js';
import { buildId } from './compiler.js';

type Via = LoadContext['via'];

/** The files that the last start has reached. Only those whose stamp has changed are read again. */
type Reached = [file: string, { via: Via; stamp: string }][];

function stampOf(file: string): string {
  try {
    const { mtimeMs, size } = statSync(file);
    return `${mtimeMs} ${size}`;
  } catch (error) {
    return ignore(error) ?? '';
  }
}

function resolve({ project }: Loader, specifier: string, importer: string, via: Via): string | undefined {
  try {
    const conditions = via === 'require' ? requireConditions() : undefined;
    const file =
      resolveFromTypeScript(specifier, importer, project, conditions) ??
      (specifier.startsWith('.') ? createRequire(importer).resolve(specifier) : undefined);
    return file && realPath(file);
  } catch (error) {
    // The program reports that, if it gets so far.
    return ignore(error);
  }
}

/** Gives the files that this one loads. */
function compile(loader: Loader, file: string, via: Via): [file: string, via: Via][] {
  log('ahead', file);
  try {
    const source = textOnDisk(file) ?? '';
    // cidre could answer no request and no signal meanwhile.
    if (isLarge(source)) return [];
    const { format, imports = [] } = loader.load(file, source, { via }) ?? {};
    const next = format === 'module' ? 'import' : 'require';
    return imports.flatMap((specifier) => {
      const imported = resolve(loader, specifier, file, next);
      return imported && isSourceFile(imported) && loader.concerns(imported) ? [[imported, next]] : [];
    });
  } catch (error) {
    // The program meets the same error as it loads the file.
    return ignore(error) ?? [];
  }
}

/** It only fills the cache, so a wrong guess costs nothing but time. */
export async function compileAhead(
  loader: Loader,
  entry: string,
  via: Via,
  isWanted: () => boolean,
): Promise<void> {
  const { scope, live, record, include, exclude } = loader.settings;
  const cache = new Cache<Reached>(cacheFolder());
  const key = cacheKey(buildId(), JSON.stringify([entry, scope, live, !!record, include, exclude]));
  const reached = new Map(cache.read(key)?.header ?? [[entry, { via, stamp: '' }]]);
  let hasChanged = false;
  // The loop also sees the files that it adds.
  for (const [file, known] of reached) {
    const stamp = stampOf(file);
    if (stamp === known.stamp) continue;
    await nextTurn();
    if (!isWanted()) return;
    hasChanged = true;
    known.stamp = stamp;
    if (!stamp) reached.delete(file);
    else
      for (const [next, via] of compile(loader, file, known.via))
        if (!reached.has(next)) reached.set(next, { via, stamp: '' });
  }
  if (hasChanged) cache.write(key, { header: [...reached], body: '' });
}

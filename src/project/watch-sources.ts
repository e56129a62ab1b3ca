// Watches a project's source files.
import path from 'node:path';
import { isSourceFile } from '../instrument/dialect.js';

/** An editor's save, or a checkout, is several changes. They count as one once this long has passed without another. */
const QUIET_MS = 50;

export interface Watcher {
  close(): Promise<void>;
}

/** Resolves once it watches. `onChange` gets the files of one burst, and is not called again until it has ended. */
export async function watchSources(
  folders: string[],
  onChange: (files: string[]) => Promise<void>,
  onError: (error: Error) => void,
): Promise<Watcher> {
  const { watch } = await import('chokidar');
  const watcher = watch(folders, {
    ignoreInitial: true,
    ignored(file, stats) {
      if (folders.includes(file)) return false;
      const name = path.basename(file);
      const isOther = !!stats?.isFile() && !isSourceFile(name) && !name.endsWith('.json');
      return name.startsWith('.') || name === 'node_modules' || isOther;
    },
  });
  const changed = new Set<string>();
  let timer: NodeJS.Timeout | undefined;
  let latest = Promise.resolve();
  const deliver = async (): Promise<void> => {
    const files = [...changed];
    changed.clear();
    if (files.length > 0 && !watcher.closed) await onChange(files);
  };
  const note = (file: string): void => {
    changed.add(file);
    clearTimeout(timer);
    timer = setTimeout(() => (latest = latest.then(deliver).catch(onError)), QUIET_MS);
  };
  watcher.on('add', note).on('change', note).on('unlink', note);
  // The library drops a change that follows another within 50 ms, which may be the last of a burst.
  watcher.on('raw', (_event, name, details) => {
    const { watchedPath } = details as { watchedPath?: string };
    if (watchedPath && changed.has(watchedPath) && path.basename(watchedPath) === name) note(watchedPath);
  });
  watcher.on('error', (error) => onError(error as Error));
  await new Promise<void>((resolve) => watcher.once('ready', resolve));
  return { close: () => watcher.close() };
}

// What a refresh did, as lines of text. The last one sums it up.
import { errorLines } from '../error-text.js';
import type { Modules } from '../modules.js';
import type { Refresh } from './refresh.js';

const LISTED = 20;

export function refreshLines(
  { reloaded, removed, kept, faults, failure, milliseconds }: Refresh,
  modules: Modules,
): string[] {
  const list = (files: string[]): string => {
    const names = files.slice(0, LISTED).map((file) => modules.nameOf(file));
    return names.join(', ') + (files.length > LISTED ? ` and ${files.length - LISTED} more` : '') || 'none';
  };
  if (faults.length > 0) return [...faults, 'nothing was reloaded; the old code runs on'];
  const notes = [
    ...kept.map(({ file, reason }) => `${modules.nameOf(file)} keeps its old code: ${reason}`),
    ...(removed.length > 0 && !failure ? [`removed ${list(removed)}`] : []),
  ];
  if (!failure) {
    const done =
      reloaded.length > 0
        ? `reloaded ${list(reloaded)} in ${Math.round(milliseconds)} ms`
        : 'nothing to reload';
    return [...notes, done];
  }
  return [
    ...(failure.error ? errorLines(failure.error) : []),
    ...notes,
    `  new: ${list(reloaded)}`,
    `  missing: ${list(failure.missing)}`,
    `  old: ${['none', 'the other module'][failure.untouched] ?? `the other ${failure.untouched} modules`}`,
    `${failure.step} ${failure.error ? 'failed' : 'was interrupted'}; the next refresh resumes`,
  ];
}

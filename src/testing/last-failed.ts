// Which tests failed when they last ran. Kept in the cache, so losing it costs only a full run.
import { Cache, cacheFolder, cacheKey } from '../system/cache.js';
import { Selector } from './selection.js';
import type { TestOutcome, TestSelection } from './types.js';

type Failed = Pick<TestOutcome, 'file' | 'name'>;

const keyOf = (root: string): string => cacheKey('failed tests', root);
const idOf = ({ file, name }: Failed): string => `${file}\0${name}`;

export function lastFailed(root: string): Failed[] {
  return new Cache<Failed[]>(cacheFolder()).read(keyOf(root))?.header ?? [];
}

/** A failure is kept until its test has run again, or a run that would have held it finds it gone. */
export function rememberFailed(
  root: string,
  choice: TestSelection & { files: string[] },
  outcomes: TestOutcome[],
): void {
  const { files, parts, only, skip } = choice;
  const selector = new Selector(choice);
  const ran = new Set(outcomes.map(idOf));
  const chosen = new Set(files);
  const wasCovered = ({ file, name }: Failed): boolean =>
    chosen.has(file) &&
    only.length + skip.length === 0 &&
    (!parts[file] || selector.selects({ file, name, lines: [], tags: [] }));
  const kept = lastFailed(root).filter((each) => !ran.has(idOf(each)) && !wasCovered(each));
  const failed = outcomes
    .filter(({ status }) => status === 'failed')
    // After an exit the rest of the file has not run; a failure of the run itself may be any file's.
    .flatMap(({ file, name, phase }) =>
      file === root
        ? files.map((each) => ({ file: each, name: '' }))
        : { file, name: phase === 'exit' ? '' : name },
    );
  new Cache<Failed[]>(cacheFolder()).write(keyOf(root), { header: [...kept, ...failed], body: '' });
}

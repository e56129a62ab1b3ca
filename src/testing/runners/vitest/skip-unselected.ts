// Runs in Vitest's workers, and skips the tests that were not asked for.
import path from 'node:path';
import type { RunnerTask, RunnerTestFile } from 'vitest';
import { Selector, SEPARATOR } from '../../selection.js';
import type { TestSelection } from '../../types.js';

/** Call while a file is being collected. Gives its `beforeAll` hook. */
export function skipper(selection: TestSelection): () => void {
  const selector = new Selector(selection);
  // Hooks get their suite in a way that differs between versions.
  const { current } = Reflect.get(globalThis, '__vitest_worker__') as { current: RunnerTestFile };

  /** Whether anything is left to run. `outer` are the task's suites. */
  const narrow = (task: RunnerTask, outer: RunnerTask[]): boolean => {
    const all = [...outer, task];
    const isWanted =
      task.type === 'suite'
        ? task.tasks.filter((each) => narrow(each, all)).length > 0
        : selector.selects({
            file: path.resolve(current.filepath),
            name: all.map(({ name }) => name).join(SEPARATOR),
            lines: all.flatMap(({ location }) => location?.line ?? []),
            tags: task.tags ?? [],
          });
    if (!isWanted) Object.assign(task, { mode: 'skip', result: { state: 'skip' } });
    return isWanted;
  };
  return () => current.tasks.forEach((task) => narrow(task, []));
}

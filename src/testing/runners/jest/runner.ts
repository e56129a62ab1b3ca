import { ownFile } from '../../../system/own-files.js';
import type { Runner } from '../../runner.js';
import { keptFlags, nodeFlagsOf } from '../../script.js';

const SWITCHES =
  /^(-i|--(ci|runInBand|no-cache|clearMocks|resetMocks|resetModules|restoreMocks|workerThreads))$/;
const WITH_VALUE =
  /^(-c|-w|--(config|rootDir|roots|env|testEnvironment|preset|projects|(select|ignore)Projects|testTimeout|maxWorkers|setupFiles(AfterEnv)?|global(Setup|Teardown)|test(Match|Regex)))$/;
const NARROWS = /^--testPath(Ignore)?Patterns?$/;
/** What follows any other flag may be its value, and is not taken for a pattern. */
const TAKES_NO_VALUE =
  /=|^--(coverage|verbose|silent|passWithNoTests|forceExit|detectOpenHandles|watch(All)?)$/;

function patternsAmong(given: string[]): string[] {
  return given.filter((word, index) => {
    const before = given[index - 1] ?? '--=';
    return (
      !word.startsWith('-') &&
      (!before.startsWith('-') || SWITCHES.test(before) || TAKES_NO_VALUE.test(before))
    );
  });
}

export const jest: Runner = {
  name: 'jest',
  title: 'Jest',
  command: /(^|\/)jest(\.js)?$/,
  package: { name: 'jest', oldest: 28 },
  configFiles: /^jest\.config\./,
  sharedFiles: /^(jest\.setup|babel\.config)\./,
  readScript: (before, after) => ({
    nodeArgs: nodeFlagsOf(before),
    args: keptFlags(after, SWITCHES, WITH_VALUE),
    listArgs: [...patternsAmong(after), ...keptFlags(after, /^$/, NARROWS)],
  }),
  defaultFiles: ['**/__tests__/**', '**/{test,spec}.*', '**/*.{test,spec}.*'],
  listing: (_root, { nodeArgs = [], listArgs = [], args }) => [
    ...nodeArgs,
    ownFile('testing/runners/jest/list-files.js'),
    ...listArgs,
    ...args,
  ],
  processes: ({ nodeArgs, files }) => [
    { args: [...nodeArgs, ownFile('testing/runners/jest/run.js')], files },
  ],
};

import { ownFile } from '../../../system/own-files.js';
import { hasFile } from '../../project-root.js';
import type { Runner } from '../../runner.js';
import { keptFlags } from '../../script.js';

const ANY_CONFIG = /^vite(st)?\.(config|workspace)\./;

export const vitest: Runner = {
  name: 'vitest',
  title: 'Vitest',
  command: /^vitest$/,
  package: { name: 'vitest', oldest: 3 },
  configFiles: /^vitest\./,
  sharedFiles: /^vite\.(config|workspace|setup)\./,
  readScript: (_before, after) => ({
    args: keptFlags(after, /^--globals$/, /^(-c|-r|--(config|root|dir|project|environment|pool|mode))$/),
  }),
  defaultFiles: ['**/*.{test,spec}.*'],
  listing: (root, { args }) =>
    args.length > 0 || hasFile(root, ANY_CONFIG)
      ? [ownFile('testing/runners/vitest/list-files.js'), ...args]
      : undefined,
  processes: ({ files }) => [{ args: [ownFile('testing/runners/vitest/run.js')], files }],
};

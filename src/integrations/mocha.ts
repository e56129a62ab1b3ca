// Mocha compares the clock with a test's time limit once the test has ended.
import type { Integration } from '../loader/patcher.js';
import { TIME_LIMIT_RUNS, UNLESS_PAUSED } from './patch-text.js';

export const mocha: Integration = {
  tool: 'Mocha',
  hooks: [
    {
      package: 'mocha',
      folder: 'lib',
      files: /^runnable\.[cm]?js$/,
      find: /\w+\.duration > ms/,
      replacement: UNLESS_PAUSED,
      otherwise: TIME_LIMIT_RUNS,
    },
  ],
};

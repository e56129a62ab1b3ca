// Vitest gets its probes from Vite. It reads the clock for a test's time limit, and some of its pools make realms.
import type { Integration } from '../loader/patcher.js';
import { EXPECT_SANDBOXES, PAUSED_FOR, TIME_LIMIT_RUNS, UNLESS_PAUSED } from './patch-text.js';

export const vitest: Integration = {
  tool: 'Vitest',
  hooks: [
    {
      package: '@vitest/runner',
      since: '3.1',
      before: '5',
      folder: 'dist',
      files: /\.js$/,
      find: /(performance\.)?now\S*\(\) - startTime >= timeout/,
      replacement: UNLESS_PAUSED,
      otherwise: TIME_LIMIT_RUNS,
    },
    {
      package: 'vitest',
      since: '5',
      folder: 'dist/chunks',
      files: /^run\..*\.js$/,
      find: /this\.endTime = this\.startTime \+ timeout;/,
      replacement: `const endTime = this.startTime + timeout - ${PAUSED_FOR}; Object.defineProperty(this, "endTime", { get: () => endTime + ${PAUSED_FOR} });`,
      otherwise: TIME_LIMIT_RUNS,
    },
    {
      package: 'vitest',
      since: '2',
      folder: 'dist/chunks',
      files: /^vm\.[\w-]+\.js$/,
      find: /$/,
      replacement: EXPECT_SANDBOXES,
      otherwise: 'tests in its vm pools cannot stop; use --pool forks',
    },
  ],
};

// Playwright's output gets probes through its source maps. It keeps its own account of a test's time.
import type { Integration } from '../loader/patcher.js';
import { PAUSED_FOR, TIME_LIMIT_RUNS } from './patch-text.js';

export const playwright: Integration = {
  tool: 'Playwright',
  hooks: [
    {
      package: 'playwright',
      folder: 'lib/worker',
      files: /\.js$/,
      otherwise: TIME_LIMIT_RUNS,
      // A stop moves the start of what is running, and its deadline.
      find: /const running = this\._running = \{[^}]*\};/,
      replacement: `$& for (const name of ["start", "deadline"]) { let time = running[name] - ${PAUSED_FOR}; Object.defineProperty(running, name, { get: () => time + ${PAUSED_FOR}, set: (value) => { time = value - ${PAUSED_FOR} } }) }`,
    },
  ],
};

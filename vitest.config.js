import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const UNIT = 'test/**/*.unit.test.js';
// Tests wait on events; this only ends one whose event never comes.
const testTimeout = 60_000;

export default defineConfig({
  test: {
    // One more than the cores, because a test often waits for another process.
    maxWorkers: availableParallelism() + 1,
    globalSetup: 'test/support/global-setup.js',
    projects: [
      { test: { name: 'unit', include: [UNIT], testTimeout, isolate: false } },
      {
        test: {
          name: 'built',
          include: ['test/**/*.test.js'],
          exclude: [UNIT, 'test/fixtures/**'],
          testTimeout,
        },
      },
    ],
  },
});

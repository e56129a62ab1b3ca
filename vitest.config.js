import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    exclude: ['test/fixtures/**'],
    // Tests wait on events; this only ends one whose event never comes.
    testTimeout: 60_000,
    // Tests mostly wait for other processes, so even two cores can take two at a time.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    globalSetup: 'test/support/global-setup.js',
  },
});

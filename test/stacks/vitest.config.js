import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.js';

export default defineConfig({
  // The first test of a stack installs it.
  test: {
    globalSetup: base.test.globalSetup,
    maxWorkers: 2,
    include: ['test/stacks/*.stack.js'],
    testTimeout: 300_000,
  },
});

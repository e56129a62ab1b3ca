import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    exclude: ['test/fixtures/**'],
    // Tests wait on events; this only ends one whose event never comes.
    testTimeout: 60_000,
    globalSetup: 'test/support/global-setup.js',
  },
});

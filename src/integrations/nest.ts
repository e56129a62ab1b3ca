// Nest's output gets probes through its source maps, which its builders make only if asked.
import type { Integration } from '../loader/patcher.js';

export const nest: Integration = {
  tool: 'the Nest CLI',
  hooks: [
    {
      package: '@nestjs/cli',
      folder: 'lib/compiler/defaults',
      files: /^webpack-defaults\.js$/,
      find: /devtool: isDebugEnabled \?/,
      replacement: 'devtool: true ?',
      otherwise: 'a webpack build has no source map; start it with --debug',
    },
  ],
};

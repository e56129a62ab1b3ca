import path from 'node:path';
import { ownFile } from '../../../system/own-files.js';
import { requireFrom } from '../../project-root.js';
import type { Runner } from '../../runner.js';
import { nodeFlagsOf } from '../../script.js';

/** How the tests are run and reported is cidre's part. */
const TO_DROP = /^(-w|-p|--(watch|parallel|inspect(-brk)?)(=.*)?)$/;

/** Mocha's own command line reads its configuration, and starts Node again if that names flags for it. */
function commandLine(root: string, nodeArgs: string[], args: string[]): string[] {
  const manifest = requireFrom(root).resolve('mocha/package.json');
  const { bin } = requireFrom(root)(manifest) as { bin: { mocha: string } };
  const own = [
    '--require',
    ownFile('testing/runners/mocha/plugin.js'),
    '--no-parallel',
    '--no-watch',
    '--exit',
    // Otherwise Mocha shortens the paths in a stack.
    '--full-trace',
  ];
  return [...nodeArgs, path.resolve(path.dirname(manifest), bin.mocha), ...own, ...args];
}

export const mocha: Runner = {
  name: 'mocha',
  title: 'Mocha',
  command: /(^|\/)_?mocha(\.js)?$/,
  package: { name: 'mocha', oldest: 9 },
  configFiles: /^\.mocharc\./,
  readScript: (before, after) => ({
    nodeArgs: nodeFlagsOf(before),
    args: after.filter((word) => !TO_DROP.test(word)),
  }),
  defaultFiles: ['test/*'],
  listing: (root, { nodeArgs = [], args }) => commandLine(root, nodeArgs, args),
  processes: ({ root, nodeArgs, args, files }) => [{ args: commandLine(root, nodeArgs, args), files }],
};

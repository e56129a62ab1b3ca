import os from 'node:os';
import path from 'node:path';
import { ownFile } from '../../../system/own-files.js';
import type { Runner, RunnerOptions } from '../../runner.js';

const NODE_FLAG_WITH_VALUE =
  /^(-r|-C|--(require|import|(experimental-)?loader|conditions|env-file(-if-exists)?|disable-warning|test-(reporter(-destination)?|concurrency|timeout|name-pattern|skip-pattern|shard|isolation|coverage-\w+)))$/;
/** These choose how the tests are run and reported, which is cidre's part. */
const NODE_FLAG_TO_DROP = /^--(test$|watch|inspect|(experimental-)?test-(reporter|coverage|shard|isolation))/;

function fromNodeCommand(command: string[]): RunnerOptions {
  const rest = command.slice(command.findIndex((word) => /^(node|tsx)$/.test(word)) + 1);
  const [args, files]: [string[], string[]] = [[], []];
  for (let word; (word = rest.shift()) !== undefined;) {
    if (!word.startsWith('-')) files.push(word);
    else {
      const value = NODE_FLAG_WITH_VALUE.test(word) ? (rest.shift() ?? '') : undefined;
      if (NODE_FLAG_TO_DROP.test(word)) continue;
      args.push(
        ...(value === undefined ? [word] : word.startsWith('--') ? [`${word}=${value}`] : [word, value]),
      );
    }
  }
  // What a shell would have computed cannot be known here.
  return { args, files: files.length > 0 && !/[$`]/.test(files.join()) ? files : undefined };
}

export const node: Runner = {
  name: 'node',
  title: 'node:test',
  command: /^--test$/,
  readScript: (before, after) => fromNodeCommand([...before, ...after]),
  defaultFiles: ['**/test/**', '**/test.*', '**/test-*', '**/*[._-]test.*', '**/*.spec.*'],
  // Node would run these too, though they hold the same tests again, or none.
  notByDefault: /^(dist|build|coverage)\/|(^|\/)(fixtures|__fixtures__)\//,
  testSource: /['"]node:test['"]/,
  processes({ files, args, folder }) {
    const flags = [
      `--require=${ownFile('bundles/node-test.cjs')}`,
      // Node's own report would mix with what the tests print.
      '--test-reporter=dot',
      `--test-reporter-destination=${path.join(folder, 'unread')}`,
      ...args,
    ];
    return files.map((file) => ({ args: [...flags, file], files: [file] }));
  },
  width({ args }) {
    const limit = args.findLast((arg) => arg.startsWith('--test-concurrency='))?.split('=')[1];
    return Number(limit) || Math.max(1, os.availableParallelism() - 1);
  },
};

// Runs the plan's files in Jest. `circus.ts` follows the tests of each file, and `reporter.ts` the files.
import { ownFile } from '../../../system/own-files.js';
import { readPlan } from '../../child/channel.js';
import { startJest } from './start-jest.js';

const { root, files, args, isDebug } = readPlan()!;
const isSerial = isDebug && !args.some((arg) => /^(-i|--runInBand)/.test(arg));
await startJest(root, [
  '--runTestsByPath',
  ...files,
  `--testRunner=${ownFile('testing/runners/jest/test-runner.cjs')}`,
  ...args,
  `--reporters=${ownFile('testing/runners/jest/reporter.js')}`,
  // Verbose output comes at once. Otherwise Jest keeps it, and a failure can show its own.
  `--verbose=${isDebug}`,
  ...(isSerial ? ['--maxWorkers=1'] : []),
]);
// Whatever the tests have left open must not keep the run from ending.
process.exit();

// Speaks for a file that has failed where `circus.ts` could not see it, as in a set-up file or with its worker.
import type { Reporter, Test, TestResult } from '@jest/reporters';
import { realPath } from '../../../project/paths.js';
import { readPlan, RunChannel } from '../../child/channel.js';
import { describeError } from '../../child/errors.js';

export default class FileReporter implements Reporter {
  private readonly channel = new RunChannel(readPlan()!);

  onTestResult({ path }: Test, { testExecError }: TestResult): void {
    const file = realPath(path);
    this.channel.progress({ file, state: 'ended' });
    if (!testExecError || this.channel.hasFailed(file)) return;
    const phase = /\b(worker|process)\b.* (terminated|crashed|exception)/i.test(testExecError.message)
      ? 'exit'
      : 'load';
    this.channel.send({ file, name: '', status: 'failed', phase, errors: [describeError(testExecError)] });
  }
}

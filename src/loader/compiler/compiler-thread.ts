// The helper thread behind `Compiler`. Its caller is blocked until it replies, so it always does.
import vm from 'node:vm';
import { workerData } from 'node:worker_threads';
import { needsLowering } from '../../instrument/dialect.js';
import { InstrumentError } from '../../instrument/problem.js';
import { keepBabelCode } from '../../system/bundled-babel.js';
import { Cache, cacheFolder } from '../../system/cache.js';
import { ignore } from '../../system/log.js';
import { announceStart } from '../../system/own-threads.js';
import type { CompiledHeader, CompileJob, CompileResult, CompilerThreadData } from './compiler.js';

const { port, signal } = workerData as CompilerThreadData;

async function run({ source, options, key }: CompileJob): Promise<CompileResult> {
  const { compile, compileOutput } = await import('../../instrument/compile.js');
  try {
    const { code, format, warnings } = (options.built ? compileOutput : compile)(source, options);
    new Cache<CompiledHeader>(cacheFolder()).write(key, { header: { format, warnings }, body: code });
    keepBabelCode();
    return { code, format, warnings };
  } catch (error) {
    if (!(error instanceof InstrumentError)) throw error;
    if (error.cause) ignore(error.cause);
    const isInvalid =
      error.fault === 'syntax' &&
      !options.built &&
      (needsLowering(options.filename) || !nodeParses(source, options.sourceType));
    return { fault: error.fault, filename: error.filename, problem: error.problem, isInvalid };
  }
}

function nodeParses(source: string, sourceType: string | undefined): boolean {
  const asCommonJs = (): unknown => vm.compileFunction(source.replace(/^\uFEFF?#!/, '//'));
  const asModule = (): unknown => new vm.SourceTextModule(source);
  const attempts =
    sourceType === 'module' ? [asModule] : sourceType === 'commonjs' ? [asCommonJs] : [asCommonJs, asModule];
  return attempts.some((attempt) => {
    try {
      return !!attempt();
    } catch {
      return false;
    }
  });
}

port.on('message', async (job: CompileJob) => {
  port.postMessage(await run(job).catch((error: unknown) => new Error(String(error))));
  Atomics.store(signal, 0, 1);
  Atomics.notify(signal, 0);
});
announceStart();

// Compiles one file into the cache. Loading this loads Babel, so it is a bundle of its own.
import vm from 'node:vm';
import { compile, compileOutput } from '../../instrument/compile.js';
import { needsLowering } from '../../instrument/dialect.js';
import { InstrumentError } from '../../instrument/problem.js';
import { keepBabelCode } from '../../system/bundled-babel.js';
import { Cache, cacheFolder } from '../../system/cache.js';
import { ignore } from '../../system/log.js';
import type { CompiledHeader, CompileJob, CompileResult } from './job.js';

export function runJob({ source, options, key }: CompileJob): CompileResult {
  try {
    const { code, format, warnings, imports } = (options.built ? compileOutput : compile)(source, options);
    new Cache<CompiledHeader>(cacheFolder()).write(key, {
      header: { format, warnings, imports },
      body: code,
    });
    keepBabelCode();
    return { code, format, warnings, imports };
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
    } catch (error) {
      return ignore(error) ?? false;
    }
  });
}

import { CachedBundle } from '../../system/code-cache.js';
import type { CompileJob, CompileResult } from './job.js';
import type * as RunJob from './run-job.js';

let bundle: CachedBundle<typeof RunJob> | undefined;

/** Loads Babel into this realm, so a program's own thread must never call it. */
export function compileHere(job: CompileJob): CompileResult {
  bundle ??= new CachedBundle('run-job');
  const result = bundle.exports.runJob(job);
  if ('code' in result) bundle.keep([job.options.built ? 'built' : 'source']);
  return result;
}

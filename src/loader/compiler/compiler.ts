// Compiles through the cache. A miss goes to a helper thread, so that Babel never runs in the program's
// realm, where built-ins may be patched, and a hit never loads it at all.
import { readFileSync } from 'node:fs';
import process from 'node:process';
import { MessageChannel, type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import type { CompileOptions } from '../../instrument/options.js';
import { Cache, cacheFolder, cacheKey } from '../../system/cache.js';
import { log, LOG_FILE } from '../../system/log.js';
import { ownFile } from '../../system/own-files.js';
import { OwnThread, ThreadError, threadObstacle } from '../../system/own-threads.js';
import type { CompiledHeader, CompileJob, CompileResult } from './job.js';
import { Progress } from './progress.js';

export interface CompilerThreadData {
  port: MessagePort;
  /** Set to 1 when a reply is ready. */
  signal: Int32Array;
}

/** Shared by all compilers of this thread. */
let thread: CompilerThreadData | undefined;
let direct: ((job: CompileJob) => CompileResult) | undefined;

/** Beyond this size, a file is worth a thread's start, which lets its progress be shown. */
const SMALL_FILE = 100_000;

/** For cidre's own process, where no program can see Babel. */
export function compileSmallFilesWith(compile: (job: CompileJob) => CompileResult): void {
  direct = compile;
}

/** Changes whenever the instrumenter does. */
export const buildId = (): string => readFileSync(ownFile('build-id'), 'utf8');

export class Compiler {
  private readonly progress = new Progress();
  private readonly cache = new Cache<CompiledHeader>(cacheFolder());
  private readonly build = buildId();

  /** Throws a `ThreadError` for a miss if the helper thread cannot start. */
  compile(source: string, options: CompileOptions): CompileResult {
    const key = cacheKey(this.build, JSON.stringify(options), source);
    const entry = this.cache.read(key);
    if (entry) return { ...entry.header, code: entry.body };

    const job = { source, options, key };
    const result = direct && source.length < SMALL_FILE ? this.here(job, direct) : undefined;
    // The thread has a larger stack, and can ask Node whether a module parses.
    return result && !('fault' in result) ? result : this.inThread(job);
  }

  private here(job: CompileJob, compile: (job: CompileJob) => CompileResult): CompileResult {
    let result!: CompileResult;
    this.progress.during(
      job.options.filename,
      (milliseconds) => milliseconds > 0 && !!(result = compile(job)),
    );
    return result;
  }

  private inThread(job: CompileJob): CompileResult {
    const { options } = job;
    const { port, signal } = (thread ??= startThread());
    Atomics.store(signal, 0, 0);
    port.postMessage(job);
    log('compile', options.filename);
    // The notice for the job before may come late, so the signal itself is what counts.
    this.progress.during(options.filename, (milliseconds) => {
      Atomics.wait(signal, 0, 0, milliseconds);
      return Atomics.load(signal, 0) !== 0;
    });
    const reply = receiveMessageOnPort(port)!.message as CompileResult | Error;
    if ('stack' in reply) throw new Error(`cidre's compiler failed on ${options.filename}: ${reply.message}`);
    return reply as CompileResult;
  }
}

function startThread(): CompilerThreadData {
  // Otherwise each miss would start a thread, and wait for it to fail.
  const obstacle = threadObstacle();
  if (obstacle) throw new ThreadError(obstacle);
  const { port1, port2 } = new MessageChannel();
  const signal = new Int32Array(new SharedArrayBuffer(4));
  new OwnThread('bundles/compiler-thread.cjs', {
    workerData: { port: port2, signal } satisfies CompilerThreadData,
    transferList: [port2],
    env: {
      CIDRE_CACHE_DIR: cacheFolder(),
      CIDRE_CACHE_MB: process.env.CIDRE_CACHE_MB ?? '',
      CIDRE_LOG: LOG_FILE ?? '',
    },
    execArgv: ['--experimental-vm-modules', '--no-warnings'],
    resourceLimits: { stackSizeMb: 16, maxYoungGenerationSizeMb: 96 },
  }).waitForStart();
  return { port: port1, signal };
}

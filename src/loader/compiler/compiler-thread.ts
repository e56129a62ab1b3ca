// The helper thread behind `Compiler`. Its caller is blocked until it replies, so it always does.
import { workerData } from 'node:worker_threads';
import { announceStart } from '../../system/own-threads.js';
import { compileHere } from './compile-here.js';
import type { CompilerThreadData } from './compiler.js';
import type { CompileJob } from './job.js';

const { port, signal } = workerData as CompilerThreadData;

port.on('message', (job: CompileJob) => {
  try {
    port.postMessage(compileHere(job));
  } catch (error) {
    port.postMessage(new Error(String(error)));
  }
  Atomics.store(signal, 0, 1);
  Atomics.notify(signal, 0);
});
announceStart();

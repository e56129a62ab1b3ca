// Starts cidre's own threads inside a program, which should not notice them.
import process from 'node:process';
import { Worker, type WorkerOptions } from 'node:worker_threads';
import { ownFile } from './own-files.js';

const { toString: functionText } = Function.prototype;

/** Node announces each new thread to the program's `worker` listeners, on the next tick. */
export function unannounced<Result>(startThread: () => Result): Result {
  const { nextTick } = process;
  process.nextTick = (callback, ...args) => {
    if (!functionText.call(callback).includes("emit('worker'")) nextTick(callback, ...args);
  };
  try {
    return startThread();
  } finally {
    process.nextTick = nextTick;
  }
}

/** It takes neither the program's preloads nor its stdio, and does not keep it alive. */
export function startOwnThread(file: string, options: WorkerOptions): Worker {
  const isolated = { name: 'cidre', env: {}, execArgv: [], stdout: true, stderr: true };
  const worker = unannounced(() => new Worker(ownFile(file), { ...isolated, ...options }));
  worker.unref();
  return worker;
}

// Starts cidre's own threads inside a program, which should not notice them.
import { realpathSync } from 'node:fs';
import process from 'node:process';
import { Worker, workerData, type WorkerOptions } from 'node:worker_threads';
import { ownFile } from './own-files.js';

const { toString: functionText } = Function.prototype;
// Taken now, before a test can mock it.
const { native: nativeRealPath } = realpathSync;

const CHECK_MS = 100;
/** Patience is counted in checks, since a suspended process loses time through no fault of the thread. */
const MAX_CHECKS = 200;
const FOLDER_REMOVED = 'the working folder has been removed, and Node can start no thread there';

export class ThreadError extends Error {}

/** Why Node cannot start a thread now, if that is known beforehand. */
export function threadObstacle(): string | undefined {
  try {
    // `process.cwd()` would answer from its cache.
    nativeRealPath('.');
    return undefined;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ENOENT' ? FOLDER_REMOVED : undefined;
  }
}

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
export class OwnThread {
  readonly worker: Worker;
  private readonly started = new Int32Array(new SharedArrayBuffer(4));

  /** The file must call `announceStart`. */
  constructor(file: string, options: WorkerOptions) {
    const isolated = { name: 'cidre', env: {}, execArgv: [], stdout: true, stderr: true };
    const data = { ...options.workerData, started: this.started };
    this.worker = unannounced(() => new Worker(ownFile(file), { ...isolated, ...options, workerData: data }));
    this.worker.unref();
    // A failure to start is for `waitForStart` to tell, and is no error of the program's.
    this.worker.on('error', (error) => {
      if (Atomics.load(this.started, 0)) throw error;
    });
  }

  /** Throws a `ThreadError` if it never starts. A blocked caller would not get Node's own `error` event. */
  waitForStart(): void {
    for (let checks = 1; Atomics.wait(this.started, 0, 0, CHECK_MS) === 'timed-out'; checks++) {
      const obstacle = checks < MAX_CHECKS ? threadObstacle() : 'Node could not start a thread';
      if (!obstacle) continue;
      void this.worker.terminate();
      throw new ThreadError(obstacle);
    }
  }
}

export function announceStart(): void {
  const { started } = workerData as { started: Int32Array };
  Atomics.store(started, 0, 1);
  Atomics.notify(started, 0);
}

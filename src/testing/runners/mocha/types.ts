// The part of Mocha's public interface that is used.
import type { EventEmitter } from 'node:events';

/** A test or a hook. */
export interface MochaRunnable {
  type?: 'test' | 'hook';
  file?: string;
  duration?: number;
  parent: MochaSuite;
  ctx?: { currentTest?: MochaRunnable };
  titlePath(): string[];
  retriedTest?(): MochaRunnable | undefined;
}

export interface MochaSuite {
  file?: string;
  tests: MochaRunnable[];
  suites: MochaSuite[];
  titlePath(): string[];
  addTest(test: MochaRunnable): MochaSuite;
}

export interface MochaInstance {
  files: string[];
  suite: MochaSuite;
  options: { file?: string[] };
  loadFilesAsync(...args: unknown[]): Promise<void>;
  reporter(reporter: new (runner: EventEmitter) => unknown): MochaInstance;
}

export interface MochaClass {
  prototype: MochaInstance;
  Suite: { prototype: MochaSuite };
}

// A thread's link to the launcher, through the process's relay thread.
import process from 'node:process';
import { BroadcastChannel, isMainThread, threadId } from 'node:worker_threads';
import type { ResidentMessage } from '../../resident/contract.js';
import type { OwnThread } from '../../system/own-threads.js';
import { report } from '../../system/report.js';
import { type AgentSettings, CHANNEL, type ChannelMessage, Gate } from '../contract.js';
import { endWithLauncher, wasKilled } from './launcher-end.js';

type Launcher = NonNullable<AgentSettings['launcher']>;

/** A worker's relay may be gone, or may never have started; the worker then runs undebugged. */
const WORKER_PATIENCE_MS = 10_000;
const EXIT_PATIENCE_MS = 2000;
const READER_PATIENCE_MS = 2000;
/** About what a message takes besides its text. */
const MESSAGE_SIZE = 128;
const MAX_UNSENT = 1 << 15;

function newGate(): Int32Array {
  return new Int32Array(new SharedArrayBuffer(4));
}

let relay: OwnThread | undefined;
let channel: BroadcastChannel | undefined;

/** For the main thread. Workers reach the relay through a channel. */
export function useRelay(thread: OwnThread): void {
  relay = thread;
}

export function tellRelay(message: ChannelMessage): void {
  if (!relay && !channel) (channel = new BroadcastChannel(CHANNEL)).unref();
  (relay?.worker ?? channel!).postMessage(message);
}

export class Link {
  private readonly gate = newGate();
  private isClosed = false;
  private hasRelay = true;
  private unsent = 0;

  constructor(private readonly launcher: Launcher) {}

  /** Blocks until the debugger has set this thread up. False if there is none. */
  waitForDebugger(): boolean {
    tellRelay({ type: 'thread', threadId, gate: this.gate });
    if (isMainThread && !this.waitForRelay()) return false;
    Atomics.wait(this.gate, 0, Gate.closed, isMainThread ? Infinity : WORKER_PATIENCE_MS);
    return Atomics.load(this.gate, 0) === Gate.debugged;
  }

  private waitForRelay(): boolean {
    try {
      relay!.waitForStart();
    } catch (error) {
      this.hasRelay = false;
      if (!this.launcher.outlivesLauncher && wasKilled(this.launcher)) endWithLauncher(this.launcher.folder);
      report(`warning: ${(error as Error).message}; process ${process.pid} runs undebugged`);
    }
    return this.hasRelay;
  }

  announceRecords(): void {
    tellRelay({ type: 'records', threadId });
  }

  tellLive(message: ResidentMessage): void {
    if (!this.hasRelay) return;
    this.unsent += MESSAGE_SIZE + (message.type === 'output' ? message.text.length : 0);
    if (this.unsent < MAX_UNSENT) return tellRelay({ type: 'live', threadId, message });
    // A flood of output waits for its reader, as on a pipe. Piled up, it would keep an interrupt waiting.
    this.unsent = 0;
    const gate = newGate();
    tellRelay({ type: 'live', threadId, message, gate });
    Atomics.wait(gate, 0, Gate.closed, READER_PATIENCE_MS);
  }

  /** With the inspector still connected, Node would print "Waiting for the debugger to disconnect...". */
  close(code: number): void {
    if (this.isClosed || !isMainThread) return;
    this.isClosed = true;
    this.reportExit(code, 'exit');
    // The disconnection arrives as an interrupt, which a wait lets in.
    Atomics.wait(newGate(), 0, Gate.closed, 1);
  }

  reportExit(code: number, type: 'exit' | 'exiting' = 'exiting'): void {
    if (!this.hasRelay) return;
    const gate = newGate();
    tellRelay({ type, code, gate });
    Atomics.wait(gate, 0, Gate.closed, EXIT_PATIENCE_MS);
  }
}

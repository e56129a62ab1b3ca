// A program under the debugger, launched or attached to.
import type { EventEmitter } from 'node:events';
import type { AgentEvents, ConsoleCall } from '../agent/contract.js';
import type { Notice } from '../loader/notices.js';
import type { Cdp } from './cdp.js';

/** One JavaScript thread: a process's main thread, a worker or a page. */
export interface ThreadLink {
  cdp: Cdp;
  name: string;
  /** Of the main thread of a process that cidre has started. */
  pid?: number;
  isPage?: boolean;
  /** Lets the thread run, once the debugger has set it up. */
  start(): Promise<void>;
  /** Calls back when the runtime has trace records waiting. */
  onRecords(listener: () => void): void;
  /** Calls back with each message of the resident, in a live program. */
  onLive?(listener: (message: AgentEvents['Cidre.live']['message']) => void): void;
}

export interface TargetEvents {
  thread: [link: ThreadLink];
  output: [stream: 'stdout' | 'stderr', text: string, call?: ConsoleCall];
  notice: [Notice];
  exit: [code: number];
}

export interface Target extends EventEmitter<TargetEvents> {
  /** Whether cidre started the program. */
  readonly isOwned: boolean;
  /** Throws if the program cannot be started. */
  start(): Promise<void>;
  /** Resolves once all output that the program has written so far has been emitted. */
  drainOutput(): Promise<void>;
  signal(name: NodeJS.Signals): void;
  /** Ends the program at once. */
  kill(): void;
  /** Leaves the program running. */
  detach(): Promise<void>;
}

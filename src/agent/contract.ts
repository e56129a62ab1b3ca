// What the launcher and the agent that it preloads into each Node process agree on.
import type { LoaderSettings } from '../project/settings.js';
import type { ResidentMessage } from '../resident/contract.js';

export interface TraceSettings {
  json: boolean;
  /** A file to append to, instead of stderr. */
  output?: string;
  /** Identifies cidre's own stderr. A process with another one appends to `spool`, which cidre copies. */
  stderrId?: string;
  spool?: string;
}

export interface AgentSettings {
  loader: LoaderSettings;
  /** Present if nothing pauses. */
  trace?: TraceSettings;
  launcher?: {
    pid: number;
    socket: string;
    /** The private folder that holds the socket and the spool. */
    folder: string;
    /** The launcher reads the program's output, and orders it among stops and traces. */
    readsOutput: boolean;
    /** It wants each console call in that output between two of these. */
    consoleMark?: string;
    /** The program shares a Windows console, where Ctrl-C reaches every process. */
    ignoresCtrlC?: boolean;
    /** The launcher is not the program's parent, so it must be told the exit status. */
    needsExitCode: boolean;
    /** A flag that the launcher added to Node's own, and that the program should not see. */
    addedFlag?: string;
    /** For a REPL: the program outlives its own work and its uncaught errors. `entry` is its file. */
    repl?: { entry?: string };
    /** The program started the launcher, and lives on without it. */
    outlivesLauncher?: boolean;
  };
}

/** Follows the first mark of a console call, as a line of JSON. */
export interface ConsoleCall {
  pid: number;
  place?: { path: string; line: number; column: number };
  /** Its objects, in the main thread's `LoggedValues`. */
  logged?: number;
}

/** Messages on the socket beside the inspector's. */
export interface AgentEvents {
  /** A thread waits for `Cidre.start`. Thread 0 is the main one. */
  'Cidre.thread': { threadId: number; pid: number; argv: string[] };
  'Cidre.records': { threadId: number };
  'Cidre.live': { threadId: number; message: ResidentMessage };
  'Cidre.exit': { code: number };
}

export interface AgentCommands {
  'Cidre.start': { threadId: number };
  /** The process may outlive the launcher. */
  'Cidre.detach': Record<string, never>;
}

/** Carries messages from the workers of a process to its relay thread. */
export const CHANNEL = 'cidre';

/** The sender blocks until the relay opens the gate. */
export type ChannelMessage =
  | { type: 'thread'; threadId: number; gate: Int32Array }
  | { type: 'exit' | 'exiting'; code: number; gate: Int32Array }
  | { type: 'records'; threadId: number }
  | { type: 'live'; threadId: number; message: ResidentMessage; gate?: Int32Array }
  | { type: 'lines'; memory: SharedArrayBuffer; fd: number };

export const Gate = { closed: 0, debugged: 1, alone: 2 } as const;

export interface RelayData {
  socket: string;
  folder: string;
  argv: string[];
  outlivesLauncher?: boolean;
}

// What the REPL needs of a program, whether cidre runs it or reaches it over nREPL.
import type { EventEmitter } from 'node:events';
import type { Offers } from '../../debugger/commands/completion.js';
import type { Session } from '../../debugger/session.js';
import type { Stop } from '../../debugger/stop.js';
import type { LitChange } from '../drawing/lit-lines.js';
import type { Row } from '../drawing/rows.js';
import type { HintContext } from '../hints.js';

export type Answer =
  { kind: 'value'; text: string } | { kind: 'error'; lines: string[] } | { kind: 'interrupted' };

/** A stop, for a front end that speaks in lines. No text is yet safe for a terminal. */
export interface StopInLines {
  /** The place, and `EXPR => VALUE`. */
  readonly lines: string[];
  readonly situation: HintContext;
  /** The stop itself, if it is in this process's session. */
  readonly stop?: Stop;
  /** Runs a debugger command, and gives its reply. Throws if it fails. */
  run(line: string): Promise<string[]>;
}

export interface BackendEvents {
  output: [stream: 'stdout' | 'stderr', text: string];
  /** Traces, and what cidre itself has to say. */
  notes: [rows: Row[]];
  lights: [change: LitChange];
  /** An error that no evaluation waits for. */
  uncaught: [lines: string[]];
  /** `halt` or `wantsInput` has changed. */
  changed: [];
}

export interface Backend extends EventEmitter<BackendEvents> {
  readonly session?: Session;
  readonly root: string;
  readonly module: string;
  /** The oldest stop that waits for a command. */
  readonly halt: StopInLines | undefined;
  /** An evaluation waits for a line of stdin. */
  readonly wantsInput: boolean;
  /** The program has ended, with this status. Rejects if the way to it is lost. */
  readonly ended: Promise<number>;
  start(): Promise<void>;
  /** With a `width`, the value is broken into lines. */
  evaluate(code: string, width?: number): Promise<Answer>;
  /** Runs a dot command, given without its dot. Throws if it fails. */
  command(line: string, write: (line: string) => void, width?: number): Promise<void>;
  complete(before: string): Promise<Offers>;
  interrupt(): Promise<void>;
  /** An empty text is the end of the input. */
  input(text: string): void;
  close(): Promise<void>;
}

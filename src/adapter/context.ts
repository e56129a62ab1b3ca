// The state of one connection, which the groups of requests share.
import { Breakpoints } from '../debugger/breakpoints/breakpoints.js';
import type { Inspection } from '../debugger/evaluation/inspection.js';
import type { Frame } from '../debugger/frames.js';
import type { Session } from '../debugger/session.js';
import type { Stop } from '../debugger/stop.js';
import type { Thread } from '../debugger/thread.js';
import type { ThreadParts } from '../debugger/thread-parts.js';
import type { ExceptionFilters } from '../debugger/throws/catch-mode.js';
import type { ValueInfo } from '../runtime/values/values.js';
import type { Arguments } from './arguments.js';
import type { Client } from './client.js';
import type { DapConnection } from './connection.js';
import type { EditorWorkspace } from './editor-workspace.js';
import { Handles } from './handles.js';
import { LoggedObjects } from './logged-objects.js';

export const STEPPING_MODES = ['expression', 'statement'] as const;

/** Something in the variables view that can be opened. */
export type Container = { inspection: Inspection; frame?: Frame } & (
  | { kind: 'current'; inspection: Stop }
  | { kind: 'scope'; inspection: Stop; frame: Frame; index: number }
  | { kind: 'globals' }
  /** `slice` is a run of the value's items, for a client that does not page. */
  | { kind: 'value'; value: ValueInfo; expression?: string; slice?: { start: number; count: number } }
);

export type Handlers = Record<
  string,
  (context: AdapterContext, args: Arguments) => Promise<object | void> | object | void
>;

export class AdapterContext {
  readonly breakpoints = new Breakpoints(process.cwd());
  readonly frames = new Handles<{ inspection: Stop; frame: Frame }>('frame');
  readonly containers = new Handles<Container>('variable reference');
  readonly logged = new LoggedObjects();
  /** What `dataBreakpointInfo` has offered, each with the number of its watchpoint while that is set. */
  readonly offeredWatches = new Map<string, { start(): Promise<{ id: number }>; id?: number }>();
  filters: ExceptionFilters = { uncaught: {} };
  stepping: (typeof STEPPING_MODES)[number] = 'expression';
  /** From `launch` or `attach` on. */
  session: Session | undefined;
  /** With `session`, if it was launched with `live`. */
  liveProgram: EditorWorkspace | undefined;
  /** The request that made the session, to make it again on `restart`. */
  startedBy: { command: 'launch' | 'attach'; args: Arguments } | undefined;
  isConfigured = false;
  /** The user has asked for the end, so a program that goes is not waited for. */
  isEnding = false;
  /** The thread that the request in hand resumes. */
  requestedResume: ThreadParts | undefined;

  constructor(
    readonly connection: DapConnection,
    readonly client: Client,
  ) {}

  get running(): Session {
    if (!this.session) throw new Error('no program has been launched or attached to');
    if (this.session.hasEnded) throw new Error('the program has ended');
    return this.session;
  }

  /** `feature` names what needs it, for the error. */
  live(feature: string): EditorWorkspace {
    if (this.liveProgram?.session === this.running) return this.liveProgram;
    const { command, args } = this.startedBy!;
    const need = `${feature} needs "live": true in the launch configuration`;
    if (command === 'attach') throw new Error(`${need}; an attached program cannot be live`);
    if (args.has('url')) throw new Error(`${need}, with "program" or "command"; a page cannot be live`);
    throw new Error(args.boolean('noDebug') ? `${need}, without "noDebug"` : need);
  }

  /** `feature` names what needs it, for the error. */
  requireRecord(feature: string): void {
    if (this.running.loaderSettings?.record) return;
    const { command, args } = this.startedBy!;
    const need = `${feature} needs "record": true in the launch configuration`;
    if (command === 'attach') throw new Error(`${need}; an attached program cannot be recorded`);
    throw new Error(args.has('url') ? `${need}; a page cannot be recorded` : need);
  }

  thread(args: Arguments): Thread {
    const id = args.need('integer', 'threadId');
    const thread = this.running.threads.get(id);
    if (!thread) throw new Error(`there is no thread ${id}`);
    return thread;
  }

  stop(args: Arguments): Stop {
    const { stop, id } = this.thread(args);
    if (!stop) throw new Error(`thread ${id} is not paused`);
    return stop;
  }

  /** The frame that the request names; without one, a paused thread's, or else the global scope. */
  async scope(args: Arguments): Promise<{ inspection: Inspection; frame: Frame }> {
    const frameId = args.integer('frameId');
    if (frameId !== undefined) return this.frames.get(frameId);
    const [thread] = this.running.threads.values();
    const inspection = this.running.stops[0] ?? thread?.inspect();
    if (!inspection) throw new Error('the program has not started yet');
    return { inspection, frame: await inspection.frame() };
  }

  /** Tells the client to read again what it shows of the variables. */
  noteChange(): void {
    if (this.client.takesInvalidation)
      this.connection.later(() => this.connection.event('invalidated', { areas: ['variables'] }));
  }

  /** The same from a `Pending`'s work. A running program shows no variables. */
  noteLiveChange(): void {
    if (this.client.takesInvalidation && this.session?.stops.length)
      this.connection.event('invalidated', { areas: ['variables'] });
  }
}

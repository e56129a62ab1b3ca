// An nREPL session: a workspace, a queue of work, and the way from its output to the request that caused it.
import { randomUUID } from 'node:crypto';
import { errorLines } from '../live/error-text.js';
import type { LiveProgram } from '../live/live-program.js';
import type { Workspace } from '../live/workspace.js';
import type { Channel } from './channel.js';
import { Interrupted } from './failures.js';
import type { Output } from './output.js';

/** Later output of an evaluation older than these goes under the latest request's id. */
const REMEMBERED_EVALUATIONS = 1000;

export interface Turn {
  readonly channel: Channel;
  isInterrupted: boolean;
}

interface QueuedTurn extends Turn {
  start(): void;
  abandon(): void;
}

interface SessionContext {
  readonly live: LiveProgram;
  readonly output: Output;
  /** The work in progress in all sessions, oldest first. */
  readonly busy: Set<Turn>;
  opened(workspace: Workspace, session: ClientSession): void;
}

export class ClientSession {
  readonly id: string = randomUUID();
  private readonly turns: QueuedTurn[] = [];
  private readonly askers = new Map<number, Channel>();
  private latest: Channel | undefined;
  private opened: Workspace | undefined;
  private isClosed = false;

  constructor(
    private readonly hub: SessionContext,
    readonly isEphemeral: boolean,
    parent?: ClientSession,
  ) {
    if (parent?.opened) this.open(parent.opened);
  }

  /** Made on first use, since most ephemeral sessions never need one. */
  get workspace(): Workspace {
    return this.opened ?? this.open();
  }

  get module(): string {
    return this.opened?.module ?? this.hub.live.firstModule;
  }

  get running(): Turn | undefined {
    return this.turns[0];
  }

  private open(parent?: Workspace): Workspace {
    const workspace = (this.opened = this.hub.live.workspace(parent));
    this.hub.opened(workspace, this);
    workspace.on('output', (stream, text, id) => this.hub.output.write(stream, text, this.channelOf(id)));
    workspace.on('uncaught', (error, id) =>
      this.hub.output.reportUncaught(errorLines(error), this.channelOf(id)),
    );
    workspace.on('needsInput', (id) => {
      // No later request can name an ephemeral session, so its input is empty.
      if (this.isEphemeral) workspace.input('');
      else this.channelOf(id)?.send({ status: ['need-input'] });
    });
    return workspace;
  }

  /** The request that an evaluation belongs to. One that is new belongs to the latest turn. */
  channelOf(evaluation: number): Channel | undefined {
    if (!this.askers.has(evaluation) && this.latest) {
      this.askers.set(evaluation, this.latest);
      if (this.askers.size > REMEMBERED_EVALUATIONS) this.askers.delete(this.askers.keys().next().value!);
    }
    return this.askers.get(evaluation);
  }

  /** Runs `work` once the session's earlier work has ended. Rejects with `Interrupted` if that is how it ends. */
  inTurn<Result>(channel: Channel, work: (turn: Turn) => Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.isClosed) throw new Interrupted();
      const end = (settle: () => void): void => {
        const index = this.turns.indexOf(turn);
        if (index < 0) return;
        this.turns.splice(index, 1);
        this.hub.busy.delete(turn);
        settle();
        // After this turn's `done`, which takes a few promise steps to be sent.
        const next = index === 0 ? this.turns[0] : undefined;
        if (next) setImmediate(() => next.isInterrupted || next.start());
      };
      const turn: QueuedTurn = {
        channel,
        isInterrupted: false,
        abandon: () => end(() => reject(new Interrupted())),
        start: () => {
          this.latest = channel;
          this.hub.busy.add(turn);
          work(turn).then(
            (result) => end(() => resolve(result)),
            (error) => end(() => reject(turn.isInterrupted ? new Interrupted() : error)),
          );
        },
      };
      if (this.turns.push(turn) === 1) turn.start();
    });
  }

  /** Resolves once the work that is queued now has ended. */
  async whenIdle(): Promise<void> {
    const last = this.turns.at(-1);
    if (last) await this.inTurn(last.channel, async () => {});
  }

  /** Ends the work in progress. What waits behind it goes on. */
  async interrupt(): Promise<void> {
    const [turn] = this.turns;
    if (!turn) return;
    turn.isInterrupted = true;
    await this.opened?.interrupt();
    turn.abandon();
  }

  async close(): Promise<void> {
    if (this.isClosed) return;
    this.isClosed = true;
    for (const turn of this.turns.slice(1)) turn.abandon();
    try {
      await this.interrupt();
    } finally {
      this.opened?.close();
    }
  }
}

// What all clients of one program share: the sessions, the debuggers, and where output goes.
import { errorLines } from '../live/error-text.js';
import type { LiveProgram } from '../live/live-program.js';
import type { Workspace } from '../live/workspace.js';
import { writeAll } from '../system/streams.js';
import { visible } from '../runtime/tracing/trace-record.js';
import type { NreplConnection } from './wire/connection.js';
import { Debuggers } from './debugging/debuggers.js';
import type { Channel } from './exchange.js';
import { Enlightener } from './debugging/lights.js';
import { asText, ClientSession, type Turn } from './session.js';
import { Traces } from './debugging/traces.js';
import { lateText } from '../debugger/machine/event-text.js';
import { ignore } from '../system/log.js';

type Stream = 'stdout' | 'stderr';

/** Ephemeral sessions stay open for their late output: this many of them, for each connection. */
const KEPT_EPHEMERAL = 100;

export class Hub {
  readonly sessions = new Map<string, ClientSession>();
  /** The work in progress in all sessions, oldest first. */
  readonly busy = new Set<Turn>();
  /** Those who asked for the output that belongs to no request, by session. */
  readonly subscribers = new Map<ClientSession, Channel>();
  readonly debuggers: Debuggers = new Debuggers(this);
  readonly traces: Traces = new Traces(this);
  private readonly owners = new WeakMap<Workspace, ClientSession>();
  private readonly ephemeral = new Map<NreplConnection, ClientSession[]>();

  constructor(readonly live: LiveProgram) {
    const { session } = live;
    session.on('output', (stream, text) => this.write(stream, text));
    session.on('problem', (message) => this.write('stderr', `cidre: ${visible(message)}\n`));
    session.on('late', (late) => this.write('stdout', `${visible(lateText(late))}\n`));
    session.on('records', (records) => this.traces.send(records));
    const enlightener = new Enlightener(live);
    session.on('lights', (lit) => {
      const messages = enlightener.messages(lit);
      for (const channel of this.debuggers.channels) for (const message of messages) channel.send(message);
    });
    session.on('stopped', (stop) => this.debuggers.take(stop));
    live.on('uncaught', (error) => this.reportUncaught(errorLines(error)));
  }

  clone(parent: ClientSession): ClientSession {
    const session = new ClientSession(this, false, parent);
    this.sessions.set(session.id, session);
    return session;
  }

  ephemeralSession(connection: NreplConnection): ClientSession {
    const release = (session: ClientSession): void =>
      void session
        .whenIdle()
        .then(() => this.close(session))
        .catch(ignore);
    if (!this.ephemeral.has(connection)) {
      this.ephemeral.set(connection, []);
      void connection.closed.then(() => {
        this.ephemeral.get(connection)!.forEach(release);
        this.ephemeral.delete(connection);
      });
    }
    const kept = this.ephemeral.get(connection)!;
    if (kept.push(new ClientSession(this, true)) > KEPT_EPHEMERAL) release(kept.shift()!);
    return kept.at(-1)!;
  }

  close(session: ClientSession): Promise<void> {
    this.sessions.delete(session.id);
    this.subscribers.delete(session);
    this.debuggers.remove(session);
    return session.close();
  }

  opened(workspace: Workspace, session: ClientSession): void {
    this.owners.set(workspace, session);
  }

  ownerOf(workspace: Workspace): ClientSession | undefined {
    return this.owners.get(workspace);
  }

  /** To the request that caused the output. If there is none, or its client has gone, to the server's own stream. */
  write(stream: Stream, text: string, channel?: Channel): void {
    const reply = { [stream === 'stdout' ? 'out' : 'err']: text };
    if (channel?.connection.isOpen) return channel.send(reply);
    writeAll(stream === 'stdout' ? 1 : 2, text);
    for (const subscriber of this.subscribers.values()) subscriber.send(reply);
  }

  reportUncaught([first, ...rest]: string[], channel?: Channel): void {
    const lines = [`Uncaught ${first}`, ...rest].flatMap((line) => line.split('\n'));
    this.write('stderr', asText(lines.map(visible)), channel);
  }
}

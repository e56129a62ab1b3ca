// What all clients of one program share: the sessions, the debuggers, and where output goes.
import { lateText } from '../debugger/machine/event-text.js';
import { errorLines } from '../live/error-text.js';
import type { EvaluationOwner } from '../live/evaluation.js';
import type { LiveProgram } from '../live/live-program.js';
import type { Workspace } from '../live/workspace.js';
import { visible } from '../runtime/tracing/trace-record.js';
import { ignore } from '../system/log.js';
import { Debuggers } from './debugging/debuggers.js';
import { Enlightener } from './debugging/lights.js';
import { Traces } from './debugging/traces.js';
import { Output } from './output.js';
import { ClientSession, type Turn } from './session.js';
import type { NreplConnection } from './wire/connection.js';

/** Ephemeral sessions stay open for their late output: this many of them, for each connection. */
const KEPT_EPHEMERAL = 100;

export class Hub {
  readonly sessions = new Map<string, ClientSession>();
  readonly busy = new Set<Turn>();
  readonly output = new Output();
  readonly debuggers: Debuggers = new Debuggers(this);
  readonly traces: Traces = new Traces(this);
  private readonly owners = new WeakMap<EvaluationOwner, ClientSession>();
  private readonly ephemeral = new Map<NreplConnection, ClientSession[]>();

  constructor(readonly live: LiveProgram) {
    const { session } = live;
    session.on('output', (stream, text) => this.output.write(stream, text));
    session.on('problem', (message) => this.output.write('stderr', `cidre: ${visible(message)}\n`));
    session.on('late', (late) => this.output.write('stdout', `${visible(lateText(late))}\n`));
    session.on('records', (records) => this.traces.send(records));
    const enlightener = new Enlightener(live);
    session.on('lights', (lit) => {
      const messages = enlightener.messages(lit);
      for (const channel of this.debuggers.channels) for (const message of messages) channel.send(message);
    });
    session.on('stopped', (stop) => this.debuggers.take(stop));
    live.on('uncaught', (error) => this.output.reportUncaught(errorLines(error)));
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
    this.output.subscribers.delete(session.id);
    this.debuggers.remove(session);
    return session.close();
  }

  opened(workspace: Workspace, session: ClientSession): void {
    this.owners.set(workspace, session);
  }

  ownerOf(workspace: EvaluationOwner): ClientSession | undefined {
    return this.owners.get(workspace);
  }
}

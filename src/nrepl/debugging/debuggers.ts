// Hands each stop to a client that debugs. A stop that nobody can answer is resumed.
import { randomUUID } from 'node:crypto';
import { stoppedEvent } from '../../debugger/machine/dialogue.js';
import type { Stop } from '../../debugger/stop.js';
import type { EvaluationOwner } from '../../live/evaluation.js';
import type { LiveProgram } from '../../live/live-program.js';
import { visible } from '../../runtime/tracing/trace-record.js';
import { report } from '../../system/report.js';
import type { Channel } from '../channel.js';
import type { Output } from '../output.js';
import type { ClientSession } from '../session.js';
import { StopPrompt } from './prompt.js';

interface Debugger {
  session: ClientSession;
  channel: Channel;
  end(): void;
}

interface DebuggersContext {
  readonly live: LiveProgram;
  readonly output: Output;
  ownerOf(workspace: EvaluationOwner): ClientSession | undefined;
}

export class Debuggers {
  private readonly clients = new Set<Debugger>();
  private readonly prompts = new Map<string, StopPrompt>();
  /** A marked request handler would otherwise repeat its message at each request. */
  private readonly passedPlaces = new Set<string>();

  constructor(private readonly hub: DebuggersContext) {}

  get channels(): Channel[] {
    return [...this.clients].map(({ channel }) => channel);
  }

  /** Resolves when the client stops debugging. A connection has one debugger, so it replaces an earlier one. */
  add(session: ClientSession, channel: Channel): Promise<void> {
    const earlier = [...this.clients].find((each) => each.channel.connection === channel.connection);
    return new Promise((end) => {
      const client = { session, channel, end };
      this.clients.add(client);
      this.passedPlaces.clear();
      if (earlier) {
        for (const prompt of this.promptsOf(earlier)) prompt.moveTo(channel);
        this.drop(earlier);
      }
      void channel.connection.silent.then(() => this.drop(client));
    });
  }

  remove(session: ClientSession): void {
    // An ephemeral session's debugger lasts as long as its connection.
    for (const client of this.clients)
      if (client.session === session && !session.isEphemeral) this.drop(client);
  }

  /** The stop with this key, or without one, the oldest that waits. */
  prompt(key: string | undefined): StopPrompt | undefined {
    return [...this.prompts.values()].find((each) => each.stop.isCurrent && (key ?? each.key) === each.key);
  }

  take(stop: Stop): void {
    for (const [key, prompt] of this.prompts) if (!prompt.stop.isCurrent) this.prompts.delete(key);
    this.offer(stop).catch((error: Error) => {
      if (!stop.isCurrent) return;
      report(`cannot show a stop: ${error.message}`);
      this.resume(stop, false);
    });
  }

  private async offer(stop: Stop): Promise<void> {
    const { live } = this.hub;
    const evaluation = await live.evaluations.at(stop);
    const session = evaluation && this.hub.ownerOf(evaluation.workspace);
    const asker = evaluation && session?.channelOf(evaluation.id);
    const clients = [...this.clients];
    const client =
      clients.find((each) => each.channel.connection === asker?.connection) ??
      clients.findLast((each) => each.session === session) ??
      clients.at(-1);
    if (!client) return this.pass(stop, asker, 'no client is debugging (init-debugger)');
    const prompt = new StopPrompt(randomUUID(), stop, live, client.channel, asker);
    this.prompts.set(prompt.key, prompt);
    await prompt.ask();
  }

  private promptsOf({ channel }: Debugger): StopPrompt[] {
    return [...this.prompts.values()].filter((prompt) => prompt.channel === channel);
  }

  private drop(client: Debugger): void {
    if (!this.clients.delete(client)) return;
    client.end();
    for (const prompt of this.promptsOf(client)) {
      this.prompts.delete(prompt.key);
      // Its last command may be a move that is still on its way.
      void prompt.inTurn(async () => this.pass(prompt.stop, prompt.asker, 'the debugger has gone'));
    }
  }

  private pass(stop: Stop, asker: Channel | undefined, reason: string): void {
    if (!stop.isCurrent) return;
    const event = stoppedEvent(this.hub.live.session, stop);
    const place = `${event.file}:${event.line}:${event.column}`;
    if (asker || !this.passedPlaces.has(place)) {
      const text = visible(`cidre: ${reason}, so the program goes on from ${place}`);
      this.hub.output.write('stderr', `${text}\n`, asker);
    }
    if (!asker) this.passedPlaces.add(place);
    this.resume(stop, asker !== undefined && !asker.isDone);
  }

  /** The rest of an evaluation needs no more stops; other code may have a debugger by its next one. */
  private resume(stop: Stop, isInEvaluation: boolean): void {
    stop.resume({ kind: isInEvaluation ? 'continue-all' : 'continue' }).catch((error: Error) => {
      if (stop.isCurrent) report(`cannot resume the program: ${error.message}`);
    });
  }
}

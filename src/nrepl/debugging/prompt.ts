// One stop, as cider-nrepl's `need-debug-input` messages show it.
import { COMMANDS } from '../../debugger/commands/commands.js';
import { stoppedEvent } from '../../debugger/machine/dialogue.js';
import { eventLines } from '../../debugger/machine/event-text.js';
import type { Stop } from '../../debugger/stop.js';
import type { LiveProgram } from '../../live/live-program.js';
import { visible } from '../../runtime/tracing/trace-record.js';
import { ignore } from '../../system/log.js';
import type { Channel } from '../channel.js';
import { asText } from '../output.js';
import type { Reply } from '../types.js';

const WORDS = COMMANDS.map(({ word }) => word);

export class StopPrompt {
  /** The command whose argument the client has been asked for. */
  awaited: string | undefined;
  private latest: Promise<unknown> = Promise.resolve();

  constructor(
    readonly key: string,
    readonly stop: Stop,
    private readonly live: LiveProgram,
    public channel: Channel,
    /** The request whose evaluation ran into the stop. */
    readonly asker: Channel | undefined,
  ) {}

  /** Commands run one at a time, so that two moves never start from one stop. */
  inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.latest.then(work);
    this.latest = result.catch(ignore);
    return result;
  }

  moveTo(channel: Channel): void {
    this.channel = channel;
    this.inTurn(() => this.ask()).catch(ignore);
  }

  /** Tells the client that the program waits for a command. */
  async ask(changes: Reply = {}): Promise<void> {
    const { stop, live } = this;
    // A frame of an async caller has no variables.
    const locals = await stop.locals().catch((error: unknown) => ignore(error) ?? []);
    if (!stop.isCurrent) return;
    const event = stoppedEvent(live.session, stop);
    const lines = eventLines(event);
    if (stop.details.conditionError) lines.push(visible(`  (${stop.note})`));
    this.channel.send({
      status: ['need-debug-input'],
      key: this.key,
      'input-type': WORDS,
      'debug-value': event.value ?? event.exception ?? '',
      locals: locals.map(({ name, value }) => [name, value.text]),
      code: event.expression ?? '',
      file: stop.top.source.path,
      line: event.line,
      column: event.column,
      'end-line': event.endLine,
      'end-column': event.endColumn,
      coor: event.coordinate ?? [],
      function: event.function,
      reason: event.reason,
      'caught-msg': event.exception,
      'can-recover': stop.details.canRecover ? 'true' : undefined,
      recording: live.session.loaderSettings?.record ? 'true' : undefined,
      past: event.past,
      'original-id': this.asker?.id,
      'original-ns': live.modules.nameOf(stop.top.source.path),
      text: asText(lines),
      ...changes,
    });
  }
}

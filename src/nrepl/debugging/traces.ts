// Decides who reads each line of a trace.
import { eventLines } from '../../debugger/machine/event-text.js';
import type { LiveProgram } from '../../live/live-program.js';
import { type LogRecord, type TraceRecord, visible } from '../../runtime/tracing/trace-record.js';
import type { Channel } from '../channel.js';
import { asText, type Output } from '../output.js';
import type { ClientSession, Turn } from '../session.js';

const CALL_KINDS = new Set<string | undefined>(['call', 'return', 'throw']);

interface TracesContext {
  readonly live: Pick<LiveProgram, 'session'>;
  readonly output: Output;
  readonly busy: ReadonlySet<Turn>;
  readonly sessions: ReadonlyMap<string, ClientSession>;
  readonly debuggers: { readonly channels: Channel[] };
}

export class Traces {
  /** For each trace of calls, the request that switched it on. */
  private readonly owners = new WeakMap<object, { session: ClientSession; channel: Channel }>();

  constructor(private readonly hub: TracesContext) {}

  /** Call after a request that may have switched a trace on. */
  claim(session: ClientSession, channel: Channel): void {
    for (const trace of this.hub.live.session.switches.traced)
      if (!this.owners.has(trace)) this.owners.set(trace, { session, channel });
  }

  send(records: (TraceRecord | LogRecord)[]): void {
    const { hub } = this;
    // A record does not name its evaluation. The one that began last is the likeliest to be running.
    const evaluating = [...hub.busy].findLast(({ channel }) => channel.connection.isOpen)?.channel;
    const ofOthers = evaluating ? [evaluating] : hub.debuggers.channels;
    const ofCalls = (evaluating ? [evaluating, ...this.tracers] : [...this.tracers, ...ofOthers]).filter(
      (channel, index, all) => all.findIndex((each) => each.connection === channel.connection) === index,
    );
    const texts = new Map<Channel | undefined, string>();
    for (const record of records) {
      const readers = CALL_KINDS.has(record.kind) ? ofCalls : ofOthers;
      const text = this.textOf(record);
      for (const reader of readers.length > 0 ? readers : [undefined])
        texts.set(reader, (texts.get(reader) ?? '') + text);
    }
    for (const [reader, text] of texts) {
      if (reader) reader.send({ out: text });
      else hub.output.write('stderr', text);
    }
  }

  private get tracers(): Channel[] {
    const { live, sessions } = this.hub;
    return live.session.switches.traced
      .flatMap((trace) => this.owners.get(trace) ?? [])
      .filter(
        ({ session, channel }) =>
          channel.connection.isOpen && (session.isEphemeral || sessions.has(session.id)),
      )
      .map(({ channel }) => channel);
  }

  private textOf(record: TraceRecord | LogRecord): string {
    if (record.kind === 'log') return asText([visible(record.text)]);
    return asText(
      eventLines({ event: 'trace', ...record, file: this.hub.live.session.display(record.file) }),
    );
  }
}

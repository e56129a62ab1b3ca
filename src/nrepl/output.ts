// Where the program's output goes.
import { visible } from '../runtime/tracing/trace-record.js';
import { writeAll } from '../system/streams.js';
import type { Channel } from './channel.js';

type Stream = 'stdout' | 'stderr';

export function asText(lines: string[]): string {
  return lines.map((line) => `${line}\n`).join('');
}

export class Output {
  /** Those who asked for the output that belongs to no request, by the ids of their sessions. */
  readonly subscribers = new Map<string, Channel>();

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

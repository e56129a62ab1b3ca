// One client's socket.
import { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';
import { ignore, log } from '../../system/log.js';
import { report } from '../../system/report.js';
import type { Message, Reply } from '../types.js';
import { Decoder, encode } from './bencode.js';

/** A client that stops reading must not fill the server's memory. */
const MAX_UNREAD = 64 * 1024 * 1024;
/** How long a closing server waits for a client to take its last replies. */
const LAST_REPLIES_MS = 1000;

interface Unanswered {
  readonly isDone: boolean;
  send(reply: Reply): void;
}

export class NreplConnection extends EventEmitter<{ message: [Message] }> {
  readonly unanswered = new Set<Unanswered>();
  /** Resolves when no more requests can come. Replies may still be read. */
  readonly silent: Promise<void>;
  readonly closed: Promise<void>;

  constructor(private readonly socket: Socket) {
    super();
    this.closed = new Promise((resolve) => socket.once('close', () => resolve()));
    this.silent = new Promise((resolve) => socket.once('end', resolve).once('close', () => resolve()));
    const decoder = new Decoder((message) => {
      log('nrepl<', message as object);
      this.emit('message', message);
    });
    socket.on('data', (chunk) => {
      try {
        decoder.push(chunk);
      } catch (error) {
        this.drop((error as Error).message);
      }
    });
    socket.on('end', () => this.endIfAnswered());
    // A reset is followed by `close`.
    socket.on('error', ignore);
  }

  get isOpen(): boolean {
    return this.socket.writable;
  }

  send(message: object): void {
    log('nrepl>', message);
    const bytes = encode(message);
    if (!this.isOpen) return;
    if (this.socket.writableLength > MAX_UNREAD) return this.drop('the client does not read its replies');
    // A value and its `done` then wake the client once.
    this.socket.cork();
    this.socket.write(bytes);
    process.nextTick(() => this.socket.uncork());
  }

  answered(channel: Unanswered): void {
    this.unanswered.delete(channel);
    this.endIfAnswered();
  }

  /** Answers what is still open, and closes. */
  async close(reason: string): Promise<void> {
    for (const channel of this.unanswered)
      if (!channel.isDone) channel.send({ err: `${reason}\n`, status: ['error', 'done'] });
    this.socket.destroySoon();
    const timer = setTimeout(() => this.socket.destroy(), LAST_REPLIES_MS);
    await this.closed;
    clearTimeout(timer);
  }

  /** A client such as `nc` closes its half once it has sent its requests, and still reads. */
  private endIfAnswered(): void {
    if (this.socket.readableEnded && this.unanswered.size === 0) this.socket.end();
  }

  private drop(reason: string): void {
    report(`closed a connection: ${reason}`);
    this.socket.destroy();
  }
}

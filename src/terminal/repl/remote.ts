// The REPL's backend for a program behind an nREPL server.
import { EventEmitter } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import type { Offer, Offers } from '../../debugger/commands/completion.js';
import { isLiveCommand } from '../../live/commands/commands.js';
import { type Address, type ClientMessage, hasStatus, NreplClient } from '../../nrepl/wire/client.js';
import { ignore } from '../../system/log.js';
import type { Answer, Backend, BackendEvents, StopInLines } from './backend.js';
import { StdinDemand } from './stdin-demand.js';

const GREETING_PATIENCE_MS = 10_000;
const CLOSING_PATIENCE_MS = 2000;
/** An evaluation's error comes as `err` too, and only the reply right after it tells it from output. */
const ERROR_PATIENCE_MS = 100;
const LOST_CODE = 1;

interface RemoteHalt extends StopInLines {
  /** The id of the request that ran into it. */
  askerId: unknown;
  /** The server asks again after each command that leaves the program where it is. */
  isAsking: boolean;
}

const textOf = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);
const linesOf = (text: unknown): string[] => textOf(text)?.replace(/\n$/, '').split('\n') ?? [];

/** The last reply of a request that did not fail. */
function outcomeOf(replies: ClientMessage[]): ClientMessage {
  const last = replies.at(-1)!;
  if (hasStatus(last, 'unknown-session')) throw new Error('the server has closed this session');
  if (hasStatus(last, 'error'))
    throw new Error(textOf(last.err)?.trimEnd() ?? `the server answered: ${last.status!.join(', ')}`);
  return last;
}

export class RemoteBackend extends EventEmitter<BackendEvents> implements Backend {
  module = 'user';
  readonly ended: Promise<number>;
  private readonly demand = new StdinDemand(() => this.emit('changed'));
  private readonly halts = new Map<string, RemoteHalt>();

  static async connect(address: Address, root: string): Promise<RemoteBackend> {
    const client = await NreplClient.connect(address);
    const replies = await Promise.race([
      client.request({ op: 'clone' }).catch((error: unknown) => ignore(error) ?? []),
      delay(GREETING_PATIENCE_MS, [], { ref: false }),
    ]);
    const id = textOf(replies.at(-1)?.['new-session']);
    if (id) return new RemoteBackend(client, id, root);
    client.close();
    const name = 'socket' in address ? address.socket : `port ${address.port}`;
    throw new Error(`what listens on ${name} does not answer as an nREPL server`);
  }

  private constructor(
    private readonly client: NreplClient,
    private readonly id: string,
    readonly root: string,
  ) {
    super();
    this.ended = new Promise((_resolve, reject) => {
      client.on('closed', (error) => {
        const message = `the server has gone${error ? `: ${error.message}` : ''}`;
        reject(Object.assign(new Error(message), { exitCode: LOST_CODE }));
      });
    });
    // Leaving closes the connection too, and then nobody waits for this.
    this.ended.catch(ignore);
    client.on('late', (reply) => this.receive(reply));
  }

  get wantsInput(): boolean {
    return this.demand.isWanted;
  }

  get halt(): StopInLines | undefined {
    return this.halts.values().next().value;
  }

  /** A server that lacks one of these ops can still evaluate. */
  async start(): Promise<void> {
    this.client.subscribe({ op: 'init-debugger', session: this.id }, (reply) => this.onDebugger(reply));
    await this.request({ op: 'out-subscribe' }, (reply) => hasStatus(reply, 'error') || this.receive(reply));
    await this.command('module', () => {}).catch(ignore);
  }

  async evaluate(code: string, width?: number): Promise<Answer> {
    let answer: Answer = { kind: 'interrupted' };
    let held: string | undefined;
    let timer: NodeJS.Timeout | undefined;
    const release = (): void => {
      clearTimeout(timer);
      if (held) this.emit('output', 'stderr', held);
      held = undefined;
    };
    const options = width && { 'nrepl.middleware.print/options': { 'right-margin': width } };
    await this.inTurn({ op: 'eval', code, ...options }, ({ err, ...reply }) => {
      if (hasStatus(reply, 'eval-error')) {
        answer = { kind: 'error', lines: linesOf(held ?? reply.ex) };
        held = undefined;
      } else if (typeof reply.value === 'string') answer = { kind: 'value', text: reply.value };
      release();
      this.receive(reply);
      if (!hasStatus(reply, 'done') && (held = textOf(err))) timer = setTimeout(release, ERROR_PATIENCE_MS);
    });
    return answer;
  }

  async command(line: string, write: (line: string) => void): Promise<void> {
    if (!isLiveCommand(line)) return (await this.debug({ input: line })).forEach((each) => write(each));
    const { ns } = await this.inTurn({ op: 'cidre/command', command: line }, ({ out, ...reply }) => {
      for (const each of linesOf(out)) write(each);
      if (!hasStatus(reply, 'done')) this.receive(reply);
    });
    this.module = textOf(ns) ?? this.module;
  }

  async complete(before: string): Promise<Offers> {
    const { completions, start } = outcomeOf(await this.request({ op: 'completions', prefix: before }));
    const candidates = (Array.isArray(completions) ? (completions as ClientMessage[]) : []).map(
      (each): Offer => ({
        name: String(each.name ?? each.candidate),
        kind: textOf(each.type),
        signature: textOf(each.signature),
      }),
    );
    return { start: typeof start === 'number' ? start : 0, candidates };
  }

  async interrupt(): Promise<void> {
    this.demand.answered();
    await this.request({ op: 'interrupt' });
  }

  input(text: string): void {
    this.demand.answered();
    // `ended` reports a connection that is lost.
    this.request({ op: 'stdin', stdin: text }).catch(ignore);
  }

  async close(): Promise<void> {
    await Promise.race([this.request({ op: 'close' }).catch(ignore), delay(CLOSING_PATIENCE_MS)]);
    this.client.close();
  }

  private request(
    message: ClientMessage,
    onReply?: (reply: ClientMessage) => void,
  ): Promise<ClientMessage[]> {
    return this.client.request({ ...message, session: this.id }, onReply);
  }

  /** A request that runs code, and so may stop or ask for input. */
  private async inTurn(
    message: ClientMessage,
    onReply: (reply: ClientMessage) => void,
  ): Promise<ClientMessage> {
    const id = this.client.nextId();
    const replies = await this.demand.during(
      String(message.code ?? message.command),
      this.request({ ...message, id }, onReply),
    );
    if (hasStatus(replies.at(-1)!, 'interrupted'))
      for (const [key, { askerId }] of this.halts) if (askerId === id) this.halts.delete(key);
    return outcomeOf(replies);
  }

  private receive(reply: ClientMessage): void {
    if (typeof reply.out === 'string') this.emit('output', 'stdout', reply.out);
    if (typeof reply.err === 'string') this.emit('output', 'stderr', reply.err);
    if (hasStatus(reply, 'need-input')) this.demand.asked();
  }

  private onDebugger(reply: ClientMessage): void {
    const key = textOf(reply.key);
    if (hasStatus(reply, 'enlighten')) return this.onLight(reply);
    if (!hasStatus(reply, 'need-debug-input') || key === undefined) return this.receive(reply);
    const halt: RemoteHalt = this.halts.get(key) ?? {
      lines: linesOf(reply.text),
      situation: {
        isPast: reply.past !== undefined,
        isRecording: reply.recording !== undefined,
        hasValue: !!reply['debug-value'],
        hasThrown: reply['caught-msg'] !== undefined,
        canRecover: reply['can-recover'] !== undefined,
      },
      askerId: reply['original-id'],
      isAsking: true,
      run: async (input) => {
        halt.isAsking = false;
        try {
          return await this.debug({ key, input });
        } finally {
          if (!halt.isAsking) this.halts.delete(key);
          this.emit('changed');
        }
      },
    };
    halt.isAsking = true;
    this.halts.set(key, halt);
    this.emit('changed');
  }

  private onLight(reply: ClientMessage): void {
    const [file, code, label] = ['display-file', 'line-code', 'line-values'].map((key) => textOf(reply[key]));
    if (file === undefined) return;
    const lines = code && label ? [{ file, line: Number(reply['end-line']), code, label }] : [];
    this.emit('lights', { file, lines, isFresh: reply['debug-value'] === undefined });
  }

  private async debug(message: ClientMessage): Promise<string[]> {
    return linesOf(outcomeOf(await this.request({ op: 'debug-input', ...message })).text);
  }
}

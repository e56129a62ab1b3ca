// The REPL without a terminal to draw on. Values go to stdout; errors, traces and stops to stderr.
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { isatty } from 'node:tty';
import { lightLines } from '../../debugger/machine/event-text.js';
import { Queue } from '../../debugger/machine/queue.js';
import { visible } from '../../runtime/tracing/trace-record.js';
import { ignore } from '../../system/log.js';
import { writeAll } from '../../system/streams.js';
import { LitPrinter } from '../drawing/lit-lines.js';
import type { Backend, StopInLines } from './backend.js';
import { needsMoreLines, runEntry } from './entries.js';

const INTERRUPTED_CODE = 130;

export class PipedRepl {
  private readonly lines = new Queue<string>();
  /** A terminal that cannot move its cursor, such as an Emacs shell, still needs a prompt. */
  private readonly hasUser = isatty(0);
  private readonly lights = new LitPrinter((lines) => this.say(2, lightLines(lines).map(visible)));
  private code = '';
  private isBusy = false;
  private hasFailed = false;
  private announced: StopInLines | undefined;
  private leave!: (code: number) => void;
  private hasLeft = false;

  constructor(private readonly backend: Backend) {}

  /** Resolves with the exit status, which is that of `cancelled` if it comes first. */
  run(cancelled: Promise<number>): Promise<number> {
    const { backend } = this;
    createInterface({ input: process.stdin, crlfDelay: Infinity })
      .on('line', (line) => this.lines.add(line))
      .on('close', () => this.lines.end());
    backend.on('output', (stream, text) => this.write(stream === 'stdout' ? 1 : 2, text));
    backend.on('notes', (rows) => rows.forEach((row) => this.say(2, [row.map(({ text }) => text).join('')])));
    backend.on('uncaught', ([first, ...rest]) => this.fail([`Uncaught ${first}`, ...rest]));
    backend.on('lights', (change) => this.lights.update(change));
    backend.on('changed', () => this.announce());
    process.on('SIGINT', () => {
      if (!this.hasUser) this.leave(INTERRUPTED_CODE);
      else if (this.isBusy) backend.interrupt().catch(ignore);
      else {
        this.code = '';
        this.say(2, ['', '(Ctrl-D or .exit leaves)']);
        this.prompt();
      }
    });
    const left = new Promise<number>((resolve) => (this.leave = resolve));
    return Promise.race([left, cancelled, backend.ended, this.converse()]).finally(() => {
      this.lights.flush();
      this.hasLeft = true;
    });
  }

  private async converse(): Promise<number> {
    const { backend } = this;
    const starting = this.busy(backend.start());
    // A failure to start ends the REPL, and so must come before any line is run.
    await Promise.race([starting, once(backend, 'changed')]);
    while (!this.hasLeft) {
      while (this.isBusy && !backend.halt && !backend.wantsInput) await once(backend, 'changed');
      if (!this.isBusy) await starting;
      this.announce();
      this.prompt();
      const line = await this.lines.next();
      if (backend.halt) await this.debug(backend.halt, line ?? 'continue-all');
      else if (this.isBusy) backend.input(line === undefined ? '' : `${line}\n`);
      else if (line === undefined && !this.code) break;
      else {
        this.code += line === undefined ? '' : `${this.code && '\n'}${line}`;
        if (line !== undefined && (await needsMoreLines(this.code))) continue;
        if (this.code.trim()) void this.busy(this.enter(this.code));
        this.code = '';
      }
    }
    return this.status();
  }

  private status(): number {
    return this.hasFailed && !this.hasUser ? 1 : 0;
  }

  private async busy(work: Promise<void>): Promise<void> {
    this.isBusy = true;
    try {
      await work;
    } finally {
      this.isBusy = false;
      this.backend.emit('changed');
    }
  }

  private async enter(text: string): Promise<void> {
    try {
      const answer = await runEntry(text, this.backend, (line) => this.say(1, [line]));
      if (answer === 'exit') {
        this.lights.flush();
        this.end(this.status());
      } else if (answer?.kind === 'value') this.say(1, [answer.text]);
      else if (answer?.kind === 'error') this.fail(answer.lines);
      else if (answer) this.say(2, ['interrupted']);
    } catch (error) {
      this.fail([`cidre: ${(error as Error).message}`]);
    }
  }

  private async debug(halt: StopInLines, line: string): Promise<void> {
    try {
      if (line.trim()) this.say(2, await halt.run(line));
    } catch (error) {
      this.say(2, [`cidre: ${(error as Error).message}`]);
    }
  }

  private announce(): void {
    const { halt } = this.backend;
    if (halt && halt !== this.announced) this.say(2, halt.lines);
    this.announced = halt;
  }

  private prompt(): void {
    const { halt, module } = this.backend;
    if (!this.hasUser || (this.isBusy && !halt)) return;
    this.write(2, halt ? 'debug> ' : this.code ? '... ' : `${visible(module)}> `);
  }

  private fail(lines: string[]): void {
    this.hasFailed = true;
    this.say(2, lines);
  }

  private say(fd: number, lines: string[]): void {
    for (const line of lines.flatMap((text) => text.split('\n'))) this.write(fd, `${visible(line)}\n`);
  }

  private write(fd: number, text: string): void {
    if (!this.hasLeft && !writeAll(fd, text)) this.end(this.status());
  }

  private end(code: number): void {
    this.hasLeft = true;
    this.leave(code);
  }
}

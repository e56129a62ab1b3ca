// The REPL's backend for a program that cidre runs itself.
import { EventEmitter } from 'node:events';
import { runCommand } from '../../debugger/commands/commands.js';
import type { Offers } from '../../debugger/commands/completion.js';
import type { CommandContext } from '../../debugger/commands/context.js';
import { stoppedEvent } from '../../debugger/machine/dialogue.js';
import { eventLines, lateText } from '../../debugger/machine/event-text.js';
import type { Session } from '../../debugger/session.js';
import type { Stop } from '../../debugger/stop.js';
import { isLiveCommand, runLiveCommand } from '../../live/commands/commands.js';
import { inModule } from '../../live/commands/in-module.js';
import { errorLines } from '../../live/error-text.js';
import type { LiveProgram } from '../../live/live-program.js';
import type { ErrorReport } from '../../live/types.js';
import type { Workspace } from '../../live/workspace.js';
import { warningText } from '../../loader/notices.js';
import { ignore } from '../../system/log.js';
import { onLitChange } from '../drawing/lit-lines.js';
import { recordRows } from '../drawing/record-rows.js';
import { piece } from '../drawing/rows.js';
import { situationOf } from '../hints.js';
import type { Answer, Backend, BackendEvents, StopInLines } from './backend.js';
import { StdinDemand } from './stdin-demand.js';

export class LocalBackend extends EventEmitter<BackendEvents> implements Backend {
  readonly session: Session;
  readonly root: string;
  readonly ended: Promise<number>;
  private readonly demand = new StdinDemand(() => this.emit('changed'));
  private readonly workspace: Workspace;
  private interrupting: Promise<unknown> | undefined;
  private halts: (StopInLines & { stop: Stop })[] = [];

  constructor(private readonly live: LiveProgram) {
    super();
    const { session } = live;
    this.session = session;
    this.root = live.modules.root;
    this.ended = session.ended;
    this.workspace = live.workspace();
    const output = (stream: 'stdout' | 'stderr', text: string): void =>
      void this.emit('output', stream, text);
    const uncaught = (error: ErrorReport): void => void this.emit('uncaught', errorLines(error));
    const changed = (): void => void this.emit('changed');
    live.on('uncaught', uncaught);
    this.workspace.on('output', output).on('uncaught', uncaught);
    this.workspace.on('needsInput', () => this.demand.asked());
    session.on('output', output).on('resumed', changed).on('threadEnded', changed);
    session.on('problem', (message) => this.emit('notes', [[piece(`cidre: ${message}`, 'note')]]));
    session.on('warning', (warning) =>
      this.emit('notes', [[piece(`cidre: ${warningText(warning, session.cwd)}`, 'note')]]),
    );
    session.on('restarted', () => this.emit('notes', [[piece('cidre: restarted', 'note')]]));
    session.on('late', (late) => this.emit('notes', [[piece(lateText(late), 'result')]]));
    session.on('records', (records) => {
      const rows = records.flatMap((record) => recordRows(session, record));
      this.emit('notes', rows);
    });
    onLitChange(session, (change) => this.emit('lights', change));
    session.on('stopped', (stop) => {
      const lines = eventLines(stoppedEvent(session, stop));
      if (stop.details.conditionError) lines.push(`  (${stop.note})`);
      this.halts.push({
        lines,
        stop,
        situation: situationOf(session, stop),
        run: (line) => this.debug(line, { session, stop }),
      });
      changed();
    });
  }

  get module(): string {
    return this.workspace.module;
  }

  get wantsInput(): boolean {
    return this.demand.isWanted;
  }

  get halt(): StopInLines | undefined {
    this.halts = this.halts.filter(({ stop }) => stop.isCurrent && !this.session.hasEnded);
    return this.halts[0];
  }

  start(): Promise<void> {
    return this.live.start();
  }

  async evaluate(code: string, width?: number): Promise<Answer> {
    const result = await this.finishing(code, this.workspace.evaluate({ code, limits: { width } }).result);
    return result.kind === 'error' ? { kind: 'error', lines: errorLines(result.error) } : result;
  }

  async command(line: string, write: (line: string) => void, width?: number): Promise<void> {
    this.workspace.limits = { ...this.workspace.limits, width };
    if (isLiveCommand(line)) await this.finishing(line, runLiveCommand(line, this.workspace, write));
    else for (const reply of await this.debug(line, inModule(this.workspace))) write(reply);
  }

  complete(before: string): Promise<Offers> {
    return this.workspace.complete(before);
  }

  /** With no evaluation to end, it is the program itself that keeps the user waiting. */
  async interrupt(): Promise<void> {
    this.demand.answered();
    const ending = this.workspace.interrupt();
    this.interrupting = ending.catch(ignore);
    if (!(await ending) && !this.halt) await this.session.pause();
  }

  input(text: string): void {
    this.demand.answered();
    this.workspace.input(text);
  }

  close(): Promise<void> {
    return this.session.kill();
  }

  private async finishing<Result>(code: string, work: Promise<Result>): Promise<Result> {
    try {
      return await this.demand.during(code, work);
    } finally {
      // The result of an interrupt comes first, while the code may still be printing.
      await this.interrupting;
    }
  }

  private async debug(line: string, context: CommandContext): Promise<string[]> {
    return (await runCommand(line, context))?.lines ?? [];
  }
}
